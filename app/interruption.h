// What ends a command early: a signal, or a limit on the wall time.
#pragma once

#include <functional>
#include <string>

namespace velia {

/// Catches signals from now on, and gives the question whether to stop. A second SIGINT or SIGTERM
/// ends the program at once. `max_wall` may be empty. Throws InputError if it is no time.
std::function<bool()> watch_for_interruption(const std::string& max_wall);

}  // namespace velia

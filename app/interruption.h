// What ends a command early: SIGINT, SIGTERM, or a limit on the wall time.
#pragma once

#include <functional>
#include <string>

namespace velia {

/// Catches those signals from now on, and gives the question whether to stop. A second signal ends
/// the program at once. `max_wall` may be empty. Throws InputError if it is no time.
std::function<bool()> watch_for_interruption(const std::string& max_wall);

}  // namespace velia

// The program, which the Python package offers too.
#pragma once

namespace velia {

/// Prints any error, and returns the exit status.
int run_command_line(int count, const char* const* arguments);

}  // namespace velia

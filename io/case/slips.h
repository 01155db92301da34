// What goes wrong when a file is typed, pasted, or brought from another program.
#pragma once

#include <string>

namespace velia {

/// Without the characters that have no width, and with plain spaces for the typographic ones.
std::string without_invisibles(std::string text);

/// What most likely went wrong in a line that is not TOML, or nothing.
std::string slip_in(const std::string& line);

}  // namespace velia

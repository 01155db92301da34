// The time that each phase of a step has taken.
#pragma once

#include <map>
#include <string>

namespace velia {

/// In seconds.
using Profile = std::map<std::string, double>;

}  // namespace velia

// A JSON Schema for case files, with which editors complete and check them.
#pragma once

#include "core/case/key.h"

namespace velia {

/// A short case has its problem's own keys, and may have any of a general case's.
std::string json_schema(const Key& general, const std::map<std::string, Key>& problems);

}  // namespace velia

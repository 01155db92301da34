// The one list of modules.
#pragma once

#include "core/physics/module_kind.h"

namespace velia::VELIA_BACKEND {

/// In the order in which they are called. One may use those before it.
std::vector<ModuleKind> module_kinds();

}  // namespace velia::VELIA_BACKEND

// What the flow and all modules declare together.
#pragma once

#include "core/physics/physics.h"

namespace velia {

/// In the order of the list of modules.
std::vector<Physics> all_physics();

/// All keys but the events', bound to a case that has its geometry already.
Key keys_of(Case& setup);

Key keys_of(Solid& solid, int dimensions);

Declarations declarations_of(const Case& setup);

/// Throws InputError if the case gives a variable a name that is not allowed.
Variables variables_of(const Case& setup);

}  // namespace velia

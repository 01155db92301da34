// What a case says of an interface that is held in place.
#pragma once

#include "core/physics/physics.h"

namespace velia {

inline const FieldDeclaration kMultiplier{
    .name = "multiplier", .place = Place::cut_cells, .prolongation = Prolongation::constant};

Physics held_interface_physics();

}  // namespace velia

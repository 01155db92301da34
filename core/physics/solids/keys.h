// What a case has of its solids, besides their own keys.
#pragma once

#include "core/physics/physics.h"

namespace velia {

inline const FieldDeclaration kSolidFraction{
    .name = "solid_fraction", .variable = "solid_fraction", .prolongation = Prolongation::constant};

struct LoadComponent {
  std::string name;  ///< Such as "force_x_post".
  bool is_torque;
  int axis;
};

/// Those that the geometry allows.
std::vector<LoadComponent> load_components(const Case& setup, const Solid& solid);

Physics solids_physics();

}  // namespace velia

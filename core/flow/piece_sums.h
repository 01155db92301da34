// What is summed over each connected piece of the interface, in fixed point.
#pragma once

#include "amr/labels.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct PieceSums {
  static constexpr int kForces = Dim + Dim * Dim;

  /// Where the force of a jump that is the `normal`th component of the normal is among the forces.
  VELIA_DEVICE static constexpr int response(int axis, int normal) {
    return Dim + Dim * axis + normal;
  }

  /// The net force, and then the responses.
  Vec<std::int64_t, kForces> forces;
  Vec<std::int64_t, Dim> held_cells;  ///< Where a wall may take up a force along each axis.
  /// For one that leaves by an outlet: the weighted sum of its capillary jump, and the weights'.
  Vec<std::int64_t, 2> capillary;
};

}  // namespace velia::VELIA_BACKEND

// What is summed over each connected piece of the interface, in fixed point.
#pragma once

#include "amr/labels.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct PieceSums {
  Vec<std::int64_t, Dim> force;
  /// The force of a jump that is one component of the normal.
  Vec<Vec<std::int64_t, Dim>, Dim> response;
  Vec<int, Dim> is_open;  ///< Whether a side may take up a force along each axis.
  /// For one that leaves by an outlet: the weighted sum of its capillary jump, and the weights'.
  Vec<std::int64_t, 2> capillary;
};

}  // namespace velia::VELIA_BACKEND

// What is summed over each connected piece of the interface.
#pragma once

#include "amr/labels.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct PieceSums {
  Vec<std::int64_t, Dim> force;
  /// The force of a jump that is one component of the normal.
  Vec<Vec<std::int64_t, Dim>, Dim> response;
  Vec<int, Dim> is_open;  ///< Whether a side may take up a force along each axis.
};

}  // namespace velia::VELIA_BACKEND

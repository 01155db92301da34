// The limited slope of all advection but the interface's.
#pragma once

#include "gpu/vec.h"

namespace velia::VELIA_BACKEND {

/// From a cell's centre to its downwind face, by Koren's (1993) limited third-order scheme.
VELIA_DEVICE float koren(float upwind_change, float downwind_change) {
  const float smooth = (upwind_change + 2 * downwind_change) * (1.0F / 6);
  const float least = lesser(lesser(upwind_change, downwind_change), smooth);
  const float most = greater(greater(upwind_change, downwind_change), smooth);
  return greater(least, 0.0F) + lesser(most, 0.0F);
}

}  // namespace velia::VELIA_BACKEND

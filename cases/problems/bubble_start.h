// A start near a rising bubble's steady state. A sphere that is released at rest may be pierced
// before it can take its shape, which says nothing of that state.
#pragma once

#include "cases/problems/short_case.h"

namespace velia {

/// The shape and the flow that correlations predict, with the centroid at the origin.
Case::Initial predicted_start(const ShortCase& input, const RiseGroups& groups);

}  // namespace velia

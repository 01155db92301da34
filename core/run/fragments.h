// Returning to a bubble what it sheds. A real skirt is thinner than any cell, so on the mesh it
// tears, and would drain a bubble that nature keeps whole.
#pragma once

#include "core/run/event.h"

namespace velia {

/// A region with this share of the gas is no fragment, but a bubble of its own.
inline constexpr double kLargestFragment = 0.25;

Event fragment_return();

/// The gas that has been returned on the present mesh, as a share of the bubble.
double returned_gas(const Simulation& simulation);

}  // namespace velia

// The balance of a scalar's advection in one step.
#pragma once

namespace velia {

struct Ledger {
  double inflow = 0;  ///< Through the sides.
  /// What the fluid lost because its fluxes have some divergence, and got back.
  double returned = 0;
  double share = 0;  ///< Of each value, that it was given for that.
};

}  // namespace velia

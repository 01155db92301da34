// Developed laminar flow of a liquid of any viscosity law, in a tube or a plane channel of unit
// width.
#pragma once

#include <functional>
#include <vector>

namespace velia {

/// The stress is yield_stress + viscosity(g) g at the shear rate g, and rises with it.
struct FlowCurve {
  std::function<double(double)> viscosity;
  double yield_stress = 0;

  [[nodiscard]] double apparent_viscosity(double rate) const {
    return viscosity(rate) + yield_stress / rate;
  }
  [[nodiscard]] double rate_at(double stress) const;
};

struct DuctFlow {
  double gradient;  ///< Of the pressure.
  /// At even steps from the middle to the wall. Joined by lines, they have the mean exactly.
  std::vector<double> speeds;
};

/// For a positive mean speed. `is_round` is false for a channel.
DuctFlow duct_flow(const FlowCurve& liquid, double mean_speed, bool is_round);

}  // namespace velia

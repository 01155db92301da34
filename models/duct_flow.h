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

  /// `speed` times 1 - s^`power`, where s is the square of the distance from the middle over the
  /// wall's.
  struct Term {
    double speed;
    double power;
  };

  /// Their sum is a smooth fit of the profile, with exactly its mean.
  std::vector<Term> terms;
};

/// For a positive mean speed. `is_round` is false for a channel.
DuctFlow duct_flow(const FlowCurve& liquid, double mean_speed, bool is_round);

}  // namespace velia

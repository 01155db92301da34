// The flow far from the ends of a layer whose temperature rises along it (Birikh 1966; Qin 2016,
// section 3.5).
#pragma once

#include "models/volatile_fluid.h"

namespace velia {

/// A cubic profile with no net flow. `place` goes from 0 at the interface to 1 at the wall.
struct ReturnFlow {
  double interface_velocity;
  double third_derivative;  ///< By `place`. Buoyancy sets it.

  [[nodiscard]] double velocity(double place) const;
  [[nodiscard]] double second_derivative(double place) const;
  /// The velocity integrated from the interface, once and twice.
  [[nodiscard]] double flow(double place) const;
  [[nodiscard]] double flow_integral(double place) const;
};

/// In units of nu / d, where `reynolds` is Ma / Pr.
ReturnFlow liquid_return_flow(double reynolds, double dynamic_bond);

// These two are in SI. `gradient` is that of the temperature.
ReturnFlow liquid_return_flow(const VolatileFluid& fluid, double depth, double gradient);
/// Of the gas that the interface drags along, `height` high.
ReturnFlow gas_return_flow(const VolatileFluid& fluid, double air_fraction, double height,
                           double gradient, double interface_velocity);

}  // namespace velia

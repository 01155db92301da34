// Cox's (1986) law for a moving contact line between two viscous fluids.
#pragma once

#include "gpu/vec.h"

namespace velia {

inline constexpr double kStraightAngle = 3.141592653589793;
inline constexpr double kDegree = kStraightAngle / 180;

/// Between the inner length, where the angle is `from`, and an outer one, where it is `to`:
///   U ln(outer / inner) / sigma = integral of d(angle) / friction(angle).
/// With no viscosity in the gas that is g(to) - g(from), over the liquid's.
struct CoxLaw {
  double liquid;  ///< Viscosities.
  double gas;

  [[nodiscard]] VELIA_ANYWHERE double friction(double angle) const {
    const double sine = std::sin(angle);
    const double product = sine * std::cos(angle);
    const double rest = kStraightAngle - angle;
    const double in_liquid = square(angle) - square(sine);
    const double in_gas = square(rest) - square(sine);
    const double both = angle * rest + square(sine);
    return 2 * sine *
           (square(gas) * in_liquid + 2 * gas * liquid * both + square(liquid) * in_gas) /
           (gas * in_liquid * (rest + product) + liquid * in_gas * (angle - product));
  }

  /// By Gauss's three-point rule.
  [[nodiscard]] VELIA_ANYWHERE double integral(double from, double to) const {
    constexpr double kNode = 0.7745966692414834;  // sqrt(3 / 5)
    const double middle = (from + to) / 2;
    const double half = (to - from) / 2;
    double sum = 0;
    for (int node = -1; node <= 1; ++node)
      sum += (node == 0 ? 8.0 : 5.0) / 9 / friction(middle + node * kNode * half);
    return half * sum;
  }
};

}  // namespace velia

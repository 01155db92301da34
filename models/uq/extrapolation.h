// Richardson extrapolation, with the observed order (Celik et al. 2008).
#pragma once

#include <optional>
#include <span>

namespace velia {

struct Extrapolation {
  /// Neither is given unless the changes shrink and keep their sign.
  std::optional<double> order;
  std::optional<double> value;
  /// A bound on the error of the finest value.
  double error = 0;
};

/// From the last three values, whose `spacings` fall.
Extrapolation extrapolate(std::span<const double> spacings, std::span<const double> values);

}  // namespace velia

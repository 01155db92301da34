// How a field changes in a step, from which the step's error is estimated.
#pragma once

#include <algorithm>

namespace velia {

/// Each is the root of a mean square over the cells.
struct Variation {
  double range = 0;     ///< About the field's mean.
  double change = 0;    ///< In the step.
  double surprise = 0;  ///< What the step added to the extrapolation of those before it.
  double rounding = 0;  ///< A range below this means nothing.

  /// What errors are a share of. A field that changes steadily will reach the range
  /// change^2 / surprise before it levels off.
  [[nodiscard]] double scale(double least) const {
    constexpr double kFurthest = 10;
    const double coming = surprise > 0 ? change * change / surprise : 0.0;
    return std::max(
        {range, std::min(coming, kFurthest * std::max(range, change)), rounding, least});
  }
};

}  // namespace velia

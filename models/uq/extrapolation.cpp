#include "models/uq/extrapolation.h"

#include <algorithm>
#include <cmath>

#include "models/numerics.h"

namespace velia {

Extrapolation extrapolate(std::span<const double> spacings, std::span<const double> values) {
  // Roache's (1998) factors of safety, with and without an observed order.
  constexpr double kSafety = 1.25;
  constexpr double kBlindSafety = 3;
  constexpr double kLowestOrder = 0.3;
  constexpr double kHighestOrder = 10;
  // A higher order than the solver's own is luck, and must not shrink the bound.
  constexpr double kFormalOrder = 2;
  spacings = spacings.last(3);
  values = values.last(3);
  const auto growth = [&](int mesh, double order) {
    return std::pow(spacings[mesh] / spacings[2], order);
  };
  const double last_change = values[2] - values[1];
  const double observed = (values[1] - values[0]) / last_change;
  const auto is_too_high = [&](double order) {
    return (growth(0, order) - growth(1, order)) / (growth(1, order) - 1) > observed;
  };
  if (is_too_high(kLowestOrder) || !is_too_high(kHighestOrder)) {
    const auto [least, most] = std::ranges::minmax(values);
    return {std::nullopt, std::nullopt, kBlindSafety * (most - least)};
  }
  const double order = bisect(is_too_high, kLowestOrder, kHighestOrder);
  return {order, values[2] + last_change / (growth(1, order) - 1),
          kSafety * std::abs(last_change) / (growth(1, std::min(order, kFormalOrder)) - 1)};
}

}  // namespace velia

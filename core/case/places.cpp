#include "core/case/places.h"

namespace velia {

Span span_of_domain(const Case& setup) {
  Span span{setup.domain.origin, setup.domain.size};
  if (setup.dimensions() == 2) span.size[2] = 0;
  return span;
}

Span span_of_side(const Case& setup, int side, double inset) {
  const int axis = side / 2;
  Span span = span_of_domain(setup);
  span.low[axis] += side % 2 == 1 ? span.size[axis] - inset : inset;
  span.size[axis] = 0;
  return span;
}

std::vector<Point<3>> grid_over(const Span& span, int count) {
  const auto axes = static_cast<int>(
      std::ranges::count_if(span.size.items, [](double size) { return size > 0; }));
  const int across = axes > 0 ? static_cast<int>(std::lround(std::pow(count, 1.0 / axes))) : 1;
  std::vector<Point<3>> points(power(across, axes), span.low);
  for (int number = 0; number < std::ssize(points); ++number) {
    int rest = number;
    for (int axis = 0; axis < 3; ++axis) {
      if (span.size[axis] == 0) continue;
      points[number][axis] += (rest % across + 0.5) / across * span.size[axis];
      rest /= across;
    }
  }
  return points;
}

double value_at(const Program& program, const Variables& variables, const Point<3>& point) {
  return program.evaluate(variables.globals(), resized<slot::kFirstGlobal>(point));
}

std::vector<Point<3>> zeros_along(const Program& program, const Variables& variables,
                                  const Span& span, int axis) {
  constexpr int kLines = 64;
  constexpr int kSamples = 512;
  constexpr int kHalvings = 48;
  const double step = span.size[axis] / kSamples;
  std::vector<Point<3>> zeros;
  for (const Point<3>& start : grid_over({span.low, with(span.size, axis, 0.0)}, kLines)) {
    const auto is_positive = [&](double distance) {
      return value_at(program, variables, shifted(start, axis, distance)) > 0;
    };
    bool before = is_positive(step / 2);
    for (int n = 1; n < kSamples; ++n) {
      if (is_positive((n + 0.5) * step) == before) continue;
      double distance = n * step;
      for (int halving = 2; halving < kHalvings; ++halving)
        distance += std::ldexp(is_positive(distance) == before ? step : -step, -halving);
      zeros.push_back(shifted(start, axis, distance));
      before = !before;
    }
  }
  return zeros;
}

}  // namespace velia

// The shear rate g = sqrt(2 D:D) at the stress points. Each point has one part of g^2 as its own:
// a cell the normal strains, and an edge its shear. It takes the others from the four nearest
// points that have them.
#pragma once

#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {

/// A bit for each axis along which a stress point lies on its cell's low side.
VELIA_ANYWHERE constexpr int low_axes_of(int point) {
  return point == 0 ? 0 : (point == 3 ? 0b110 : 1 | 1 << point);
}

/// The mean of a field, stored at the points `from`, around a point. The two differ along two axes.
template <int Dim, class T>
VELIA_DEVICE double mean_around(const CellView<T>& field, int from, const Cell<Dim>& cell,
                                int point) {
  if (from == point) return field[address_of(cell)];
  Vec<Index<Dim>, 2> steps{};
  int found = 0;
  unrolled<Dim>([&](int axis) {
    const int step = (low_axes_of(from) >> axis & 1) - (low_axes_of(point) >> axis & 1);
    if (step != 0) (found++ == 0 ? steps[0] : steps[1])[axis] = step;
  });
  const auto at = [&](const Index<Dim>& offset) {
    return field.read(*cell.site, cell.index() + offset);
  };
  return ((field[address_of(cell)] + at(steps[0] + steps[1])) + (at(steps[0]) + at(steps[1]))) / 4;
}

template <int Dim>
VELIA_DEVICE double shear_rate_at(const FaceView<float>& parts, const Cell<Dim>& cell, int point) {
  double sum = 0;
  unrolled<kStressPoints<Dim>>(
      [&](int from) { sum += mean_around(parts.component(from), from, cell, point); });
  return std::sqrt(sum);
}

/// Sets those parts on all tiles, from `Flow::strained`. In a solid they are negative.
template <int Dim>
void find_strains(Flow<Dim>& flow, FaceView<float> parts);

/// The same for one fluid. Near the other, or a solid, they come from points that are its own.
template <int Dim>
void find_own_strains(Flow<Dim>& flow, int fluid, FaceView<float> parts, FaceView<float> own);

}  // namespace velia::VELIA_BACKEND

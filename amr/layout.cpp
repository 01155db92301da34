#include "amr/layout.h"

#include <fmt/format.h>

#include <algorithm>

#include "gpu/errors.h"

namespace velia {
namespace {

/// Few roots let the far field be coarse. To have few, cells may be this much finer than asked.
constexpr double kMostExcess = 1.15;

}  // namespace

double Layout::spacing(int level, int axis) const {
  return std::ldexp(size[axis] / (roots[axis] * tile_width(dimensions)), -level);
}

double Layout::finest_spacing() const {
  double smallest = spacing(finest_level, 0);
  for (int axis = 1; axis < dimensions; ++axis)
    smallest = std::min(smallest, spacing(finest_level, axis));
  return smallest;
}

double Layout::largest_spacing(int level) const {
  double largest = spacing(level, 0);
  for (int axis = 1; axis < dimensions; ++axis) largest = std::max(largest, spacing(level, axis));
  return largest;
}

Point<3> Layout::nearest_image(Point<3> offset) const {
  for (int axis = 0; axis < dimensions; ++axis) {
    if (periodic[axis]) offset[axis] = std::remainder(offset[axis], size[axis]);
  }
  return offset;
}

int Layout::level_for(double cell_size) const {
  int level = 0;
  while (level < finest_level && largest_spacing(level) > cell_size * (1 + kSizeRounding)) ++level;
  return level;
}

Layout with_finest_cell(Layout layout, double finest) {
  const int width = tile_width(layout.dimensions);
  Point<3> needed{};
  for (int axis = 0; axis < layout.dimensions; ++axis) {
    needed[axis] = std::ceil(layout.size[axis] / (finest * width) * (1 - kSizeRounding));
    if (needed[axis] * kMostExcess > kMostTilesPerAxis) {
      throw InputError(
          fmt::format("cells of size {:g} would number {:.3g} along {}, and the limit is {}",
                      finest, needed[axis] * width, "xyz"[axis],
                      static_cast<int>(kMostTilesPerAxis / kMostExcess) * width));
    }
  }
  for (int depth = 0; depth < kMostLevels; ++depth) {
    Index<3> roots{1, 1, 1};
    for (int axis = 0; axis < layout.dimensions; ++axis) {
      roots[axis] = static_cast<int>(std::ceil(std::ldexp(needed[axis], -depth)));
      if (std::ldexp(roots[axis], depth) > kMostExcess * needed[axis]) return layout;
    }
    layout.roots = roots;
    layout.finest_level = depth;
  }
  return layout;
}

}  // namespace velia

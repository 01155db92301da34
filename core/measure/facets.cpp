#include "core/measure/facets.h"

#include <algorithm>
#include <unordered_map>

#include "core/case/case.h"

namespace velia {
namespace {

/// The key of the finest cell that holds a point, moved by `offset`.
std::int64_t cell_key(const Point<3>& point, const Index<3>& offset, const Layout& layout) {
  constexpr std::int64_t kCellsPerAxis = std::int64_t{1} << 21;
  std::int64_t key = 0;
  for (int axis = 0; axis < layout.dimensions; ++axis) {
    const double cells =
        (point[axis] - layout.origin[axis]) / layout.spacing(layout.finest_level, axis);
    key = key * kCellsPerAxis + static_cast<std::int64_t>(cells) + offset[axis];
  }
  return key;
}

}  // namespace

Point<3> middle_of(const Facet& facet) {
  Point<3> sum{};
  for (int n = 0; n < facet.count; ++n) sum = sum + facet.vertices[n];
  return (1.0 / std::max(facet.count, 1)) * sum;
}

Extent extent_of(const std::vector<Facet>& facets) {
  Extent extent{Point<3>::filled(kUnlimited), Point<3>::filled(-kUnlimited)};
  for (const Facet& facet : facets) {
    const Point<3> middle = middle_of(facet);
    for (int axis = 0; axis < 3; ++axis) {
      extent.low[axis] = std::min(extent.low[axis], middle[axis]);
      extent.high[axis] = std::max(extent.high[axis], middle[axis]);
    }
  }
  return extent;
}

std::optional<Segment> trace_of(const Facet& facet, double z) {
  if (facet.count == 2) return Segment{facet.vertices[0], facet.vertices[1]};
  std::optional<Point<3>> first;
  for (int n = 0; n < facet.count; ++n) {
    const Point<3>& from = facet.vertices[n];
    const Point<3>& to = facet.vertices[(n + 1) % facet.count];
    if ((from[2] < z) == (to[2] < z)) continue;
    const Point<3> crossing = from + (z - from[2]) / (to[2] - from[2]) * (to - from);
    if (first) return Segment{*first, crossing};
    first = crossing;
  }
  return std::nullopt;
}

std::vector<Facet> main_surface(const std::vector<Facet>& facets, const Layout& layout) {
  std::unordered_map<std::int64_t, std::size_t> unvisited;
  for (std::size_t n = 0; n < facets.size(); ++n)
    unvisited[cell_key(middle_of(facets[n]), {}, layout)] = n;
  std::vector<Facet> largest;
  for (const Facet& seed : facets) {
    if (unvisited.erase(cell_key(middle_of(seed), {}, layout)) == 0) continue;
    std::vector<Facet> surface{seed};
    for (std::size_t n = 0; n < surface.size(); ++n) {
      const Point<3> middle = middle_of(surface[n]);
      for (int link = 0; link < power(3, layout.dimensions); ++link) {
        const auto found =
            unvisited.find(cell_key(middle, unravel<3>(link, 3) - Index<3>::filled(1), layout));
        if (found == unvisited.end()) continue;
        surface.push_back(facets[found->second]);
        unvisited.erase(found);
      }
    }
    if (surface.size() > largest.size()) largest = std::move(surface);
  }
  return largest;
}

}  // namespace velia

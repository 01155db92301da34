#include "cases/problems/shape.h"

#include <fmt/format.h>

#include <Eigen/QR>
#include <algorithm>

namespace velia {
namespace {

Point<3> middle_of(const Facet& facet) {
  Point<3> sum{};
  for (int n = 0; n < facet.count; ++n) sum = sum + facet.vertices[n];
  return (1.0 / facet.count) * sum;
}

/// Where a facet crosses z = 0, or for a segment its own ends.
std::vector<Point<3>> trace_of(const Facet& facet, double plane) {
  if (facet.count == 2) return {facet.vertices[0], facet.vertices[1]};
  std::vector<Point<3>> points;
  for (int n = 0; n < facet.count; ++n) {
    const Point<3>& from = facet.vertices[n];
    const Point<3>& to = facet.vertices[(n + 1) % facet.count];
    if ((from[2] < plane) != (to[2] < plane))
      points.push_back(from + (plane - from[2]) / (to[2] - from[2]) * (to - from));
  }
  return points;
}

}  // namespace

Extent extent_of(const std::vector<Facet>& facets) {
  Extent extent{Point<3>::filled(kUnlimited), Point<3>::filled(-kUnlimited)};
  for (const Facet& facet : facets) {
    // A facet's middle lies on the surface to second order, and its corners stick out.
    const Point<3> middle = middle_of(facet);
    for (int axis = 0; axis < 3; ++axis) {
      extent.low[axis] = std::min(extent.low[axis], middle[axis]);
      extent.high[axis] = std::max(extent.high[axis], middle[axis]);
    }
  }
  return extent;
}

std::vector<OutlinePoint> outline_of(const std::vector<Facet>& facets, const Layout& layout) {
  // Through the middle of a layer of cells, not along their faces.
  const double plane = layout.smallest_spacing(layout.finest_level) / 2;
  std::vector<OutlinePoint> outline;
  for (const Facet& facet : facets) {
    const std::vector<Point<3>> ends = trace_of(facet, plane);
    if (ends.size() != 2 || ends[0][1] + ends[1][1] < 0) continue;
    const Point<3> run = ends[1] - ends[0];
    outline.push_back(
        {ends[0][0] + run[0] / 2, ends[0][1] + run[1] / 2, std::abs(run[0]) > std::abs(run[1])});
  }
  std::sort(outline.begin(), outline.end(),
            [](const OutlinePoint& a, const OutlinePoint& b) { return a.x < b.x; });
  return outline;
}

std::vector<OutlinePoint> flank_of(const std::vector<OutlinePoint>& outline, const Layout& layout) {
  const auto column = [&](const OutlinePoint& point) {
    return std::floor((point.x - layout.origin[0]) / layout.spacing(layout.finest_level, 0));
  };
  std::vector<OutlinePoint> flank;
  for (const OutlinePoint& point : outline) {
    if (!point.is_side) continue;
    if (flank.empty() || column(point) != column(flank.back())) flank.push_back(point);
    if (point.radius > flank.back().radius) flank.back() = point;
  }
  return flank;
}

double flattest_radius(const std::vector<OutlinePoint>& flank, double span) {
  const auto by_radius = [](const OutlinePoint& a, const OutlinePoint& b) {
    return a.radius < b.radius;
  };
  double radius = std::max_element(flank.begin(), flank.end(), by_radius)->radius;
  // The rim of a dimple is flat too, but it is no film.
  const double least_radius = radius / 2;
  double least_range = kUnlimited;
  auto last = flank.begin();
  for (auto first = flank.begin(); first != flank.end(); ++first) {
    last = std::find_if(last, flank.end(),
                        [&](const OutlinePoint& point) { return point.x >= first->x + span; });
    if (last == flank.end()) break;
    const auto [lowest, highest] = std::minmax_element(first, last + 1, by_radius);
    if (lowest->radius < least_radius || highest->radius - lowest->radius >= least_range) continue;
    least_range = highest->radius - lowest->radius;
    radius = (first + (last - first) / 2)->radius;
  }
  return radius;
}

double nose_radius(const std::vector<OutlinePoint>& outline, double reach) {
  std::vector<OutlinePoint> nose;
  std::copy_if(outline.begin(), outline.end(), std::back_inserter(nose),
               [&](const OutlinePoint& point) {
                 return point.radius <= reach && point.x > outline.back().x - 2 * reach;
               });
  Eigen::MatrixX3d basis(nose.size(), 3);
  Eigen::VectorXd heights(nose.size());
  for (Eigen::Index n = 0; n < basis.rows(); ++n) {
    basis.row(n) << 1, square(nose[n].radius), square(square(nose[n].radius));
    heights(n) = nose[n].x;
  }
  return nose.size() < 2 ? std::nan("") : -0.5 / basis.colPivHouseholderQr().solve(heights)(1);
}

std::string diagnose_break_up(Simulation& simulation) {
  // A skirt or a tail may shed this share of the gas, and the bubble is still the one asked about.
  constexpr double kMostShed = 0.05;
  const std::vector<Region> regions = simulation.regions();
  if (regions.empty()) return "the gas has left the domain";
  const double share = regions.front().volume / simulation.progress().first_volume;
  if (share < 1 - kMostShed) {
    return fmt::format("the bubble has split, and its largest part holds {:.0f}% of the gas",
                       100 * share);
  }
  if (simulation.setup().geometry == Geometry::three_d) return {};
  const double spacing = simulation.layout().spacing(simulation.layout().finest_level, 1);
  const std::vector<Facet> facets = simulation.facets();
  const auto is_on_axis = [&](const Facet& facet) { return middle_of(facet)[1] < spacing; };
  return std::any_of(facets.begin(), facets.end(), is_on_axis)
             ? ""
             : "a jet has pierced the bubble along its axis";
}

}  // namespace velia

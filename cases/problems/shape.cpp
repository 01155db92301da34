#include "cases/problems/shape.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/run/fragments.h"
#include "models/least_squares.h"

namespace velia {

std::vector<Facet> bubble_surface(Simulation& simulation) {
  return main_surface(simulation.facets(), simulation.layout());
}

std::vector<OutlinePoint> outline_of(const std::vector<Facet>& facets, const Layout& layout) {
  // Through the middle of a layer of cells, not along their faces.
  const double plane = layout.finest_spacing() / 2;
  std::vector<OutlinePoint> outline;
  for (const Facet& facet : facets) {
    const std::optional<Segment> trace = trace_of(facet, plane);
    if (!trace || trace->from[1] + trace->to[1] < 0) continue;
    const Point<3> run = trace->to - trace->from;
    outline.push_back({trace->from[0] + run[0] / 2, trace->from[1] + run[1] / 2,
                       std::abs(run[0]) > std::abs(run[1])});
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
  if (nose.size() < 2) return std::nan("");
  std::vector<std::vector<double>> basis;
  std::vector<double> heights;
  for (const OutlinePoint& point : nose) {
    basis.push_back({1, square(point.radius), square(square(point.radius))});
    heights.push_back(point.x);
  }
  return -0.5 / least_squares(basis, heights)[1];
}

std::string diagnose_break_up(Simulation& simulation, double most_shed) {
  const std::vector<Region> regions = simulation.regions();
  if (regions.empty()) return "the gas has left the domain";
  const Progress& now = simulation.progress();
  const double share = regions.front().volume / now.first_volume;
  const bool has_split =
      simulation.setup().solver.return_fragments
          ? regions.size() > 1 && regions[1].volume >= kLargestFragment * now.bulk.gas_volume
          : share < 1 - most_shed;
  if (has_split) {
    return fmt::format("the bubble has split, and its largest part holds {:.0f}% of the gas",
                       100 * share);
  }
  if (simulation.setup().geometry == Geometry::three_d) return {};
  const double spacing = simulation.layout().spacing(simulation.layout().finest_level, 1);
  const std::vector<Facet> facets = bubble_surface(simulation);
  const auto on_axis = [&](std::vector<Facet> some) {
    std::erase_if(some, [&](const Facet& facet) { return middle_of(facet)[1] >= spacing; });
    return some;
  };
  const Extent core = extent_of(on_axis(facets));
  if (core.low[0] > core.high[0]) return "a jet has pierced the bubble along its axis";
  const auto crossings_within = [&](const std::vector<Facet>& some) {
    std::set<double> places;
    for (const Facet& facet : on_axis(some)) {
      const double x = middle_of(facet)[0];
      if (x > core.low[0] + 2 * spacing && x < core.high[0] - 2 * spacing) places.insert(x);
    }
    return places;
  };
  // A shed bubble that rests against the tail is part of the surface, and a drop inside is not.
  std::set<double> drops = crossings_within(simulation.facets());
  for (const double x : crossings_within(facets)) drops.erase(x);
  // A shed ring that merges again traps a droplet, with under a thousandth of the volume.
  constexpr double kLargestDroplet = 0.1;
  if (!drops.empty() && *drops.rbegin() - *drops.begin() > kLargestDroplet)
    return "a jet has entered the bubble, and has broken into drops there";
  return {};
}

}  // namespace velia

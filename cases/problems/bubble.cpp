// problem = "bubble": a bubble that rises from rest in open liquid.
#include <fmt/format.h>

#include <algorithm>

#include "cases/problems/shape.h"
#include "cases/problems/short_case.h"

namespace velia {
namespace {

/// Boundary layers thin as Re^(-1/2), and a weak surface tension lets the rim grow sharp.
double wanted_cells(const RiseGroups& groups, double reynolds, Geometry geometry) {
  const double for_layers = 6 * std::sqrt(reynolds);
  const double for_rim = std::min(groups.bond * std::min(reynolds, 1.0), 64.0);
  const double cells = std::clamp(std::max(for_layers, for_rim), 48.0, 128.0);
  return geometry == Geometry::three_d ? cells / 2 : cells;
}

/// Walls at a distance R slow a creeping bubble by about 0.7 D / R, until inertia screens them at
/// D / Re. In a plane the flow decays more slowly still.
double wanted_half_width(double reynolds, Geometry geometry) {
  const double width = std::clamp(24 / reynolds, 8.0, 256.0);
  return geometry == Geometry::planar ? 4 * width : width;
}

void set_domain(Case& setup, double cells, double half_width) {
  const double spacing = 1 / cells;
  // A power of two of cells, so that one root covers the width.
  const double reach = spacing * std::exp2(std::ceil(std::log2(half_width * cells)));
  const bool is_whole = setup.geometry == Geometry::three_d;
  setup.mesh.finest = spacing;
  setup.domain.size = {2 * reach, is_whole ? 2 * reach : reach, is_whole ? 2 * reach : 0};
  setup.domain.origin = {-reach, is_whole ? -reach : 0, is_whole ? -reach : 0};
  setup.boundary[0].type = BoundaryType::outflow;
  setup.boundary[1].type = BoundaryType::velocity;
  // The frame can follow sideways only between sides that are given a velocity.
  for (int side = is_whole ? 2 : 3; side < 2 * setup.dimensions(); ++side) {
    setup.boundary.at(side).type = is_whole ? BoundaryType::velocity : BoundaryType::slip;
  }
}

void compare(const RiseGroups& groups, const FluidRatios& ratios, double reynolds,
             Results& results) {
  if (reynolds < 1) {
    results.comparisons.push_back({"bubble_velocity", oseen_speed(groups.galilei, ratios),
                                   "Hadamard-Rybczynski with Oseen's correction"});
  } else if (reynolds > 150 && groups.bond > 40) {
    results.comparisons.push_back(
        {"bubble_velocity", spherical_cap_speed(ratios), "Davies and Taylor's spherical cap"});
  }
}

}  // namespace

Problem expand_bubble(const ShortCase& input) {
  const RiseGroups groups = input.rise_groups();
  const double speed = estimated_rise_speed(groups.bond, groups.galilei, input.ratios);
  const double reynolds = groups.galilei * speed;

  Problem problem;
  problem.title =
      fmt::format("Rising bubble, Bo = {:.4g}, Ga = {:.4g}", groups.bond, groups.galilei);
  problem.units = groups.units;
  Case& setup = problem.setup = input.begin({1, 1 / groups.galilei}, 1 / groups.bond);
  setup.fluids.gravity = {-1, 0, 0};
  setup.initial.gas = "0.25 - x^2 - " + input.radius_squared();
  set_domain(setup, input.cells_per_diameter(wanted_cells(groups, reynolds, input.geometry)),
             wanted_half_width(reynolds, input.geometry));
  constexpr double kMostWindows = 60;
  wait_for_steady_state(setup, 1 / speed, kMostWindows);

  // A skirt sheds rings, which circle in the wake and return. The speed goes as the sixth root of
  // the volume.
  constexpr double kMostShed = 0.2;
  problem.diagnose = [](Simulation& simulation) {
    return diagnose_break_up(simulation, kMostShed);
  };
  problem.measure = [groups, ratios = input.ratios](Simulation& simulation, Results& results) {
    const Geometry geometry = simulation.setup().geometry;
    const Extent extent = extent_of(bubble_surface(simulation));
    const Point<3> size = extent.high - extent.low;
    const double width =
        geometry == Geometry::three_d ? std::max(size[1], size[2]) : 2 * extent.high[1];
    const double measured = groups.galilei * results.find("bubble_velocity").value_or(0);
    results.values.push_back({"reynolds", measured});
    results.values.push_back({"aspect_ratio", size[0] / width});
    const std::vector<Region> regions = simulation.regions();
    if (simulation.sheds_gas() && !regions.empty())
      results.values.push_back(
          {"shed_gas", 1 - regions.front().volume / simulation.progress().first_volume});
    if (geometry != Geometry::planar) compare(groups, ratios, measured, results);
  };
  return problem;
}

}  // namespace velia

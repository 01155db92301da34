// problem = "bubble": a bubble or a drop that rises or sinks from rest in open fluid.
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

void set_domain(Case& setup, double cells, double half_width, bool sinks) {
  const double spacing = 1 / cells;
  // A power of two of cells, so that one root covers the width.
  const double reach = spacing * std::exp2(std::ceil(std::log2(half_width * cells)));
  const bool is_whole = setup.geometry == Geometry::three_d;
  setup.mesh.finest = spacing;
  setup.domain.size = {2 * reach, is_whole ? 2 * reach : reach, is_whole ? 2 * reach : 0};
  setup.domain.origin = {-reach, is_whole ? -reach : 0, is_whole ? -reach : 0};
  setup.boundary[0].type = sinks ? BoundaryType::velocity : BoundaryType::outflow;
  setup.boundary[1].type = sinks ? BoundaryType::outflow : BoundaryType::velocity;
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
  } else if (reynolds > 150 && groups.bond * std::abs(1 - 1 / ratios.density) > 40) {
    results.comparisons.push_back(
        {"bubble_velocity", spherical_cap_speed(ratios), "Davies and Taylor's spherical cap"});
  }
}

void warn_of_path(const RiseGroups& groups, const FluidRatios& ratios, double reynolds,
                  Results& results) {
  const double last = last_symmetric_reynolds(groups.bond, groups.galilei, ratios);
  if (reynolds <= last) return;
  results.warnings.push_back(fmt::format(
      "this answer is for a straight path and an axisymmetric wake, at Re = {:.0f}. Beyond about "
      "{:.0f} the real ones are unstable, and the speed is lower: use geometry = \"3d\"",
      reynolds, last));
}

std::string title_of(const RiseGroups& groups, const FluidRatios& ratios) {
  constexpr double kLeastForBubble = 10;
  const char* kind = ratios.density >= kLeastForBubble ? "Rising bubble"
                     : ratios.density > 1              ? "Rising drop"
                                                       : "Sinking drop";
  return fmt::format("{}, Bo = {:.4g}, Ga = {:.4g}", kind, groups.bond, groups.galilei);
}

}  // namespace

Problem expand_bubble(const ShortCase& input) {
  const RiseGroups groups = input.rise_groups();
  const double speed = estimated_rise_speed(groups.bond, groups.galilei, input.ratios);
  const double reynolds = groups.galilei * speed;

  Problem problem;
  problem.title = title_of(groups, input.ratios);
  problem.units = groups.units;
  Case& setup = problem.setup = input.begin({1, 1 / groups.galilei}, 1 / groups.bond);
  setup.fluids.gravity = {-1, 0, 0};
  setup.initial.gas = "0.25 - x^2 - " + input.radius_squared();
  set_domain(setup, input.cells_per_diameter(wanted_cells(groups, reynolds, input.geometry)),
             wanted_half_width(reynolds, input.geometry), input.ratios.density < 1);
  constexpr double kMostWindows = 60;
  // The time to pass a diameter, or that which a heavy drop's weight needs to bring it up to speed.
  const double window = std::max(1 / speed, speed / std::abs(input.ratios.density - 1) / 2);
  wait_for_steady_state(setup, window, kMostWindows);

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
    const double measured = groups.galilei * std::abs(results.find("bubble_velocity").value_or(0));
    results.values.push_back({"reynolds", measured});
    results.values.push_back({"aspect_ratio", size[0] / width});
    const std::vector<Region> regions = simulation.regions();
    if (simulation.sheds_gas() && !regions.empty())
      results.values.push_back(
          {"shed_gas", 1 - regions.front().volume / simulation.progress().first_volume});
    if (geometry != Geometry::planar) compare(groups, ratios, measured, results);
    if (geometry == Geometry::axisymmetric) warn_of_path(groups, ratios, measured, results);
  };
  return problem;
}

}  // namespace velia

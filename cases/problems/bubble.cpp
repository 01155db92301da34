// problem = "bubble": a bubble or a drop that rises or sinks in open fluid.
#include <fmt/format.h>

#include <algorithm>

#include "cases/problems/bubble_start.h"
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
double wanted_half_width(double reynolds, double speed, const ShortCase& input) {
  // A target as loose as this needs no wider a domain.
  constexpr double kUsualError = 0.01;
  constexpr double kMostWidening = 8;
  const double widening = kUsualError / input.target_error.value_or(kUsualError);
  const double width =
      std::clamp(std::min(24 / reynolds, input.real.reach_of_flow(speed)), 8.0, 256.0) *
      std::clamp(widening, 1.0, kMostWidening);
  return input.geometry == Geometry::planar ? 4 * width : width;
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
  } else if (reynolds > 150 && is_in_cap_regime(groups.bond, ratios)) {
    results.comparisons.push_back(
        {"bubble_velocity", spherical_cap_speed(ratios), "Davies and Taylor's spherical cap"});
  }
}

void warn_of_path(const RiseGroups& groups, const FluidRatios& ratios, double reynolds,
                  Symmetry symmetry, Results& results) {
  const double last = last_symmetric_reynolds(groups.bond, groups.galilei, ratios);
  if (reynolds <= last) return;
  if (symmetry != Symmetry::none) {
    results.warnings.push_back(fmt::format(
        "this answer is for a path and a wake with mirror symmetry, at Re = {:.0f}. Beyond about "
        "{:.0f} the real ones may have less: use symmetry = \"none\"",
        reynolds, last));
    return;
  }
  results.warnings.push_back(fmt::format(
      "this answer is for a straight path and an axisymmetric wake, at Re = {:.0f}. Beyond about "
      "{:.0f} the real ones are unstable, and the speed is lower: use geometry = \"3d\"",
      reynolds, last));
}

/// Whether a 3D domain starts at a plane of symmetry through the bubble's centre.
bool is_mirrored(const Case& setup, int axis) {
  return setup.geometry == Geometry::three_d && setup.domain.origin[axis] == 0 &&
         setup.boundary_type(axis, false) == BoundaryType::slip;
}

/// The flow along x in the laboratory, at an offset from the bubble's centroid.
double flow_at(Simulation& simulation, const Point<3>& offset) {
  Point<3> centre = simulation.progress().bulk.centroid;
  for (int axis = 1; axis < 3; ++axis) {
    if (is_mirrored(simulation.setup(), axis)) centre[axis] = 0;
  }
  return simulation.probe({centre + offset}).front().velocity[0];
}

/// A dimple may deepen and a wake spin up for long after the speed has stopped changing.
std::vector<double> gauge_shape_and_wake(Simulation& simulation) {
  const double speed = simulation.bubble_velocity();
  const Bulk& bulk = simulation.progress().bulk;
  return {1 + bulk.nose - bulk.centroid[0],
          1 + flow_at(simulation, {-std::copysign(1.0, speed), 0, 0}) / speed};
}

/// The side holds back the flow that the bubble would drive there, and that acts back on it.
double blockage(Simulation& simulation, double speed) {
  const Case& setup = simulation.setup();
  const double side = setup.domain.origin[1] + setup.domain.size[1];
  // Nothing slips along a side that is given its velocity. The flow halfway ahead is of like size.
  const Point<3> place = setup.boundary[3].type == BoundaryType::slip
                             ? Point<3>{0, side, 0}
                             : Point<3>{std::copysign(side / 2, speed), 0, 0};
  // The bubble is slowed by 2.4 times that flow if it creeps, and 1.2 times once inertia screens
  // it.
  const Fluid& liquid = setup.fluids.liquid;
  const double effect =
      1.2 + 1.3 / (1 + liquid.density * std::abs(speed) * side / liquid.viscosity);
  return effect * std::abs(flow_at(simulation, place) / speed);
}

/// A large bubble's wake is turbulent, and a flow that is held symmetric cannot be. Its vortex
/// gathers strength until it pierces the bubble, or drives it too fast. So the liquid gets the
/// viscosity at which the wake is about to give way, as an eddy viscosity.
RiseGroups with_eddy_viscosity(const ShortCase& input, RiseGroups groups) {
  if (input.eddy_viscosity && input.starts_near && input.geometry != Geometry::three_d)
    groups.galilei = std::min(groups.galilei, last_laminar_galilei(groups.bond, input.ratios));
  return groups;
}

/// The bar then reaches to what is measured on real bubbles.
void own_up_to_eddy_viscosity(const RiseGroups& groups, const RiseGroups& solved,
                              const FluidRatios& ratios, Problem& problem) {
  problem.caveats.push_back(fmt::format(
      "a real wake is turbulent here, and an eddy viscosity stands for that: the flow is solved at "
      "Ga = {:.0f}, not {:.0f}. Use geometry = \"3d\", or eddy_viscosity = false",
      solved.galilei, groups.galilei));
  const double real = predicted_rise_speed(groups.bond, groups.galilei, ratios);
  const double share = 1 - solved.galilei / groups.galilei;
  problem.error_of_setup = [=](Simulation& simulation, double speed) {
    return blockage(simulation, speed) + std::min(std::abs(real / speed - 1), share);
  };
}

void measure_shape(Simulation& simulation, Results& results) {
  const Extent extent = extent_of(bubble_surface(simulation));
  Point<3> size = extent.high - extent.low;
  for (int axis = 1; axis < 3; ++axis) {
    if (is_mirrored(simulation.setup(), axis)) size[axis] = 2 * extent.high[axis];
  }
  const double width = simulation.setup().geometry == Geometry::three_d ? std::max(size[1], size[2])
                                                                        : 2 * extent.high[1];
  results.values.push_back({"aspect_ratio", size[0] / width});
  if (!simulation.sheds_gas()) return;
  const std::vector<Region> regions = simulation.regions();
  if (!regions.empty())
    results.values.push_back(
        {"shed_gas", 1 - regions.front().volume / simulation.progress().first_volume});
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
  const RiseGroups solved = with_eddy_viscosity(input, groups);
  const FluidRatios ratios = input.ratios;
  const auto speed_if = [&](double thickening) {
    return estimated_rise_speed(solved.bond, solved.galilei / thickening, ratios);
  };
  // The shear rate around a bubble is about its speed over its diameter.
  const double thickening = input.real.thickening(1 / solved.galilei, speed_if);
  const double speed = speed_if(thickening);
  const double reynolds = solved.galilei / thickening * speed;

  Problem problem;
  problem.title = title_of(groups, ratios);
  problem.units = groups.units;
  Case& setup = problem.setup = input.begin({1, 1 / groups.galilei}, 1 / groups.bond);
  setup.fluids.liquid.viscosity = 1 / solved.galilei;
  setup.fluids.gravity = {-1, 0, 0};
  setup.initial.gas = "0.25 - x^2 - " + input.radius_squared();
  if (input.starts_near) setup.initial = predicted_start(input, solved);
  const double cells = std::max(wanted_cells(solved, reynolds, input.geometry),
                                input.real.cells_for_transfer(speed, input.geometry));
  // An eddy viscosity's error is far larger than that of half the cells.
  const bool is_modelled = solved.galilei < groups.galilei;
  set_domain(setup, input.cells_for(is_modelled ? cells / 2 : cells),
             wanted_half_width(reynolds, speed, input), ratios.density < 1);
  input.keep_solved_part(setup);
  constexpr double kMostWindows = 60;
  // The time to pass a diameter, or that which a heavy drop's weight needs to bring it up to speed.
  const double window = std::max(1 / speed, speed / std::abs(ratios.density - 1) / 2);
  wait_for_steady_state(setup, window, kMostWindows);

  constexpr double kCoarsening = 4;
  constexpr double kFewestCells = 12;
  problem.roughest = 1 / std::max(cells / kCoarsening, kFewestCells);
  problem.gauges = gauge_shape_and_wake;
  problem.error_of_setup = blockage;
  if (is_modelled) own_up_to_eddy_viscosity(groups, solved, ratios, problem);

  // A skirt sheds rings, which circle in the wake and return. The speed goes as the sixth root of
  // the volume.
  constexpr double kMostShed = 0.2;
  problem.diagnose = [](Simulation& simulation) {
    return diagnose_break_up(simulation, kMostShed);
  };
  const auto by_speed = [groups, ratios, geometry = input.geometry,
                         symmetry = input.symmetry](Results& results) {
    const double measured = groups.galilei * std::abs(results.find("bubble_velocity").value_or(0));
    results.values.push_back({"reynolds", measured});
    if (geometry != Geometry::planar) compare(groups, ratios, measured, results);
    if (geometry == Geometry::axisymmetric || symmetry != Symmetry::none)
      warn_of_path(groups, ratios, measured, symmetry, results);
  };
  if (input.starts_near) problem.measure_by_speed = by_speed;
  problem.own_results = {"reynolds", "aspect_ratio", "shed_gas"};
  problem.measure = [by_speed](Simulation& simulation, Results& results) {
    by_speed(results);
    measure_shape(simulation, results);
  };
  return problem;
}

}  // namespace velia

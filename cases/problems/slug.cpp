// problem = "slug": a bubble that a laminar flow drives through a capillary. With mu = 1 the unit
// of pressure is mu U / D, and Re = 0 is simply a density of zero.
#include <fmt/format.h>

#include <algorithm>

#include "cases/problems/duct.h"

namespace velia {
namespace {

double cells_for_film(const SlugGroups& groups, double film, const ShortCase& input) {
  // Without an error bar there must be more to spare.
  const double across_film = input.starts_near ? 3 : 3.3;
  constexpr double kMostCells = 2048;
  const double cells =
      std::clamp(std::max(across_film / film, 4 * std::sqrt(groups.reynolds)), 96.0, kMostCells);
  return input.geometry == Geometry::three_d ? cells / 2 : cells;
}

/// Long enough for a flat film between the two menisci, which grow as Ca^(1/3), and with inertia.
double wanted_straight_length(const SlugGroups& groups) {
  constexpr double kLongest = 2.5;
  return std::min(6 * std::cbrt(groups.capillary), kLongest) +
         std::min(groups.capillary * groups.reynolds / 20, kLongest);
}

/// The liquid on each side, over which the flow develops.
double wanted_clearance(const SlugGroups& groups) {
  return 1 + std::min(groups.reynolds / 100, 5.0);
}

void measure_pressure_drops(Simulation& simulation, double gradient, double bubble_length,
                            Results& results) {
  const Case::Domain& domain = simulation.setup().domain;
  const double halfway_to_wall = 0.25;
  const std::vector<Sample> ends =
      simulation.probe({{domain.origin[0], halfway_to_wall, 0},
                        {domain.origin[0] + domain.size[0], halfway_to_wall, 0}});
  const double total = ends[0].pressure - ends[1].pressure;
  const double liquid = gradient * (domain.size[0] - bubble_length);
  results.values.push_back({"bubble_pressure_drop", total - liquid, Dimension::pressure});
  results.values.push_back({"total_pressure_drop", total, Dimension::pressure});
}

/// The groups of a Newtonian liquid that would leave the same film, roughly.
SlugGroups as_in_film(SlugGroups groups, const RealLiquid& liquid) {
  const double thickening = liquid.thickening(1, [&](double factor) {
    const double speed = langewisch_speed(factor * groups.capillary, groups.reynolds / factor);
    // The film is drawn out by about a third of the shear that it would have under a rigid bubble.
    return speed / (3 * film_for_speed(speed));
  });
  groups.capillary *= thickening;
  groups.reynolds /= thickening;
  return groups;
}

void compare(const SlugGroups& groups, Results& results) {
  const double speed = langewisch_speed(groups.capillary, groups.reynolds);
  results.comparisons.push_back({"bubble_velocity", speed, "Langewisch 2014, eq. 4.31"});
  results.comparisons.push_back(
      {"film_thickness", film_for_speed(speed), "Langewisch 2014, eq. 4.30"});
  const double bubble_capillary =
      groups.capillary * results.find("bubble_velocity").value_or(speed);
  if (bubble_capillary > kLastRatulowskiChang || bubble_capillary <= 0) return;
  results.comparisons.push_back({"bubble_pressure_drop",
                                 2 / groups.capillary * ratulowski_chang_drop(bubble_capillary),
                                 "Ratulowski and Chang 1989, without inertia"});
}

}  // namespace

Problem expand_slug(const ShortCase& input) {
  const SlugGroups given = input.slug_groups();
  const SlugGroups groups = as_in_film(given, input.real);
  const double speed = langewisch_speed(groups.capillary, groups.reynolds);
  // The correlation holds up to a film of about this share of the diameter.
  constexpr double kThickestFilm = 0.18;
  const double film = std::min(film_for_speed(speed), kThickestFilm);
  const std::optional<double> volume = input.bubble_volume;
  const Capsule bubble = volume ? Capsule::holding(*volume, 0.5 - film, input.geometry)
                                : Capsule{0.5 - film, wanted_straight_length(groups)};
  const std::optional<double> given_length = input.length;
  if (given_length && *given_length < bubble.length() + 1) {
    input.root.require("length").fail(
        fmt::format("the bubble is {:.3g} diameters long, and the tube must be one more at least",
                    bubble.length()));
  }

  Problem problem;
  problem.title =
      fmt::format("Capillary slug, Ca = {:.4g}, Re = {:.4g}", given.capillary, given.reynolds);
  problem.units = groups.units;
  Case& setup = problem.setup = input.begin({given.reynolds, 1}, 1 / given.capillary);
  set_duct(input, setup, given_length.value_or(bubble.length() + 2 * wanted_clearance(groups)),
           given_length.has_value(),
           input.cells_for(std::max(cells_for_film(groups, film, input),
                                    input.real.cells_for_transfer(speed, input.geometry))));
  input.keep_solved_part(setup);
  problem.roughest = roughest_for_film(film);
  problem.error_of_setup = disturbance_ahead;
  setup.initial.gas = bubble.formula((setup.domain.size[0] + bubble.length()) / 2, input);
  setup.initial.velocity[0] = developed_flow(input, 1);
  setup.boundary[0] = setup.boundary[1] = {BoundaryType::velocity, setup.initial.velocity};
  // Within three windows the bubble passes all the film that it started with. After a sudden start
  // its ends ring too.
  constexpr double kMostWindows = 60;
  const double ringing = groups.reynolds / 500;
  const double window = bubble.length() / (3 * speed) + ringing;
  // The film reaches into each meniscus by about 2 R Ca^(1/3).
  const double menisci = bubble.radius * std::min(4 * std::cbrt(groups.capillary), 1.0);
  const double for_film = (bubble.straight + menisci) / (3 * speed);
  wait_for_steady_state(setup, window, kMostWindows);
  if (input.starts_near) setup.time.steady_window = std::max(for_film, ringing);

  problem.diagnose = [](Simulation& simulation) {
    const std::string contact = diagnose_contact(simulation);
    return contact.empty() ? diagnose_break_up(simulation) : contact;
  };
  problem.own_results = {"bubble_length", "bubble_pressure_drop", "total_pressure_drop"};
  declare_film(problem);
  problem.measure = [groups, tube = input.tube(), gradient = developed_gradient(input),
                     is_long = bubble.straight > bubble.radius](Simulation& simulation,
                                                                Results& results) {
    const std::vector<OutlinePoint> outline = measure_film(simulation, results);
    const double length = outline.empty() ? 0.0 : outline.back().x - outline.front().x;
    results.values.push_back({"bubble_length", length, Dimension::length});
    measure_pressure_drops(simulation, gradient, length, results);
    if (is_long && tube == Geometry::axisymmetric) compare(groups, results);
  };
  return problem;
}

}  // namespace velia

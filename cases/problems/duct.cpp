#include "cases/problems/duct.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "core/physics/solids/keys.h"

namespace velia {
namespace {

const Words kWallColumns{"x", "pressure", "shear_stress", "film_thickness"};

constexpr double kWall = 0.5;
constexpr double kPi = std::numbers::pi;

/// The terms that are kept of Boussinesq's series for a square duct, whose solution of
/// -lap u = 1 is (1/4 - y^2) / 2 less cosh(n pi z) cos(n pi y) terms, for odd n.
constexpr int kLastTerm = 11;

double duct_term(int n) {
  return (n % 4 == 1 ? 4 : -4) / (std::pow(n * kPi, 3) * std::cosh(n * kPi / 2));
}

double duct_mean_speed() {
  double mean = 1.0 / 12;
  for (int n = 1; n <= kLastTerm; n += 2)
    mean -= 16 * std::tanh(n * kPi / 2) / std::pow(n * kPi, 5);
  return mean;
}

Formula developed_by_law(const ShortCase& input, double mean) {
  if (input.tube() == Geometry::three_d) {
    input.root.require("geometry")
        .fail(
            "the flow that enters a square duct is known only for a viscosity that is a number: "
            "use section = \"round\", or a general case");
  }
  // It goes on smoothly through a round wall, but not far.
  const std::string square =
      input.geometry == Geometry::three_d ? "min(4 * (y^2 + z^2), 1.1)" : "(4 * y^2)";
  const DuctFlow flow =
      duct_flow(*input.real.curve, std::abs(mean), input.geometry != Geometry::planar);
  Formula sum = "0";
  for (const auto& [speed, power] : flow.terms)
    sum += fmt::format(" + {:.12g} * (1 - {}^{})", mean < 0 ? -speed : speed, square, power);
  return "(" + sum + ")";
}

double thinnest_film(const std::vector<OutlinePoint>& outline) {
  double widest = 0;
  for (const OutlinePoint& point : outline) widest = std::max(widest, point.radius);
  return kWall - widest;
}

/// Not a number beyond the flank's ends.
double film_at(const std::vector<OutlinePoint>& flank, double x) {
  const auto after = std::partition_point(flank.begin(), flank.end(),
                                          [&](const OutlinePoint& point) { return point.x < x; });
  if (after == flank.begin() || after == flank.end()) return std::nan("");
  const OutlinePoint& before = *(after - 1);
  return kWall - std::lerp(before.radius, after->radius, (x - before.x) / (after->x - before.x));
}

/// At each column of finest cells, with x counted from the nose.
Table wall_profiles(Simulation& simulation, const std::vector<OutlinePoint>& flank, double nose) {
  const Layout& layout = simulation.layout();
  const double step = layout.spacing(layout.finest_level, 0);
  const double depth = layout.spacing(layout.finest_level, 1) / 2;
  std::vector<Point<3>> points;
  for (int n = 0; (n + 0.5) * step < layout.size[0]; ++n) {
    const double x = layout.origin[0] + (n + 0.5) * step;
    points.insert(points.end(), {{x, kWall, 0}, {x, kWall - depth, 0}});
  }
  const std::vector<Sample> samples = simulation.probe(points);
  std::vector<double> viscosities(points.size(), simulation.setup().fluids.liquid.viscosity);
  if (has_rheology(simulation.setup()))
    viscosities = values_of(simulation.probe_fields(points), kViscosity.name);
  Table table{kWallColumns, {}};
  for (std::size_t n = 0; n < points.size(); n += 2) {
    // A probe on a solid's wall would see the mean of the fluid and the solid.
    const double wall = simulation.setup().solids.empty() ? samples[n].velocity[0] : 0.0;
    const double shear = viscosities[n + 1] * (samples[n + 1].velocity[0] - wall) / depth;
    table.rows.push_back({points[n][0] - nose,
                          samples[n].pressure - samples[samples.size() - 2].pressure, shear,
                          film_at(flank, points[n][0])});
  }
  return table;
}

}  // namespace

Capsule Capsule::holding(double volume, double radius, Geometry geometry) {
  const bool planar = geometry == Geometry::planar;
  const double round = (planar ? std::sqrt(volume) : std::cbrt(volume)) / 2;
  if (round <= radius) return {round, 0};
  return {radius, planar ? kPi * (square(round) - square(radius)) / (2 * radius)
                         : 4 * (std::pow(round, 3) - std::pow(radius, 3)) / (3 * square(radius))};
}

Formula Capsule::formula(double nose, const ShortCase& input, double height) const {
  return fmt::format(
      "{:.12g}^2 - max(abs(x - ({:.12g})) - {:.12g}, 0)^2 - {}", radius, nose - length() / 2,
      straight / 2,
      height == 0 ? input.radius_squared() : fmt::format("(y - {:.12g})^2 - z^2", height));
}

void set_duct(const ShortCase& input, Case& setup, double length, bool exact,
              double cells_per_diameter) {
  const bool is_whole = setup.geometry == Geometry::three_d;
  // The box must stand clear of a round wall. What lies within a solid costs little. In an inclined
  // tube the film drains from the top, and only a solid keeps one however thin it gets.
  const bool has_solid = is_whole && (input.is_round || input.is_inclined());
  const double side = has_solid ? 2 * kWall : kWall;
  setup.mesh.finest = 1 / cells_per_diameter;
  setup.domain.size = {exact ? length : std::ceil(length), is_whole ? 2 * side : side,
                       is_whole ? 2 * side : 0.0};
  setup.domain.origin = {0, is_whole ? -side : 0, is_whole ? -side : 0};
  if (!has_solid) return;
  Solid& tube = setup.solids.emplace_back();
  tube.name = "tube";
  tube.shape = input.is_round ? fmt::format("y^2 + z^2 - {}", square(kWall))
                              : fmt::format("max(abs(y), abs(z)) - {}", kWall);
  tube.contact_angle = "0";
  tube.modules.of<LoadSettings>().are_results = false;
}

Formula developed_flow(const ShortCase& input, double mean) {
  const Geometry geometry = input.geometry;
  if (mean == 0) return "0";
  if (input.real.curve) return developed_by_law(input, mean);
  if (geometry != Geometry::three_d)
    return fmt::format("{} * (1 - 4 * y^2)", (geometry == Geometry::planar ? 1.5 : 2) * mean);
  // It goes on smoothly through the wall, but not far.
  if (input.is_round) return fmt::format("{} * max(1 - 4 * (y^2 + z^2), -0.5)", 2 * mean);
  std::string series = "(0.25 - y^2) / 2";
  for (int n = 1; n <= kLastTerm; n += 2)
    series += fmt::format(" + {0:.12g} * cosh({1} * pi * z) * cos({1} * pi * y)", -duct_term(n), n);
  return fmt::format("{:.12g} * ({})", mean / duct_mean_speed(), series);
}

double developed_gradient(const ShortCase& input) {
  const Geometry geometry = input.tube();
  if (input.real.curve)
    return duct_flow(*input.real.curve, 1, geometry != Geometry::planar).gradient;
  if (geometry == Geometry::three_d) return 1 / duct_mean_speed();
  return geometry == Geometry::planar ? 12 : 32;
}

double roughest_for_film(double film) {
  constexpr double kCellsAcrossFilm = 1.4;
  constexpr double kFewestCells = 24;
  return std::min(film / kCellsAcrossFilm, 1 / kFewestCells);
}

double disturbance_ahead(Simulation& simulation, double speed) {
  const Case::Domain& domain = simulation.setup().domain;
  const double end = domain.origin[0] + domain.size[0];
  const double halfway = (simulation.progress().bulk.nose + end) / 2;
  const std::vector<Sample> axis = simulation.probe({{halfway, 0, 0}, {end, 0, 0}});
  return square((axis[0].velocity[0] - axis[1].velocity[0]) / speed);
}

std::string diagnose_contact(Simulation& simulation, double reach) {
  constexpr double kLeastCells = 0.75;
  const Layout& layout = simulation.layout();
  std::vector<OutlinePoint> outline = outline_of(bubble_surface(simulation), layout);
  const double last = outline.empty() ? 0.0 : outline.back().x - reach;
  std::erase_if(outline, [&](const OutlinePoint& point) { return point.x < last; });
  const bool touches =
      thinnest_film(outline) < kLeastCells * layout.spacing(layout.finest_level, 1);
  return touches ? "the gas touches the wall, or its film is thinner than this mesh can hold" : "";
}

std::vector<OutlinePoint> measure_film(Simulation& simulation, Results& results) {
  constexpr double kFewestCells = 2;
  // The flat stretch is sought over this share of the flank, but over half a diameter at most.
  constexpr double kSpan = 0.25;
  const Layout& layout = simulation.layout();
  std::vector<OutlinePoint> outline = outline_of(bubble_surface(simulation), layout);
  const std::vector<OutlinePoint> flank = flank_of(outline, layout);
  if (flank.empty()) return outline;
  const double thinnest = thinnest_film(outline);
  const double cells = thinnest / layout.spacing(layout.finest_level, 1);
  const double span = std::min(kSpan * (flank.back().x - flank.front().x), kWall);
  results.values.push_back(
      {"film_thickness", kWall - flattest_radius(flank, span), Dimension::length});
  results.values.push_back({"min_film_thickness", thinnest, Dimension::length});
  results.values.push_back({"film_cells", cells});
  if (cells < kFewestCells) {
    results.warnings.push_back(fmt::format(
        "only {:.1f} cells span the thinnest film: raise cells_per_diameter to {:.0f} or more",
        cells, std::ceil(kFewestCells / thinnest)));
  }
  results.wall = wall_profiles(simulation, flank, outline.back().x);
  return outline;
}

void declare_film(Problem& problem) {
  problem.own_results.insert(problem.own_results.end(),
                             {"film_thickness", "min_film_thickness", "film_cells"});
  problem.profile_columns = kWallColumns;
}

}  // namespace velia

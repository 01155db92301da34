// What is measured in the cavity.
#include <algorithm>

#include "cases/problems/cavity.h"
#include "core/physics/heat/account.h"
#include "core/run/declarations.h"
#include "models/least_squares.h"
#include "models/return_flow.h"

namespace velia {
namespace {

const Words kInterfaceColumns{"x", "height", "temperature", "speed", "mass_flux"};

/// Along z.
double middle_of_width(const Cavity& cavity, const Layout& layout) {
  return layout.origin[2] + (cavity.is_half ? 1 : 0.5) * layout.size[2];
}

/// The means over the facets in each column of cells.
Table interface_profile(const Cavity& cavity, Simulation& simulation) {
  const Layout& layout = simulation.layout();
  const double spacing = layout.spacing(layout.finest_level, 0);
  std::vector<SurfaceSample> facets = simulation.account<HeatAccount>()->surface();
  if (layout.dimensions == 3) {
    std::erase_if(facets, [&](const SurfaceSample& facet) {
      return std::abs(facet.position[2] - middle_of_width(cavity, layout)) >
             layout.spacing(layout.finest_level, 2);
    });
  }
  std::vector<Point<3>> points;
  // The velocity has a kink at the interface, so it is extrapolated from two depths in the liquid.
  for (const SurfaceSample& facet : facets) {
    for (const double depth : {0.5, 1.0})
      points.push_back(facet.position + depth * layout.finest_spacing() * facet.normal);
  }
  const std::vector<Sample> flow = simulation.probe(points);
  // Five values times the area, and the area.
  std::map<int, Vec<double, 6>> columns;
  for (std::size_t n = 0; n < facets.size(); ++n) {
    const SurfaceSample& facet = facets[n];
    const Point<3> velocity = 2.0 * flow[2 * n].velocity - flow[2 * n + 1].velocity;
    const double speed = norm(velocity - dot(velocity, facet.normal) * facet.normal);
    Vec<double, 6>& sums =
        columns[static_cast<int>((facet.position[0] - layout.origin[0]) / spacing)];
    sums = sums + facet.area * Vec<double, 6>{facet.position[0], facet.position[1],
                                              facet.temperature, speed,
                                              facet.mass_flux,   1};
  }
  Table table{kInterfaceColumns, {}};
  for (const auto& [column, sums] : columns) {
    const Vec<double, 6> means = (1 / sums[5]) * sums;
    table.rows.emplace_back(means.items, means.items + 5);
  }
  return table;
}

/// The slope of a straight line through the temperature, further than `margin` from the ends.
double core_gradient(const Table& profile, double margin) {
  const std::vector<double> x = profile.column("x");
  const std::vector<double> temperature = profile.column("temperature");
  std::vector<std::vector<double>> basis;
  std::vector<double> values;
  for (std::size_t n = 0; n < x.size(); ++n) {
    if (x[n] < x.front() + margin || x[n] >= x.back() - margin) continue;
    basis.push_back({1, x[n]});
    values.push_back(temperature[n]);
  }
  return values.size() < 2 ? std::nan("") : least_squares(basis, values)[1];
}

/// The largest size of the liquid's stream function above each place along the cell.
std::vector<double> circulation_along(const Cavity& cavity, Simulation& simulation,
                                      const Table& profile) {
  constexpr int kLayers = 24;
  const Layout& layout = simulation.layout();
  std::vector<Point<3>> points;
  for (const std::vector<double>& row : profile.rows) {
    for (int layer = 0; layer < kLayers; ++layer)
      points.push_back({row[0], std::lerp(layout.origin[1], row[1], (layer + 0.5) / kLayers),
                        middle_of_width(cavity, layout)});
  }
  const std::vector<Sample> samples = simulation.probe(points);
  std::vector<double> largest(profile.rows.size());
  for (std::size_t column = 0; column < largest.size(); ++column) {
    double stream = 0;
    for (int layer = 0; layer < kLayers; ++layer) {
      stream += samples[column * kLayers + layer].velocity[0] *
                (profile.rows[column][1] - layout.origin[1]) / kLayers;
      largest[column] = std::max(largest[column], std::abs(stream));
    }
  }
  return largest;
}

/// The peaks that stand out on both sides by a share of the median.
int count_rolls(const std::vector<double>& circulation) {
  constexpr double kProminence = 0.03;
  std::vector<double> sorted = circulation;
  std::ranges::sort(sorted);
  const double least_change = kProminence * sorted[sorted.size() / 2];
  int rolls = 0;
  bool is_rising = true;
  double extreme = 0;
  for (const double value : circulation) {
    extreme = is_rising ? std::max(extreme, value) : std::min(extreme, value);
    if (std::abs(value - extreme) <= least_change) continue;
    rolls += is_rising ? 1 : 0;
    is_rising = !is_rising;
    extreme = value;
  }
  return rolls;
}

double mean_between(const Table& profile, const std::string& column, double from, double to) {
  const std::vector<double> x = profile.column("x");
  const std::vector<double> values = profile.column(column);
  double sum = 0;
  int count = 0;
  for (std::size_t n = 0; n < x.size(); ++n) {
    if (x[n] < from || x[n] > to) continue;
    sum += values[n];
    ++count;
  }
  return sum / count;
}

}  // namespace

void declare_cavity_results(Problem& problem) {
  problem.own_results = {
      "interfacial_marangoni", "mean_interface_speed", "core_speed", "roll_count", "heat_flow",
      "heat_imbalance"};
  problem.profile_columns = kInterfaceColumns;
  const char* power = problem.setup.geometry == Geometry::planar ? "W/m" : "W";
  problem.symbols = {{"mean_interface_speed", "m/s"},
                     {"core_speed", "m/s"},
                     {"heat_flow", power},
                     {"gas_pressure", "Pa"},
                     {"period", "s"},
                     {"time", "s"},
                     {"x", "m"},
                     {"height", "m"},
                     {"temperature", "K"},
                     {"speed", "m/s"},
                     {"mass_flux", "kg/(m2 s)"}};
}

void measure_cavity(const Cavity& cavity, Simulation& simulation, Results& results) {
  Words kept = declarations_of(simulation.setup()).results;
  kept.insert(kept.end(), {"period", "gas_pressure"});
  std::erase_if(results.values,
                [&](const Result& result) { return std::ranges::count(kept, result.name) == 0; });
  const Table profile = interface_profile(cavity, simulation);
  if (profile.rows.empty()) return;
  const double middle = simulation.layout().origin[0] + simulation.layout().size[0] / 2;
  // The end walls' own rolls are about two depths long.
  const double gradient = core_gradient(profile, 2 * cavity.depth);
  const int rolls = count_rolls(circulation_along(cavity, simulation, profile));
  const HeatTotals::BySurface& heat = simulation.account<HeatAccount>()->totals().heat_flow;
  const double heat_flow = (heat[1] - heat[0]) / 2;
  const double imbalance = (heat[1] + heat[0]) / heat_flow;
  results.values.insert(
      results.values.begin(),
      {{"interfacial_marangoni", cavity.fluid.marangoni(cavity.depth, gradient)},
       {"mean_interface_speed", mean_between(profile, "speed", -kUnlimited, kUnlimited)},
       {"core_speed",
        mean_between(profile, "speed", middle - 2 * cavity.depth, middle + 2 * cavity.depth)},
       {"roll_count", static_cast<double>(rolls)},
       {"heat_flow", (cavity.is_half ? 2 : 1) * heat_flow},
       {"heat_imbalance", imbalance}});
  // With less air the temperature along the interface is not linear.
  constexpr double kLeastAir = 0.1;
  if (cavity.air_fraction > kLeastAir) {
    results.comparisons.push_back(
        {"core_speed", -liquid_return_flow(cavity.fluid, cavity.depth, gradient).interface_velocity,
         "return flow at this Marangoni number"});
  }
  results.wall = profile;
  results.profile_name = "interface";
}

}  // namespace velia

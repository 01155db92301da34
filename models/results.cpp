#include "models/results.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/physics/phase_change/gas_state.h"
#include "core/run/fragments.h"
#include "core/run/simulation.h"

namespace velia {
namespace {

void add_returned_gas(const Simulation& simulation, Results& results) {
  constexpr double kWorthSaying = 0.01;
  const double returned = returned_gas(simulation);
  results.values.push_back({"returned_gas", returned});
  const double window = simulation.setup().time.steady_window;
  const double windows = window > 0 ? std::max(time_on_mesh(simulation) / window, 1.0) : 1.0;
  if (returned < kWorthSaying * windows) return;
  results.warnings.push_back(
      fmt::format("the bubble's rim or tail tears, and {:.0f}% of its gas has been returned to it: "
                  "a real one may have a skirt, or shed bubbles",
                  100 * returned));
}

}  // namespace

std::vector<double> Table::column(const std::string& name) const {
  const auto found = std::find(columns.begin(), columns.end(), name);
  std::vector<double> values;
  if (found == columns.end()) return values;
  for (const std::vector<double>& row : rows) values.push_back(row[found - columns.begin()]);
  return values;
}

double Units::of(Dimension dimension) const {
  switch (dimension) {
    case Dimension::length: return length;
    case Dimension::speed: return speed;
    case Dimension::time: return length / speed;
    case Dimension::pressure: return pressure;
    default: return 1;
  }
}

std::string Result::text(int digits, double unit) const {
  const std::string number = fmt::format("{:.{}g}", value * unit, digits);
  return error > 0 ? fmt::format("{} +- {:.2g}", number, *error * unit) : number;
}

std::string Results::in_si(const Result& result) const {
  constexpr const char* kSymbols[] = {"", "m", "m/s", "s", "Pa"};
  if (!units || result.dimension == Dimension::none) return {};
  return fmt::format("{} {}", result.text(5, units->of(result.dimension)),
                     kSymbols[static_cast<int>(result.dimension)]);
}

std::optional<double> Results::find(const std::string& name) const {
  for (const Result& result : values) {
    if (result.name == name) return result.value;
  }
  return std::nullopt;
}

std::optional<double> Results::error_of(const std::string& name) const {
  const auto found = std::ranges::find(values, name, &Result::name);
  return found == values.end() ? std::nullopt : found->error;
}

Results common_results(const Simulation& simulation) {
  Results results;
  results.warnings = simulation.progress().warnings;
  const std::optional<Settled> settled = simulation.settled();
  const Case& setup = simulation.setup();
  const Progress& now = simulation.progress();
  if (now.first_volume > 0 && !setup.fluids.holds_interface) {
    results.values.push_back(
        {"bubble_velocity",
         settled && setup.time.watch.empty() ? settled->mean : simulation.bubble_velocity(),
         Dimension::speed});
  }
  if (settled && settled->period > 0)
    results.values.push_back({"period", settled->period, Dimension::time});
  if (settled && settled->on_average) {
    results.warnings.push_back(
        fmt::format("the bubble keeps {}, and is steady on average alone: the speed is a mean, "
                    "known to {:.1f}%",
                    simulation.sheds_gas() ? "shedding gas" : "changing", 100 * settled->error));
  }
  results.values.push_back({"volume_drift", simulation.volume_drift()});
  if (setup.solver.return_fragments) add_returned_gas(simulation, results);
  for (const std::string& name : heat_variables(setup)) {
    if (std::isfinite(simulation.value(name)))
      results.values.push_back({name, simulation.value(name)});
  }
  if (const std::optional<double> drift =
          mass_drift(setup, now.first_volume, now.bulk.gas_volume, now.heat))
    results.values.push_back({"mass_drift", *drift});
  // Such a layer is about two cells thick.
  constexpr double kMostDrop = 0.15;
  if (now.heat.drop_time > kMostDrop * now.time) {
    results.warnings.push_back(fmt::format(
        "the thermal layer at the interface is too thin for this mesh: on average {:.0f}% of the "
        "temperature's range lies within the cut cells. Lower mesh.finest",
        100 * now.heat.drop_time / now.time));
  }
  if (setup.time.steady > 0 && simulation.status() == Status::end) {
    results.warnings.emplace_back(
        "the run ended neither steady nor periodic: its results are the last values, not settled "
        "ones");
  }
  if (simulation.status() != Status::running && is_coarser_than_asked(simulation))
    results.warnings.emplace_back("the run ended on a coarser mesh than the case's");
  return results;
}

}  // namespace velia

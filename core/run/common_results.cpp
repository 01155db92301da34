#include "core/run/common_results.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/run/declarations.h"
#include "core/run/fragments.h"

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

Words possible_common_results(const Case& setup) {
  Words names{"period", "volume_drift"};
  if (!setup.fluids.has_fixed_interface && setup.initial.gas != Case::Initial{}.gas)
    names.emplace_back("bubble_velocity");
  if (setup.solver.return_fragments) names.emplace_back("returned_gas");
  std::ranges::copy(variables_of(setup).reported(), std::back_inserter(names));
  std::ranges::copy(declarations_of(setup).results, std::back_inserter(names));
  return names;
}

Results common_results(const Simulation& simulation) {
  Results results;
  results.warnings = simulation.progress().warnings;
  const std::optional<Settled> settled = simulation.settled();
  const Case& setup = simulation.setup();
  const Progress& now = simulation.progress();
  if (now.first_volume > 0 && !setup.fluids.has_fixed_interface) {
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
  for (const std::string& name : simulation.variables().reported()) {
    if (std::isfinite(simulation.value(name)))
      results.values.push_back({name, simulation.value(name)});
  }
  simulation.add_module_results(results);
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

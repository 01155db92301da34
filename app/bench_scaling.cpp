// velia bench, under mpirun: the same steps on fewer and fewer of the ranks.
#include <fmt/format.h>

#include <bit>

#include "app/commands.h"
#include "cases/benchmark.h"
#include "cases/job/device_choice.h"
#include "core/run/mesh_size.h"
#include "gpu/mpi_network.h"
#include "io/json.h"
#include "io/output/rank_costs.h"
#include "io/text_file.h"

namespace velia {
namespace {

struct TimedSteps {
  int steps = 0;  ///< Zero if the case did not fit.
  double seconds = 0;
  double cells = 0;
  double peak_bytes = 0;  ///< Of any rank.
  RankCosts costs;
};

/// With no number of steps, it takes as many as fill the time.
TimedSteps time_steps(const Case& setup, const Device& device, int steps, double seconds) {
  // The first steps are checked, which later ones seldom are.
  constexpr int kFirstSteps = 4;
  // Enough to adapt the mesh once.
  constexpr int kLeastSteps = 16;
  const Communicator& ranks = device.ranks;
  if (ranks.any(!memory_obstacle(setup, device).empty())) return {};
  Simulation simulation(setup, device);
  for (int step = 0; step < kFirstSteps; ++step) simulation.step();
  simulation.rank_account() = RankAccount(ranks);
  TimedSteps timing;
  const Stopwatch stopwatch;
  const auto goes_on = [&] {
    if (steps > 0) return timing.steps < steps;
    return timing.steps < kLeastSteps || ranks.from_first(stopwatch.seconds()) < seconds;
  };
  for (; goes_on() && simulation.step(); ++timing.steps)
    timing.cells += static_cast<double>(simulation.progress().bulk.cells);
  timing.seconds = stopwatch.seconds();
  timing.cells /= timing.steps;
  timing.peak_bytes =
      static_cast<double>(std::ranges::max(ranks.each(simulation.solver().peak_device_bytes())));
  timing.costs = simulation.rank_account().costs();
  return timing;
}

/// By the number of ranks: all, and each power of two below that.
std::map<int, TimedSteps> time_on_fewer(const Case& setup, Device device, double seconds) {
  const Communicator all = device.ranks;
  std::map<int, TimedSteps> timings;
  int steps = 0;
  for (int count = all.size(); count > 0; count = static_cast<int>(std::bit_floor(count - 1U))) {
    const bool takes_part = all.rank() < count;
    device.ranks = join_ranks(takes_part ? "timed" : "idle " + std::to_string(all.rank()));
    const TimedSteps timing =
        all.from_first(takes_part ? time_steps(setup, device, steps, seconds) : TimedSteps{});
    if (timing.steps == 0) break;
    steps = timing.steps;
    timings[count] = timing;
  }
  return timings;
}

Json print_scaling(const std::string& name, const std::map<int, TimedSteps>& timings) {
  constexpr double kMillion = 1e6;
  Json json = Json::array();
  if (timings.empty()) {
    fmt::print("\n{}: too large for the free memory\n", name);
    return json;
  }
  const auto& [fewest, first] = *timings.begin();
  fmt::print("\n{}: {:.0f} cells, {} steps. For a step on the busiest rank:\n", name, first.cells,
             first.steps);
  fmt::print(
      "ranks  seconds  speed-up  efficiency  imbalance  memory MB  rounds  messages  "
      "sent MB  gathers  gathered MB\n");
  for (const auto& [ranks, timing] : timings) {
    const double speed_up = first.seconds / timing.seconds;
    const NetworkCounts& step = timing.costs.step;
    fmt::print(
        "{:5} {:8.4f} {:9.2f} {:10.0f}% {:9.0f}% {:10.0f} {:7.0f} {:9.0f} {:8.2f} {:8.0f} "
        "{:12.2f}\n",
        ranks, timing.seconds / timing.steps, speed_up, 100 * speed_up * fewest / ranks,
        100 * timing.costs.imbalance, timing.peak_bytes / kMillion, step.exchanges, step.messages,
        step.message_bytes / kMillion, step.gathers, step.gathered_bytes / kMillion);
    json.push_back({{"ranks", ranks},
                    {"cells", timing.cells},
                    {"cell_steps_per_second", timing.cells * timing.steps / timing.seconds},
                    {"speed_up", speed_up},
                    {"peak_device_bytes", timing.peak_bytes}});
    add_rank_costs(json.back(), timing.costs);
  }
  std::fflush(stdout);
  return json;
}

}  // namespace

void bench_scaling(const BenchOptions& options, const Communicator& ranks) {
  const Device device = device_of_rank(options.device.request, options.device.threads, ranks);
  if (ranks.is_first()) fmt::print("Device: {}\n", description_of(device));
  Json json{{"version", VELIA_VERSION},
            {"device", device.label()},
            {"device_name", device.name},
            {"threads", device.threads},
            {"ranks", ranks.size()}};
  for (const BenchmarkSize& size : benchmark_sizes()) {
    const Case setup = benchmark_case(size.geometry, size.cells_per_diameter, size.uniform);
    if (size.geometry != Geometry::three_d || estimate_mesh(setup).cells > options.most_cells)
      continue;
    const std::map<int, TimedSteps> timings = time_on_fewer(setup, device, options.seconds);
    if (ranks.is_first()) json["scaling"][size.name()] = print_scaling(size.name(), timings);
  }
  if (ranks.is_first() && !options.json_path.empty()) write_text(options.json_path, text_of(json));
}

}  // namespace velia

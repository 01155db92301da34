// velia bench
#include <fmt/format.h>

#include <set>

#include "app/commands.h"
#include "cases/benchmark.h"
#include "cases/job/device_choice.h"
#include "cases/job/progress_line.h"
#include "core/run/mesh_size.h"
#include "core/run/simulation.h"
#include "gpu/errors.h"
#include "gpu/mpi_network.h"
#include "io/json.h"
#include "io/text_file.h"

namespace velia {
namespace {

/// Returns the cell-steps and the seconds that they took.
std::pair<double, double> step_for(Simulation& simulation, double seconds, int least_steps = 1) {
  const double before = simulation.progress().cell_steps;
  const Stopwatch stopwatch;
  for (int steps = 1; simulation.step(); ++steps) {
    if (steps >= least_steps && stopwatch.seconds() >= seconds) break;
  }
  return {simulation.progress().cell_steps - before, stopwatch.seconds()};
}

/// The best of several runs, in bytes a second.
double bandwidth_of(const Workload& workload, double seconds) {
  // The first may be that which maps the memory.
  constexpr int kLeastRuns = 4;
  double shortest = kUnlimited;
  const Stopwatch total;
  for (int runs = 0; runs < kLeastRuns || total.seconds() < seconds; ++runs) {
    const Stopwatch once;
    workload.run();
    shortest = std::min(shortest, once.seconds());
  }
  return workload.bytes / shortest;
}

Json measure(const Case& setup, const Device& device, double seconds) {
  Simulation simulation(setup, device);
  simulation.step();
  // A step that is checked takes twice as long, so one or two would tell little.
  constexpr int kLeastSteps = 8;
  const auto [cell_steps, taken] = step_for(simulation, seconds, kLeastSteps);
  // Timing the phases makes the host wait for each, so it has steps of its own.
  simulation.solver().start_profile();
  const double profiled = step_for(simulation, seconds / 3).second;
  const Progress& progress = simulation.progress();
  const auto steps = static_cast<double>(progress.step);
  Json json{{"cells", progress.bulk.cells},
            {"cell_steps_per_second", cell_steps / taken},
            {"pressure_iterations", progress.pressure_iterations / steps},
            {"viscous_iterations", progress.viscous_iterations / steps},
            {"bytes_per_cell", static_cast<double>(simulation.solver().peak_device_bytes()) /
                                   static_cast<double>(progress.bulk.cells)}};
  for (const auto& [phase, time] : simulation.solver().profile())
    json["phase_shares"][phase] = time / profiled;
  const std::vector<Workload> workloads = simulation.workloads();
  const double copy = bandwidth_of(workloads.front(), seconds / 20);
  json["copy_bytes_per_second"] = copy;
  for (const Workload& workload : std::span(workloads).subspan(1)) {
    if (workload.bytes > 0)
      json["shares_of_copy_bandwidth"][workload.name] = bandwidth_of(workload, seconds / 20) / copy;
  }
  return json;
}

std::string percentages(const Json& shares) {
  std::string text;
  for (const auto& entry : shares.items())
    text += fmt::format("  {} {:.0f}%", entry.key(), 100 * entry.value().get<double>());
  return text;
}

void print(const std::string& name, const Json& json) {
  const auto number = [&](const char* key) { return json[key].get<double>(); };
  fmt::print("\n{}: {:.0f} cells, {:.2f} million cell-steps a second, {:.0f} bytes a cell\n", name,
             number("cells"), number("cell_steps_per_second") / 1e6, number("bytes_per_cell"));
  fmt::print("  iterations a step:  pressure {:.1f}  viscous {:.1f}\n",
             number("pressure_iterations"), number("viscous_iterations"));
  fmt::print("  time:{}\n", percentages(json["phase_shares"]));
  fmt::print("  traffic, of a copy's {:.1f} GB/s:{}\n", number("copy_bytes_per_second") / 1e9,
             percentages(json["shares_of_copy_bandwidth"]));
  std::fflush(stdout);
}

double cell_steps_per_second(const Case& setup, const Device& device, double seconds) {
  // The first steps are checked, which later ones seldom are.
  constexpr int kFirstSteps = 4;
  Simulation simulation(setup, device);
  for (int step = 0; step < kFirstSteps; ++step) simulation.step();
  const auto [cell_steps, taken] = step_for(simulation, seconds);
  return cell_steps / taken;
}

/// Against all the threads, as a single run has them, and against one, as each of a study's has.
Json measure_crossovers(const Device& gpu, const BenchOptions& options) {
  Json json;
  for (const int threads : std::set{1, cpu_device(options.device.threads).threads}) {
    const Device cpu = cpu_device(threads);
    const auto speed_up = [&](const Case& setup) {
      return cell_steps_per_second(setup, gpu, options.seconds / 3) /
             cell_steps_per_second(setup, cpu, options.seconds / 3);
    };
    const double cells = find_crossover(speed_up, options.most_cells);
    json[std::to_string(threads)] = cells;
    fmt::print("{} is faster than {} CPU thread{} {}\n", gpu.label(), threads,
               threads > 1 ? "s" : "",
               cells < kMostCells ? fmt::format("from {:.2g} cells on", cells) : "at no size");
    std::fflush(stdout);
    try {
      record_crossover(gpu, cpu, cells);
    } catch (const RunError& error) {
      fmt::print(stderr, "warning: later runs will not know this: {}\n", error.what());
    }
  }
  fmt::print("Later runs choose their device by {}\n", crossover_file().string());
  return json;
}

}  // namespace

int bench_command(const BenchOptions& options) {
  if (const Communicator ranks = join_ranks("bench"); !ranks.is_alone()) {
    return with_one_voice(ranks, [&] {
      bench_scaling(options, ranks);
      return exit_status::kFinished;
    });
  }
  const Device device = choose_device(options.device.request, options.device.threads);
  fmt::print("Device: {} ({})\n", device.label(), device.name);
  Json json{{"version", VELIA_VERSION},
            {"device", device.label()},
            {"device_name", device.name},
            {"threads", device.threads}};
  if (device.kind == DeviceKind::cuda)
    json["crossover_cells"] = measure_crossovers(device, options);
  for (const BenchmarkSize& size : benchmark_sizes()) {
    const std::string name = size.name();
    const Case setup = benchmark_case(size.geometry, size.cells_per_diameter, size.uniform);
    const MeshSize mesh = estimate_mesh(setup);
    if (mesh.cells > options.most_cells) continue;
    if (mesh.bytes > static_cast<double>(free_memory(device))) {
      fmt::print("\n{}: too large for the free memory\n", name);
      continue;
    }
    print(name, json["cases"][name] = measure(setup, device, options.seconds));
  }
  if (!options.json_path.empty()) write_text(options.json_path, text_of(json));
  return exit_status::kFinished;
}

}  // namespace velia

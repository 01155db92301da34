// Google Benchmark's view of each main kernel, in 2D and 3D, on the default device.
#include <benchmark/benchmark.h>

#include "cases/benchmark.h"
#include "core/run/simulation.h"

namespace velia {
namespace {

void register_workloads(const std::string& prefix, Simulation& simulation) {
  constexpr int kWarmUpSteps = 5;
  for (int step = 0; step < kWarmUpSteps; ++step) simulation.step();
  const std::int64_t cells = simulation.progress().bulk.cells;
  for (const Workload& workload : simulation.workloads()) {
    const auto time = [workload, cells](benchmark::State& state) {
      for ([[maybe_unused]] auto repeat : state) workload.run();
      state.SetItemsProcessed(state.iterations() * cells);
      if (workload.bytes > 0)
        state.SetBytesProcessed(state.iterations() * static_cast<std::int64_t>(workload.bytes));
    };
    benchmark::RegisterBenchmark((prefix + workload.name).c_str(), time)
        ->UseRealTime()
        ->Unit(benchmark::kMicrosecond);
  }
}

}  // namespace
}  // namespace velia

int main(int count, char** arguments) try {
  benchmark::Initialize(&count, arguments);
  velia::Simulation plane(velia::benchmark_case(velia::Geometry::axisymmetric, 256, false));
  velia::Simulation space(velia::benchmark_case(velia::Geometry::three_d, 32, false));
  velia::register_workloads("2d/", plane);
  velia::register_workloads("3d/", space);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}

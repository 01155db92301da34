#include "cases/job/device_choice.h"

#include "cases/benchmark.h"
#include "tests/support/program.h"

namespace velia {
namespace {

/// A GPU whose step takes as long as `latency` cells take the CPU, plus a share of the CPU's time.
double crossover_with(double latency, double share) {
  const auto speed_up = [&](const Case& setup) {
    const double cells = estimate_mesh(setup).cells;
    return cells / (latency + share * cells);
  };
  return find_crossover(speed_up, 5e6);
}

TEST(Crossover, IsFoundOverDecades) {
  for (const double latency : {1e3, 2e4, 3e5, 2e7})
    EXPECT_NEAR(crossover_with(latency, 0.02) / (latency / 0.98), 1, 0.1) << latency;
}

TEST(Crossover, IsNeverForAGpuThatIsSlowerWhenFull) {
  EXPECT_EQ(crossover_with(1e3, 2), kMostCells);
}

class CrossoverFile : public ProgramTest {};

TEST_F(CrossoverFile, KeepsEachMeasurementAndSurvivesDamage) {
  setenv("XDG_CACHE_HOME", at("cache").c_str(), 1);
  Device gpu;
  gpu.name = "One model";
  Device other;
  other.name = "Another";
  EXPECT_FALSE(crossover_of(gpu, cpu_device(1)).is_measured);
  record_crossover(gpu, cpu_device(1), 2e4);
  record_crossover(gpu, cpu_device(16), 4e5);
  EXPECT_EQ(crossover_of(gpu, cpu_device(2)).cells, 2e4);
  EXPECT_EQ(crossover_of(gpu, cpu_device(12)).cells, 4e5);
  EXPECT_FALSE(crossover_of(other, cpu_device(1)).is_measured);
  write("cache/velia/crossover.json", "{ \"One");
  EXPECT_FALSE(crossover_of(gpu, cpu_device(1)).is_measured);
  record_crossover(gpu, cpu_device(1), 5e4);
  EXPECT_EQ(crossover_of(gpu, cpu_device(1)).cells, 5e4);
  unsetenv("XDG_CACHE_HOME");
}

}  // namespace
}  // namespace velia

#include "cases/benchmark.h"

#include <fmt/format.h>

#include "cases/problems/problem.h"
#include "core/case/case_keys.h"
#include "core/run/mesh_size.h"

namespace velia {

std::string BenchmarkSize::name() const {
  return fmt::format("{} {} {}", geometry == Geometry::three_d ? "3D" : "2D",
                     uniform ? "uniform" : "adaptive", cells_per_diameter);
}

std::vector<BenchmarkSize> benchmark_sizes() {
  constexpr Geometry kAxis = Geometry::axisymmetric;
  constexpr Geometry kSpace = Geometry::three_d;
  return {{kAxis, 64, false},  {kAxis, 1024, false}, {kAxis, 256, true},   {kSpace, 32, false},
          {kSpace, 96, false}, {kSpace, 128, false}, {kSpace, 320, false}, {kSpace, 40, true},
          {kSpace, 64, true},  {kSpace, 88, true}};
}

Case benchmark_case(Geometry geometry, int cells_per_diameter, bool uniform) {
  Node root =
      parse_document("problem = 'bubble'\nBo = 116\nGa = 13.95\ntime.end = 100", "benchmark");
  override_key(root, "geometry=" + kGeometryNames.at(static_cast<int>(geometry)));
  override_key(root, "cells_per_diameter=" + std::to_string(cells_per_diameter));
  Case setup = read_problem(root).setup;
  if (!uniform) return setup;
  setup.mesh.coarsest = setup.mesh.finest;
  const bool is_whole = geometry == Geometry::three_d;
  setup.domain.size = {4, 2, is_whole ? 2.0 : 0.0};
  setup.domain.origin = {-2, is_whole ? -1.0 : 0.0, is_whole ? -1.0 : 0.0};
  return setup;
}

double find_crossover(const std::function<double(const Case&)>& speed_up, double most_cells) {
  constexpr int kCoarsest = 64;
  constexpr int kFinest = 16384;
  struct Speed {
    double cells;
    double slowness;  ///< The GPU's time over the CPU's.
  };
  std::vector<Speed> timings;
  for (int resolution = kCoarsest; resolution <= kFinest; resolution *= 4) {
    const Case setup = benchmark_case(Geometry::axisymmetric, resolution, false);
    const double cells = estimate_mesh(setup).cells;
    if (timings.size() >= 2 && (timings.back().slowness <= 1 || cells > most_cells)) break;
    timings.push_back({cells, 1 / speed_up(setup)});
  }
  // A GPU's step takes a fixed time and one for each cell: slowness = latency / cells + share.
  const Speed small = timings[timings.size() - 2];
  const Speed large = timings.back();
  const double latency = (small.slowness - large.slowness) / (1 / small.cells - 1 / large.cells);
  const double share = large.slowness - latency / large.cells;
  if (share >= 1) return large.slowness <= 1 ? large.cells : kMostCells;
  return latency > 0 ? latency / (1 - share) : small.cells * small.slowness;
}

}  // namespace velia

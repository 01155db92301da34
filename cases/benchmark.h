// The fixed cases that speed is measured on.
#pragma once

#include <functional>

#include "core/case/case.h"

namespace velia {

struct BenchmarkSize {
  Geometry geometry;
  int cells_per_diameter;
  bool uniform;

  [[nodiscard]] std::string name() const;
};

/// Those that `velia bench` times.
std::vector<BenchmarkSize> benchmark_sizes();

/// The bubble at Bo = 116 and Ga = 13.95. On a `uniform` mesh it fills a box four diameters long.
Case benchmark_case(Geometry geometry, int cells_per_diameter, bool uniform);

/// The cells from which a GPU wins, given how many times faster than the CPU it runs a case. It
/// tries ever larger ones, of `most_cells` at most. A GPU that never will gets the largest mesh's.
double find_crossover(const std::function<double(const Case&)>& speed_up, double most_cells);

}  // namespace velia

#include "cases/benchmark.h"

#include "cases/problems/problem.h"
#include "core/case/case_keys.h"

namespace velia {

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

}  // namespace velia

#include "core/run/solver.h"

namespace velia {

Layout layout_of(const Case& setup) {
  Layout layout;
  layout.dimensions = setup.dimensions();
  layout.axisymmetric = setup.geometry == Geometry::axisymmetric;
  layout.origin = setup.domain.origin;
  layout.size = setup.domain.size;
  for (int axis = 0; axis < layout.dimensions; ++axis) {
    layout.periodic[axis] = setup.boundary_type(axis, false) == BoundaryType::periodic;
  }
  return with_finest_cell(layout, setup.mesh.finest);
}

std::unique_ptr<Solver> make_solver(const Case& setup, const Layout& layout,
                                    const Variables& variables, const Device& device) {
#ifdef VELIA_HAS_CUDA
  if (device.kind == DeviceKind::cuda)
    return on_cuda::make_tree_solver(setup, layout, variables, device);
#endif
  return on_cpu::make_tree_solver(setup, layout, variables, device);
}

}  // namespace velia

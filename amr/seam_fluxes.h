// The part of an elliptic operator that crosses the seams.
#pragma once

#include "amr/elliptic_operator.h"
#include "amr/loops.h"

namespace velia::VELIA_BACKEND {

/// Adds `sign` times what leaves each cell through its seams to `result`.
template <int Dim, class T>
void apply_on_seams(const Tree<Dim>& tree, const EllipticOperator matrix, const CellView<T> x,
                    float sign, const CellView<float> result) {
  for (int axis = 0; axis < Dim; ++axis) {
    const Seams<Dim> seams = tree.seams(axis);
    for_each_seam(tree.queue(), seams, "operator on seams",
                  [=] VELIA_KERNEL(const Seam<Dim>& seam) {
                    const Seam<Dim>& coming = seams.after(seam);
                    prefetch_values(x[coming.coarse_cell], result[coming.coarse_cell]);
                    for (int part = 0; part < Seam<Dim>::kParts; part += 2) {
                      prefetch_values(matrix.conductance.component(axis)[coming.fine_face(part)],
                                      x[coming.fine_cell(part)], result[coming.fine_cell(part)]);
                    }
                    const auto fluxes = seam.fluxes(matrix.conductance.component(axis), x);
                    for (int part = 0; part < Seam<Dim>::kParts; ++part) {
                      const float flux = sign * static_cast<float>(fluxes[part]);
                      result[seam.coarse_cell] += flux;
                      result[seam.fine_cell(part)] -= flux;
                    }
                  });
  }
}

}  // namespace velia::VELIA_BACKEND

// From the faces of a coarse cell to those of the 2^Dim cells that cover it. Values are averages
// over faces, so the fine faces of a coarse face always carry exactly its flux.
#pragma once

#include "amr/field.h"

namespace velia::VELIA_BACKEND {

/// The values on the fine faces of one plane, in the order of `unravel_layer`.
template <int Dim>
using FineFaces = Vec<double, kChildren<Dim> / 2>;

/// The fine faces of the coarse face `index`: its value and a central slope of zero mean.
template <int Dim>
VELIA_DEVICE FineFaces<Dim> split_face(const CellView<double>& component, const Site<Dim>& site,
                                       const Index<Dim>& index, int axis) {
  auto fine = FineFaces<Dim>::filled(component.read(site, index));
  int bit = 0;
  for (int across = 0; across < Dim; ++across) {
    if (across == axis) continue;
    const double change = component.read(site, shifted(index, across, 1)) -
                          component.read(site, shifted(index, across, -1));
    // The halves' centres are a quarter of a cell either way; the outer half of a ring is larger.
    const double lean = across == 1 ? cell_at(site, index).taper() / 4 : 0.0;
    for (int part = 0; part < kChildren<Dim> / 2; ++part) {
      fine[part] += change / 8 * ((has_bit(part, bit) ? 1 : -1) - lean);
    }
    ++bit;
  }
  return fine;
}

/// The fine faces in the middle of the coarse cell `index`, given those of its low and high faces.
/// The mean is cubic along the axis, since second differences of it enter the viscous stress.
template <int Dim>
VELIA_DEVICE FineFaces<Dim> middle_faces(const CellView<double>& component, const Site<Dim>& site,
                                         const Index<Dim>& index, int axis,
                                         const FineFaces<Dim>& low, const FineFaces<Dim>& high) {
  const auto value = [&](int steps) { return component.read(site, shifted(index, axis, steps)); };
  const double bulge = (value(0) + value(1) - value(-1) - value(2)) / 16;
  return 0.5 * (low + high) + FineFaces<Dim>::filled(bulge);
}

}  // namespace velia::VELIA_BACKEND

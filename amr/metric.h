// A tile's geometry in single precision, for the kernels that work in it.
#pragma once

#include "amr/field.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct Metric {
  Vec<float, Dim> inverse_spacing;
  float box;
  float first_ring;
  float ring_step;  ///< Zero unless the flow is axisymmetric.

  VELIA_DEVICE explicit Metric(const Site<Dim>& site)
      : inverse_spacing{},
        box(static_cast<float>(site.box)),
        first_ring(static_cast<float>(site.ring(site.corner[1]))),
        ring_step(static_cast<float>(site.ring_slope * site.spacing[1])) {
    for (int axis = 0; axis < Dim; ++axis) {
      inverse_spacing[axis] = static_cast<float>(site.inverse_spacing[axis]);
    }
  }

  /// `within` cells above the low side of a cell.
  [[nodiscard]] VELIA_DEVICE float ring(const Cell<Dim>& cell, float within = 0.5F) const {
    if constexpr (Dim == 3) return 1;
    return std::abs(first_ring + ring_step * (static_cast<float>(cell.index(1)) + within));
  }

  [[nodiscard]] VELIA_DEVICE float ring(const Face<Dim>& face) const {
    return ring(face.above, face.axis == 1 ? 0.0F : 0.5F);
  }

  /// The ring over r^2 on a radial face, which the hoop stress takes, and otherwise zero.
  [[nodiscard]] VELIA_DEVICE float hoop(const Face<Dim>& face) const {
    if (Dim == 3 || face.axis != 1) return 0;
    return block::zero_if(ring(face) == 0, square(ring_step * inverse_spacing[1]) / ring(face));
  }
};

/// The mean of the four cells around the edge on the low side of `face` along `direction`.
template <int Dim>
VELIA_DEVICE float mean_at_edge(const CellView<float>& field, const Face<Dim>& face,
                                int direction) {
  return (mean_at(field, face) + mean_at(field, face.moved(direction, -1))) / 2;
}

}  // namespace velia::VELIA_BACKEND

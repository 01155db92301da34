// What joins a face to the next one down a direction: the viscosity's part, and the damping's.
#pragma once

#include "amr/metric.h"
#include "core/flow/viscosity.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
VELIA_DEVICE float stiffness_of(const ViscosityView<Dim>& viscosity, const Metric<Dim>& metric,
                                const Face<Dim>& face, int direction) {
  if (direction == face.axis) return 2 * viscosity.in(face.below()) * metric.ring(face.below());
  return viscosity.beside(face, direction) * metric.ring(face.above, 0);
}

template <int Dim>
VELIA_DEVICE float stiffness_of(const CellView<float>& damping, const Metric<Dim>& metric,
                                const Face<Dim>& face, int direction) {
  if (direction == face.axis) return 2 * damping[face.below()] * metric.ring(face.below());
  return mean_at_edge(damping, face, direction) * metric.ring(face.above, 0);
}

/// mu times the area over the length of the link from a face to the next one, `step` along a
/// direction. It lacks the factor 2 of a normal stress, half of which a wall leaves to the
/// pressure.
template <int Dim>
VELIA_DEVICE float link_of(const ViscosityView<Dim>& viscosity, const Metric<Dim>& metric,
                           const Face<Dim>& face, int direction, int step) {
  const float stiffness =
      stiffness_of(viscosity, metric, face.moved(direction, step > 0 ? 1 : 0), direction);
  return (direction == face.axis ? 0.5F : 1.0F) * stiffness * metric.box *
         square(metric.inverse_spacing[direction]);
}

}  // namespace velia::VELIA_BACKEND

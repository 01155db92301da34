// What the walls of solids change in a cell's or a face's equation.
#pragma once

#include "core/flow/stiffness.h"
#include "core/solids/walls.h"

namespace velia::VELIA_BACKEND {

/// The force on a live face that its links to dead ones lack, since they end sooner, at the wall.
template <class Velocity, int Dim>
VELIA_DEVICE float wall_drag(const WallView& walls, const ViscosityView<Dim>& viscosity,
                             const Velocity& velocity, const Metric<Dim>& metric,
                             const Face<Dim>& face) {
  float sum = 0;
  unrolled<2 * Dim>([&](int side) {
    const int step = side % 2 == 1 ? 1 : -1;
    const Face<Dim> other = face.moved(side / 2, step);
    sum += link_of(viscosity, metric, face, side / 2, step) * walls.shortening(face, other) *
           (velocity[other] - velocity[face]);
  });
  return sum;
}

/// The force on a live face that the weights of a slipping wall add. A viscosity has a transposed
/// stress, and the damping has none.
template <bool Transposes, class Stiffness, int Dim>
VELIA_DEVICE float slip_relief(const SlipView& slip, const Stiffness& stiffness,
                               const FaceView<float>& velocity, const Metric<Dim>& metric,
                               const Face<Dim>& face) {
  const auto slope = [&](const Face<Dim>& at, int direction) {
    return (velocity[at] - velocity[at.moved(direction, -1)]) * metric.inverse_spacing[direction];
  };
  const float inverse_mass = 1 / slip.mass[face];
  float sum = 0;
  unrolled<Dim>([&](int direction) {
    const auto excess = [&](const Face<Dim>& at) {
      float strain = slope(at, direction);
      if (Transposes && direction != face.axis)
        strain += slope(at.above.low_face(direction), face.axis);
      return (slip.link(at, direction) * inverse_mass - 1) *
             stiffness_of(stiffness, metric, at, direction) * strain;
    };
    sum += (excess(face.moved(direction, 1)) - excess(face)) * metric.inverse_spacing[direction];
  });
  return metric.box * sum;
}

/// Navier's friction on the open share of a face, per unit of the speed at which it slips.
template <int Dim>
VELIA_DEVICE float slip_friction(const SlipView& slip, const ViscosityView<Dim>& viscosity,
                                 const Metric<Dim>& metric, const Face<Dim>& face) {
  return slip.friction[face] * viscosity.on(face) * metric.box * metric.ring(face);
}

/// How many times as much pressure it takes to drive a flow out of a cut cell as out of a whole
/// one: its faces are narrower, and a wall that is near them holds them back. It errs low by half,
/// since two small cells that share a face would otherwise both answer for it.
template <int Dim>
VELIA_DEVICE float confinement(const WallView& walls, const Cell<Dim>& cell) {
  constexpr float kNearest = 0.01F;
  float mobility = 0;
  unrolled<2 * Dim>([&](int side) {
    const Face<Dim> face = cell.moved(side / 2, side % 2).low_face(side / 2);
    const float shortening = 1 / clamped(walls.grip[face], kNearest, 1.0F) - 1;
    mobility += walls.aperture[face] / (2 * Dim + shortening);
  });
  return 1 / clamped(2 * mobility, kNearest, 1.0F);
}

/// Likewise where a wall may slip. Only the pressure keeps the fluid out of that, and a wave k of
/// it drives p / (2 mu k) as through a free surface. The longest wave has the walls' `friction`,
/// k^2.
template <int Dim>
VELIA_DEVICE float slipping_confinement(const WallView& walls, const CellView<float>& friction,
                                        const Cell<Dim>& cell) {
  if (!walls.slip.is_free(walls.solid.at(cell)) || norm(walls.area_in(cell, walls.aperture)) == 0)
    return confinement(walls, cell);
  return lesser(2 * std::sqrt(friction.at(cell)) * static_cast<float>(cell.spacing(0)), 1.0F);
}

/// The volume that leaves a cell through its live faces in unit time.
template <class Velocity, int Dim>
VELIA_DEVICE double open_outflow(const WallView& walls, const Velocity& velocity,
                                 const Cell<Dim>& cell, float less = 0) {
  double sum = 0;
  unrolled<Dim>([&](int axis) {
    const auto flux = [&](const Face<Dim>& face) {
      return (walls.aperture[face] - less) * double{velocity[face]} * face.area();
    };
    sum += flux(cell.high_face(axis)) - flux(cell.low_face(axis));
  });
  return sum;
}

/// What of that a sliding wall passes on through dead faces. The wall's own flow has no divergence
/// if it is rigid, and otherwise that of its expression.
template <int Dim>
VELIA_DEVICE double sliding_outflow(const WallView& walls, const Cell<Dim>& cell) {
  return block::zero_if(!walls.is_live(cell),
                        open_outflow(walls, walls.sliding, cell, walls.open.at(cell)));
}

}  // namespace velia::VELIA_BACKEND

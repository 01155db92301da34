// Along a periodic axis with no wall, nothing but inertia resists a motion of everything at once.
// In a creeping flow the least error in the sum of the forces would drive it. So that one equation
// is replaced by the conservation of momentum.
#include "amr/loops.h"
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Fluids with no density keep their mean velocity.
Mixture inertia_of(const Case::Fluids& fluids) {
  return fluids.liquid.density + fluids.gas.density > 0 ? Mixture(fluids) : Mixture({}, {}, {});
}

/// Calls `finish(momentum, mass)` on the device.
template <int Dim, class Finish>
void sum_momentum(Flow<Dim>& flow, const FaceView<double> velocity, const Finish finish) {
  using Sums = Tally<Dim + 1, 0>;
  const CellView<double> fraction = flow.interface.fraction.view();
  const Mixture inertia = inertia_of(flow.setup.fluids);
  reduce_cells<Sums>(
      flow.tree, flow.tree.leaves(), "sum momentum",
      [=] VELIA_KERNEL(const Cell<Dim>& cell, Sums& tally) {
        const double mass = inertia.density(fraction.at(cell)) * cell.volume();
        unrolled<Dim>(
            [&](int axis) { tally.add(axis, cell.n, mass * mean_at(velocity, cell, axis)); });
        tally.add(Dim, cell.n, mass);
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        Point<3> momentum{};
        for (int axis = 0; axis < Dim; ++axis) momentum[axis] = totals.sum(axis);
        finish(momentum, totals.sum(Dim));
      });
}

struct KeepMomentum {
  Floating* floating;
  Point<3> impulse;

  VELIA_DEVICE void operator()(const Point<3>& momentum, double /*mass*/) const {
    floating->momentum = momentum + impulse;
  }
};

struct FindShift {
  Floating* floating;
  double share;  ///< Of the momentum that is due.

  VELIA_DEVICE void operator()(const Point<3>& momentum, double mass) const {
    floating->shift = (1 / mass) * (share * (floating->momentum + floating->impulse) - momentum);
  }
};

struct AddImpulse {
  Floating* floating;
  double interval;
  bool is_first;

  VELIA_DEVICE void operator()(const Point<3>& force, double /*mass*/) const {
    floating->impulse = (is_first ? Point<3>{} : floating->impulse) + interval * force;
  }
};

struct FindAcceleration {
  Floating* floating;

  VELIA_DEVICE void operator()(const Point<3>& force, double mass) const {
    floating->acceleration = (1 / mass) * force;
  }
};

/// Calls `finish(force, mass)` on the device.
template <int Dim, class Finish>
void sum_force(Flow<Dim>& flow, const Finish finish) {
  using Sums = Tally<Dim + 1, 0>;
  const FaceView<float> force = flow.force.view();
  const CellView<float> content = flow.content.view();
  const Mixture inertia = inertia_of(flow.setup.fluids);
  reduce_cells<Sums>(
      flow.tree, flow.tree.leaves(), "sum forces",
      [=] VELIA_KERNEL(const Cell<Dim>& cell, Sums& tally) {
        unrolled<Dim>([&](int axis) { tally.add(axis, cell.n, force.at(cell.low_face(axis))); });
        tally.add(Dim, cell.n, inertia.density(content.at(cell)) * cell.volume());
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        Point<3> total{};
        for (int axis = 0; axis < Dim; ++axis) total[axis] = totals.sum(axis);
        finish(total, totals.sum(Dim));
      });
}

/// The time for which a force adds to the momentum.
double pushing_time(const Case::Fluids& fluids, const Step& step) {
  return fluids.liquid.density + fluids.gas.density > 0 ? step.dt : 0.0;
}

}  // namespace

Vec<bool, 3> floating_axes(const Case& setup) {
  Vec<bool, 3> floats{};
  if (setup.fluids.has_fixed_interface || setup.has_wall() ||
      setup.has_side(BoundaryType::velocity) || !setup.is_sealed())
    return floats;
  // A contact line may pull along its side.
  for (const Boundary& side : setup.boundary) {
    if (side.contact_angle != 90) return floats;
  }
  for (int axis = 0; axis < setup.dimensions(); ++axis)
    floats[axis] = setup.boundary_type(axis, false) == BoundaryType::periodic;
  return floats;
}

template <int Dim>
void keep_momentum(Flow<Dim>& flow, const Step& step) {
  Point<3> impulse{};
  for (int axis = 0; axis < Dim; ++axis) {
    const Expression given = flow.library.load(flow.setup.fluids.force.at(axis), Scope::mixture);
    impulse[axis] = given.constant * flow.setup.volume() * pushing_time(flow.setup.fluids, step);
  }
  sum_momentum(flow, flow.velocity.view(), KeepMomentum{&flow.scalars.data()->floating, impulse});
}

template <int Dim>
void count_impulse(Flow<Dim>& flow, const Step& step, bool begins) {
  const double time = pushing_time(flow.setup.fluids, step);
  sum_force(flow, AddImpulse{&flow.scalars.data()->floating, begins ? -time : time, begins});
}

template <int Dim>
void balance_force(Flow<Dim>& flow) {
  Floating* floating = &flow.scalars.data()->floating;
  sum_force(flow, FindAcceleration{floating});
  const Vec<bool, 3> floats = flow.floats;
  const FaceView<float> force = flow.force.view();
  const CellView<float> content = flow.content.view();
  const Mixture inertia = inertia_of(flow.setup.fluids);
  for_each_tile(flow.tree, flow.tree.leaves(), "balance force",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  unrolled<Dim>([&](auto axis) {
                    if (!floats[axis]) return;
                    const double acceleration = floating->acceleration[axis];
                    spread_cells(site, [&](const Cell<Dim>& cell) {
                      const Face<Dim> face = cell.low_face(axis);
                      force.at(face) -= static_cast<float>(
                          acceleration * inertia.density(mean_at(content, face)) * face.volume());
                    });
                  });
                });
}

template <int Dim>
void restore_momentum(Flow<Dim>& flow, const Pass<Dim>& pass) {
  Floating* floating = &flow.scalars.data()->floating;
  const FaceView<double> velocity = pass.velocity;
  sum_momentum(flow, velocity, FindShift{floating, pass.is_increment ? 0.0 : 1.0});
  const Vec<bool, 3> floats = flow.floats;
  for_each_tile(
      flow.tree, flow.tree.all(), "restore momentum", [=] VELIA_KERNEL(const Site<Dim>& site) {
        unrolled<Dim>([&](auto axis) {
          if (!floats[axis]) return;
          const double shift = floating->shift[axis];
          spread_cells(site,
                       [&](const Cell<Dim>& cell) { velocity.at(cell.low_face(axis)) += shift; });
        });
      });
}

#define VELIA_INSTANTIATE(Dim)                                \
  template void keep_momentum(Flow<Dim>&, const Step&);       \
  template void count_impulse(Flow<Dim>&, const Step&, bool); \
  template void balance_force(Flow<Dim>&);                    \
  template void restore_momentum(Flow<Dim>&, const Pass<Dim>&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

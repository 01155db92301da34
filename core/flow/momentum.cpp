// The explicit residual of the momentum balance. The pressure and its jump, which nearly cancel,
// are summed in double precision. The rest is a sum of differences, for which single precision is
// ample.
#include "amr/loops.h"
#include "amr/metric.h"
#include "core/flow/flow.h"
#include "core/flow/jump.h"
#include "core/flow/koren.h"

namespace velia::VELIA_BACKEND {
namespace {

/// These give forces per unit of a cell's box, so they hold the ring.
struct Momentum {
  FaceView<float> carried;
  FaceView<float> strained;
  FaceView<float> mass_flux;
  CellView<float> content;
  Mixture mixture;
  float dt;

  /// -div(m u) + u div(m), with the mass fluxes m of the interface's advection. A gas cell that
  /// liquid enters so takes on the liquid's velocity, and never passes its own to the liquid.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE float advection(const Face<Dim>& face, const Metric<Dim>& metric,
                                             float mass, float velocity) const {
    float upwind = 0;
    float slopes = 0;
    float inflow = 0;
    float outflow = 0;
    unrolled<Dim>([&](int direction) {
      Vec<float, 4> changes{};
      unrolled<4>([&](int n) {
        changes[n] = carried[face.moved(direction, n - 1)] - carried[face.moved(direction, n - 2)];
      });
      const auto flux = [&](int steps) {
        const Face<Dim> through = face.above.moved(direction, steps).low_face(direction);
        return (mass_flux[through] + mass_flux[through.moved(face.axis, -1)]) *
               metric.inverse_spacing[direction] / 2;
      };
      const float from_below = greater(flux(0), 0.0F);
      const float from_above = greater(-flux(1), 0.0F);
      const float to_below = greater(-flux(0), 0.0F);
      const float to_above = greater(flux(1), 0.0F);
      upwind += from_above * changes[2] - from_below * changes[1];
      slopes +=
          from_below * koren(changes[0], changes[1]) - from_above * koren(changes[3], changes[2]);
      slopes += to_below * koren(changes[2], changes[1]) - to_above * koren(changes[1], changes[2]);
      inflow += from_below + from_above;
      outflow += to_below + to_above;
    });
    // Only where the interface passes does a step exchange over half the mass. There the scheme
    // falls to first order, and a face whose whole mass is replaced takes the inflow's velocity,
    // with nothing left of its own extrapolation, which would grow.
    const float inverse_mass = 1 / greater(greater(mass, dt * inflow), 1e-30F);
    const float fraction = mean_at(content, face);
    const float renewal =
        block::zero_if(fraction == 0, greater(2 * dt * inflow * inverse_mass - 1, 0.0F));
    const float smoothness =
        clamped(2 - 2 * dt * greater(inflow, outflow) * inverse_mass, 0.0F, 1.0F);
    return mass * ((upwind + smoothness * slopes) * inverse_mass +
                   renewal * (carried[face] - velocity) / dt);
  }

  /// div(mu (grad u + grad u^T)).
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE float viscous(const Face<Dim>& face, const Metric<Dim>& metric) const {
    const auto slope = [&](const Face<Dim>& at, int direction) {
      return (strained[at] - strained[at.moved(direction, -1)]) * metric.inverse_spacing[direction];
    };
    float sum = 0;
    unrolled<Dim>([&](int direction) {
      // On the low side of a face's control volume.
      const auto stress = [&](const Face<Dim>& at) {
        if (direction == face.axis) {
          return 2 * mixture.viscosity(content[at.below()]) * slope(at, direction) *
                 metric.ring(at.below());
        }
        const float shear = slope(at, direction) + slope(at.above.low_face(direction), face.axis);
        return mixture.viscosity(mean_at_edge(content, at, direction)) * shear *
               metric.ring(at.above, 0);
      };
      sum += (stress(face.moved(direction, 1)) - stress(face)) * metric.inverse_spacing[direction];
    });
    if (Dim == 2 && face.axis == 1) {
      sum -= 2 * mixture.viscosity(mean_at(content, face)) * strained[face] * metric.hoop(face);
    }
    return sum;
  }
};

/// Forces per unit volume that are the same everywhere in each fluid.
template <int Dim>
struct UniformForce {
  Vec<float, Dim> constant;
  Vec<float, Dim> per_density;
};

template <int Dim>
UniformForce<Dim> uniform_force(Flow<Dim>& flow, const Step& step) {
  const Point<Dim> weight = resized<Dim>(flow.setup.fluids.gravity) - hydrostatic_gravity(flow);
  UniformForce<Dim> force{};
  for (int axis = 0; axis < Dim; ++axis) {
    const Expression given = flow.library.load(flow.setup.fluids.force.at(axis), Scope::mixture);
    force.constant[axis] =
        static_cast<float>(given.constant - step.floating_density * weight[axis]);
    force.per_density[axis] = static_cast<float>(weight[axis]);
  }
  return force;
}

template <int Dim>
void sum_on_faces(Flow<Dim>& flow, const Step& step) {
  const Momentum momentum{flow.carried.view(),        flow.strained.view(),
                          flow.mass_flux.view(),      flow.content.view(),
                          Mixture(flow.setup.fluids), static_cast<float>(step.dt)};
  const UniformForce<Dim> uniform = uniform_force(flow, step);
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<float> force = flow.force.view();
  const CellView<double> pressure = flow.pressure.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> jump = flow.interface.jump.view();
  const int* active = flow.interface.active.data();
  const bool advects = flow.setup.solver.momentum_advection;
  for_each_tile(
      flow.tree, flow.tree.face_owners(), "momentum balance",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        const Metric<Dim> metric(site);
        const bool at_interface = active[site.number] != 0;
        unrolled<Dim>([&](auto axis) {
          // A parent's only faces that count are those of a seam.
          if (site.tile->kind == TileKind::parent && !has_bit(site.seams, side_number(axis, false)))
            return;
          const auto on_faces = [&](const auto& body) {
            spread_cells(site, [&](const Cell<Dim>& cell) { body(cell.low_face(axis)); });
          };
          const auto push = [&](const Face<Dim>& face) {
            return block::zero_if(face.on_seam(), -gradient(pressure, face));
          };
          if (at_interface) {
            on_faces([&](const Face<Dim>& face) {
              force.at(face) = static_cast<float>(push(face) + jump_force(jump, fraction, face));
            });
          } else {
            on_faces(
                [&](const Face<Dim>& face) { force.at(face) = static_cast<float>(push(face)); });
          }
          on_faces([&](const Face<Dim>& face) {
            const float density = momentum.mixture.density(mean_at(momentum.content, face));
            // The solve is for what the increment exceeds its extrapolation by.
            const auto guess =
                static_cast<float>(2 * (momentum.strained.at(face) - velocity.at(face)));
            const float body = uniform.constant[axis] +
                               density * (uniform.per_density[axis] - guess / momentum.dt);
            force.at(face) = metric.box * (metric.ring(face) * (force.at(face) + body) +
                                           momentum.viscous(face, metric));
          });
          if (!advects) return;
          on_faces([&](const Face<Dim>& face) {
            const float mass =
                momentum.mixture.density(mean_at(momentum.content, face)) * metric.ring(face);
            force.at(face) +=
                metric.box *
                momentum.advection(face, metric, mass, static_cast<float>(velocity.at(face)));
          });
        });
      });
}

template <int Dim>
void add_given_force(Flow<Dim>& flow, const Expression given, int axis) {
  const CellView<float> force = flow.force.view().component(axis);
  const CellView<float> content = flow.content.view();
  const Mixture mixture(flow.setup.fluids);
  for_each_cell(
      flow.tree, flow.tree.face_owners(), "given force", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        const Face<Dim> face = cell.low_face(axis);
        const float fraction = (content[cell] + content.read(*cell.site, face.below().index())) / 2;
        Locals locals{};
        locals[slot::kFraction] = fraction;
        locals[slot::kDensity] = mixture.density(fraction);
        locals[slot::kViscosity] = mixture.viscosity(fraction);
        force.at(cell) += static_cast<float>(given.at(face.centre(), locals) * face.volume());
      });
}

/// The coarse face takes the seam's pressure gradient. If it is stored in a parent, the fine faces
/// stand for it in the solve, and share its force.
template <int Dim>
void sum_on_seams(Flow<Dim>& flow) {
  const FaceView<float> force = flow.force.view();
  const CellView<double> pressure = flow.pressure.view();
  for_each_seam(flow.tree.queue(), flow.tree.seams(), "force on seams",
                [=] VELIA_KERNEL(const Seam<Dim>& seam) {
                  const CellView<float> component = force.component(seam.axis);
                  const double total = component[seam.coarse_face] -
                                       seam.gradient(pressure) * seam.area * 2 * seam.fine_spacing;
                  component[seam.coarse_face] = static_cast<float>(total);
                  for (int part = 0; part < Seam<Dim>::kParts; ++part) {
                    component[seam.fine_face(part)] =
                        static_cast<float>(total * seam.share(part) / 2);
                  }
                });
}

}  // namespace

template <int Dim>
void sum_forces(Flow<Dim>& flow, const Step& step) {
  sum_on_faces(flow, step);
  for (int axis = 0; axis < Dim; ++axis) {
    const Expression given = flow.library.load(flow.setup.fluids.force.at(axis), Scope::mixture);
    if (!given.is_constant()) add_given_force(flow, given, axis);
  }
  if (flow.setup.has_heat()) add_buoyancy(flow);
  if (flow.setup.varies_tension()) add_traction(flow);
  sum_on_seams(flow);
}

template void sum_forces(Flow<2>&, const Step&);
template void sum_forces(Flow<3>&, const Step&);

}  // namespace velia::VELIA_BACKEND

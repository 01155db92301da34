// The residual of the momentum balance. The pressure and its jump, which nearly cancel,
// are summed in double precision. The rest is a sum of differences, for which single precision is
// ample.
#include "amr/loops.h"
#include "amr/metric.h"
#include "amr/star.h"
#include "core/flow/flow.h"
#include "core/flow/forced_faces.h"
#include "core/flow/jump.h"

namespace velia::VELIA_BACKEND {
namespace {

// These give forces per unit of a cell's box, so they hold the ring.

/// div(mu (grad u + grad u^T)).
template <class Velocity, int Dim>
VELIA_DEVICE float viscous_force(const ViscosityView<Dim>& viscosity, const Velocity& strained,
                                 const Face<Dim>& face, const Metric<Dim>& metric) {
  const auto slope = [&](const Face<Dim>& at, int direction) {
    return (strained[at] - strained[at.moved(direction, -1)]) * metric.inverse_spacing[direction];
  };
  float sum = 0;
  unrolled<Dim>([&](int direction) {
    // On the low side of a face's control volume.
    const auto stress = [&](const Face<Dim>& at) {
      if (direction == face.axis)
        return 2 * viscosity.in(at.below()) * slope(at, direction) * metric.ring(at.below());
      const float shear = slope(at, direction) + slope(at.above.low_face(direction), face.axis);
      return viscosity.beside(at, direction) * shear * metric.ring(at.above, 0);
    };
    sum += (stress(face.moved(direction, 1)) - stress(face)) * metric.inverse_spacing[direction];
  });
  if (Dim == 2 && face.axis == 1)
    sum -= 2 * viscosity.on(face) * strained[face] * metric.hoop(face);
  return sum;
}

/// div(beta grad u), for each component alone: a free surface would shed the transposed part.
template <int Dim>
VELIA_DEVICE float damping_force(const CellView<float>& damping, const FaceView<float>& strained,
                                 const Face<Dim>& face, const Metric<Dim>& metric) {
  float sum = 0;
  unrolled<Dim>([&](int direction) {
    const auto stress = [&](const Face<Dim>& at) {
      const float rise = strained[at] - strained[at.moved(direction, -1)];
      if (direction == face.axis) return 2 * damping[at.below()] * rise * metric.ring(at.below());
      return mean_at_edge(damping, at, direction) * rise * metric.ring(at.above, 0);
    };
    sum += (stress(face.moved(direction, 1)) - stress(face)) *
           square(metric.inverse_spacing[direction]);
  });
  if (Dim == 2 && face.axis == 1)
    sum -= 2 * mean_at(damping, face) * strained[face] * metric.hoop(face);
  return sum;
}

/// strained = share * velocity + earlier_share * previous
template <int Dim>
void strain(Flow<Dim>& flow, const Tiles tiles, const FaceView<double> velocity, double share,
            double earlier_share) {
  const FaceView<double> previous = flow.previous.view();
  const FaceView<float> strained = flow.strained.view();
  for_each_tile(flow.tree, tiles, "strained velocity", [=] VELIA_KERNEL(const Site<Dim>& site) {
    prefetch(site, velocity, previous, strained);
    spread_faces(site, [&](const Face<Dim>& face) {
      strained.at(face) =
          static_cast<float>(share * velocity.at(face) + earlier_share * previous.at(face));
    });
  });
}

template <int Dim>
VELIA_DEVICE double pressure_force(const CellView<double>& pressure, const Face<Dim>& face) {
  return block::zero_if(face.on_seam(), -gradient(pressure, face));
}

template <int Dim>
void add_damping(Flow<Dim>& flow) {
  const CellView<float> damping = flow.damping.view();
  const FaceView<float> strained = flow.strained.view();
  const FaceView<float> force = flow.force.view();
  for_each_tile(flow.tree, flow.tree.finest(), "damping", [=] VELIA_KERNEL(const Site<Dim>& site) {
    const bool is_near = any_cell(site, [&](const Cell<Dim>& cell) {
      float sum = damping[cell];
      unrolled<2 * Dim>(
          [&](int side) { sum += damping[cell.moved(side / 2, side % 2 == 1 ? 1 : -1)]; });
      return sum > 0;
    });
    if (!is_near) return;
    const Metric<Dim> metric(site);
    unrolled<Dim>([&](auto axis) {
      spread_cells(site, [&](const Cell<Dim>& cell) {
        const Face<Dim> face = cell.low_face(axis);
        force.at(face) += metric.box * damping_force(damping, strained, face, metric);
      });
    });
  });
  damp_at_walls(flow);
}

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
void add_on_faces(Flow<Dim>& flow, const Step& step, bool is_as_guessed) {
  const Case::Fluids& fluids = flow.setup.fluids;
  const auto inverse_dt = static_cast<float>(1 / step.dt);
  const auto guessed_leads = static_cast<float>(step.guessed * step.leads_in(step.dt));
  const CellView<float> content = flow.content.view();
  const Mixture mixture(fluids);
  const UniformForce<Dim> uniform = uniform_force(flow, step);
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<double> previous = flow.previous.view();
  const FaceView<float> lead = flow.lead.view();
  const FaceView<float> strained = flow.strained.view();
  const ViscosityView<Dim> viscosity = flow.viscosity.view();
  const FaceView<float> force = flow.force.view();
  const CellView<double> pressure = flow.pressure.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> jump = flow.interface.jump.view();
  const int* active = flow.interface.active.data();
  for_each_tile(
      flow.tree, flow.tree.face_owners(), "momentum balance",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        const Metric<Dim> metric(site);
        prefetch_around(site, pressure);
        const bool at_interface = active[site.number] != 0;
        const auto around = stars<1>(strained, site);
        unrolled<Dim>([&](auto axis) {
          const auto on_faces = [&](const auto& body) {
            spread_forced<decltype(axis)::kValue>(site, body);
          };
          const auto push = [&](const Face<Dim>& face, double per_volume) {
            force.at(face) += metric.box * metric.ring(face) * static_cast<float>(per_volume);
          };
          prefetch_around(site, strained.component(axis));
          prefetch_component(site, axis, lead, force);
          if (at_interface) {
            on_faces([&](const Face<Dim>& face) {
              push(face, pressure_force(pressure, face) + jump_force(jump, fraction, face));
            });
          } else {
            on_faces([&](const Face<Dim>& face) { push(face, pressure_force(pressure, face)); });
          }
          block::Lanes change;
          if (is_as_guessed) {
            on_faces([&](const Face<Dim>& face) {
              change[face.above.n] = guessed_leads * lead.at(face);
            });
          } else {
            on_faces([&](const Face<Dim>& face) {
              change[face.above.n] =
                  static_cast<float>(velocity.at(face) - previous.at(face) - lead.at(face));
            });
          }
          prefetch_around(site, viscosity.points.component(axis));
          if (axis == Dim - 1)
            prefetch_around(site, content, viscosity.points.component(kStressPoints<Dim> - 1));
          on_faces([&](const Face<Dim>& face) {
            const float density = mixture.density(mean_at(content, face));
            const float body =
                uniform.constant[axis] +
                density * (uniform.per_density[axis] - change[face.above.n] * inverse_dt);
            force.at(face) += metric.box * (metric.ring(face) * body +
                                            viscous_force(viscosity, around, face, metric));
          });
        });
      });
}

template <int Dim>
void resist_on_faces(Flow<Dim>& flow, const Step& step, const CellView<double> pressure) {
  const CellView<float> content = flow.content.view();
  const Mixture mixture(flow.setup.fluids);
  const FaceView<float> strained = flow.strained.view();
  const ViscosityView<Dim> viscosity = flow.viscosity.view();
  const FaceView<float> force = flow.force.view();
  const auto rate = static_cast<float>(1 / (step.implicitness * step.dt));
  for_each_tile(
      flow.tree, flow.tree.face_owners(), "resisting forces",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        const Metric<Dim> metric(site);
        unrolled<Dim>([&](auto axis) {
          spread_forced<decltype(axis)::kValue>(site, [&](const Face<Dim>& face) {
            const float body = static_cast<float>(pressure_force(pressure, face)) -
                               mixture.density(mean_at(content, face)) * strained.at(face) * rate;
            force.at(face) = metric.box * (metric.ring(face) * body +
                                           viscous_force(viscosity, strained, face, metric));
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

/// Those that vary from place to place.
template <int Dim>
void add_outside_forces(Flow<Dim>& flow, const Step& step) {
  Vec<Expression, Dim> given{};
  bool is_given = false;
  for (int axis = 0; axis < Dim; ++axis) {
    given[axis] = flow.library.load(flow.setup.fluids.force.at(axis), Scope::mixture);
    is_given = is_given || !given[axis].is_constant();
  }
  if (!is_given && flow.modules.empty()) return;
  if (flow.is_floating()) count_impulse(flow, step, true);
  // The sides have moved the device's clock on to the end of the step.
  const bool turns_clock = is_given && step.sides_vary;
  if (turns_clock) flow.library.publish();
  for (int axis = 0; axis < Dim; ++axis) {
    if (!given[axis].is_constant()) add_given_force(flow, given[axis], axis);
  }
  if (turns_clock) flow.library.publish_time(step.end_time);
  for (const auto& module : flow.modules) module->add_forces();
  if (flow.is_floating()) count_impulse(flow, step, false);
}

template <int Dim>
void add_traction(Flow<Dim>& flow) {
  const FaceView<float> traction = flow.terms.traction->view();
  const FaceView<float> force = flow.force.view();
  for_each_face(flow.tree, flow.tree.finest(), "traction", [=] VELIA_KERNEL(const Face<Dim>& face) {
    force.at(face) += traction.at(face) * static_cast<float>(face.volume());
  });
}

/// The coarse face takes the seam's pressure gradient. If it is stored in a parent, the fine faces
/// stand for it in the solve, and share its force.
template <int Dim>
void sum_on_seams(Flow<Dim>& flow, const CellView<double> pressure) {
  const FaceView<float> force = flow.force.view();
  refresh(flow.tree, kBeside, force);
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
void set_strained(Flow<Dim>& flow, const Step& step) {
  strain(flow, flow.tree.all(), flow.velocity.view(), step.implicitness, 1 - step.implicitness);
}

template <int Dim>
void add_forces(Flow<Dim>& flow, const Step& step, bool is_as_guessed) {
  const Tree<Dim>& tree = flow.tree;
  const FaceView<double> velocity = flow.velocity.view();
  const double share = step.implicitness;
  if (!is_as_guessed) set_strained(flow, step);
  refresh(tree, kBeside, flow.pressure.view());
  add_on_faces(flow, step, is_as_guessed);
  add_wall_drag(flow, false);
  if (step.damping > 0) {
    // Beta acts on the change since the middle of the last step.
    const int level = tree.layout().finest_level;
    strain(flow, joined(tree.finest(), tree.halos(level)), velocity, share, -share);
    strain(flow, tree.boundaries(level), velocity, share, -share);
    refresh(tree, kBeside.in_band(), flow.strained.view());
    add_damping(flow);
  }
  add_outside_forces(flow, step);
  if (flow.terms.traction != nullptr) add_traction(flow);
  if (flow.terms.constraint != nullptr) flow.terms.constraint->add_force(own_pass(flow).multiplier);
  sum_on_seams(flow, flow.pressure.view());
}

template <int Dim>
void sum_resisting_forces(Flow<Dim>& flow, const Step& step, const Pass<Dim>& increment) {
  strain(flow, flow.tree.all(), increment.velocity, step.implicitness, 0);
  refresh(flow.tree, kBeside, increment.pressure);
  resist_on_faces(flow, step, increment.pressure);
  add_wall_drag(flow, true);
  if (step.damping > 0) add_damping(flow);
  if (flow.terms.constraint != nullptr) flow.terms.constraint->add_force(increment.multiplier);
  sum_on_seams(flow, increment.pressure);
}

#define VELIA_INSTANTIATE(Dim)                             \
  template void set_strained(Flow<Dim>&, const Step&);     \
  template void add_forces(Flow<Dim>&, const Step&, bool); \
  template void sum_resisting_forces(Flow<Dim>&, const Step&, const Pass<Dim>&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

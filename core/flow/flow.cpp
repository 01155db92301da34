// The time step.
#include "core/flow/flow.h"

#include <algorithm>
#include <numbers>

#include "core/physics/held_interface/leaks.h"

namespace velia::VELIA_BACKEND {
namespace {

bool is_viscous(const Case& setup, const Step& step) {
  return setup.fluids.liquid.viscosity > 0 || setup.fluids.gas.viscosity > 0 || step.damping > 0;
}

template <int Dim>
void carry_heat(Flow<Dim>& flow, const Step& step) {
  const Case& setup = flow.setup;
  if (setup.fluids.holds_interface) find_leaks(flow, step);
  if (step.interface_interval > 0) transport(flow, step);
  if (setup.changes_phase()) change_phase(flow, step.gas, step.interface_interval);
  survey_heat(flow);
  if (step.interface_interval > 0 && step.previous_age == 0) centre_midway(flow);
  fill_scalars(flow, flow.heat.scalars);
  fill_scalars(flow, flow.heat.midway);
}

template <int Dim>
void move_interface(Flow<Dim>& flow, const Step& step) {
  const Case& setup = flow.setup;
  Phase phase(flow.tree.queue(), "interface");
  if (setup.fluids.holds_interface) {
    flow.mass_flux.copy_from(flow.cuts.aperture);
  } else {
    advect(flow.interface, flow.velocity.view(), step.interface_interval, step.first_axis,
           flow.mass_flux.view());
    if (needs_cut_cells(setup)) cut(flow.interface, flow.cuts);
  }
  if (setup.has_heat()) {
    phase.next("heat");
    carry_heat(flow, step);
  }
  phase.next("curvature");
  if (!setup.fluids.holds_interface) update_capillary_terms(flow, step);
  if (setup.fluids.holds_interface && setup.varies_tension()) vary_tension(flow, step.gas);
  phase.next("momentum");
  if (step.gas_may_leave) survey_exits(flow, step);
}

/// Calls `action(field, spare)` for the state that `previous` and the like do not keep.
template <int Dim, class Action>
void for_each_spare(Flow<Dim>& flow, const Action& action) {
  for (int scalar = 0; scalar < scalar_count(flow.setup); ++scalar) {
    action(flow.heat.scalars.at(scalar), flow.heat.spares.at(scalar));
    action(flow.heat.midway.at(scalar), flow.heat.spare_midway.at(scalar));
  }
  if (flow.setup.fluids.holds_interface) action(flow.multiplier, flow.spare_multiplier);
}

template <int Dim>
void fill_velocity(Flow<Dim>& flow) {
  const Phase phase(flow.tree.queue(), "halos");
  flow.filling.run(flow.tree.queue(), flow.tree.version(),
                   [&] { flow.boundaries.fill(flow.tree, flow.velocity.view()); });
}

/// Guesses the new velocity, and finds what that leaves of the momentum balance.
template <int Dim>
void begin_momentum(Flow<Dim>& flow, const Step& step) {
  {
    const Phase phase(flow.tree.queue(), "momentum");
    extrapolate(flow, step);
    flow.has_extrapolated = true;
    // A varying tension has needed the viscosity already.
    if (step.has_gas && !flow.setup.varies_tension()) mix_viscosity(flow);
  }
  if (step.sides_vary) {
    flow.library.publish_time(step.end_time);
    fill_velocity(flow);
  }
  const Phase phase(flow.tree.queue(), "momentum");
  advect_momentum(flow, step);
  if (step.converges) flow.mass_flux.copy_from(flow.force);
  add_forces(flow, step);
}

template <int Dim>
void reconcile(Flow<Dim>& flow, const Step& step, const Pass<Dim>& pass) {
  const Phase phase(flow.tree.queue(), "halos");
  const auto launches = [&] {
    (pass.is_increment ? flow.still_boundaries : flow.boundaries)
        .reconcile(flow.tree, pass.velocity);
  };
  if (pass.velocity.data == flow.velocity.view().data) {
    flow.reconciling.run(flow.tree.queue(), flow.tree.version(), launches);
  } else {
    launches();
  }
  if (flow.boundaries.has_outflow()) predict_outflow(flow, step, pass);
}

/// A pass that leaves viscosity out of its solves. It is exact if there is none.
template <int Dim>
void make_free_pass(Flow<Dim>& flow, const Step& step, Effort& effort) {
  const Mixture resistance = estimated_resistance(flow.setup, step);
  accelerate_freely(flow, resistance);
  reconcile(flow, step, own_pass(flow));
  const Phase phase(flow.tree.queue(), "pressure");
  effort.pressure += project(flow, {step.speed, resistance, 0}, own_pass(flow)).iterations;
  ++effort.passes;
}

template <int Dim>
Effort solve_momentum(Flow<Dim>& flow, const Step& step) {
  // A step's first pass sees the constraint of the step before. It takes Jacobi's update, and keeps
  // half: a spring and a dashpot.
  constexpr double kDashpot = 0.5;
  const bool is_held = flow.setup.fluids.holds_interface;
  Effort effort;
  if (is_held) hold(flow, step, own_pass(flow));
  begin_momentum(flow, step);
  if (is_held && !step.converges) add_update(flow, flow.multiplier.view(), -kDashpot);
  if (is_viscous(flow.setup, step)) {
    make_pass(flow, step, own_pass(flow), effort);
  } else {
    make_free_pass(flow, step, effort);
  }
  fill_velocity(flow);
  if (step.converges && (is_viscous(flow.setup, step) || is_held) && converge(flow, step, effort))
    fill_velocity(flow);
  return effort;
}

}  // namespace

template <int Dim>
Flow<Dim>::Flow(Queue& queue, const Case& case_setup, const Layout& layout,
                ExpressionLibrary& expressions)
    : setup(case_setup),
      library(expressions),
      tree(queue, layout),
      interface(tree),
      boundaries(setup, library),
      still_boundaries(boundaries.still()),
      floats(floating_axes(setup)),
      solver(tree),
      velocity(queue),
      previous(queue),
      pressure(queue),
      content(queue),
      viscosity(queue),
      damping(queue),
      spare_pressure(queue),
      lead(queue),
      rounded(queue),
      mass_flux(queue),
      force(queue),
      pieces(queue),
      cuts(queue),
      heat(tree, solver),
      tension(queue),
      tension_slope(queue),
      traction(queue),
      multiplier(queue),
      multiplier_update(queue),
      spare_multiplier(queue),
      scalars(queue, 1) {
  for (int side = 0; side < 2 * Dim; ++side)
    interface.wetting.cotangents[side] =
        std::tan((90 - setup.boundary.at(side).contact_angle) * std::numbers::pi / 180);
  interface.wetting.has_angles =
      dot(interface.wetting.cotangents, interface.wetting.cotangents) > 0;
}

template <int Dim>
void make_pass(Flow<Dim>& flow, const Step& step, const Pass<Dim>& pass, Effort& effort) {
  {
    const Phase phase(flow.tree.queue(), "viscosity");
    if (flow.is_floating()) balance_force(flow);
    effort.viscous += accelerate(flow, step, pass);
  }
  reconcile(flow, step, pass);
  const Phase phase(flow.tree.queue(), "pressure");
  const Projection projection{step.speed, estimated_resistance(flow.setup, step),
                              step.implicitness};
  effort.pressure += project(flow, projection, pass).iterations;
  if (flow.is_floating()) restore_momentum(flow, pass);
  if (pass.is_linear && flow.setup.fluids.holds_interface) hold(flow, step, pass);
  ++effort.passes;
}

template <int Dim>
Effort advance(Flow<Dim>& flow, const Step& step) {
  for_each_spare(
      flow, [](CellField<double>& field, CellField<double>& spare) { spare.copy_from(field); });
  keep_pressure(flow);
  if (flow.is_floating()) keep_momentum(flow, step);
  flow.has_extrapolated = false;
  move_interface(flow, step);
  const Effort effort = solve_momentum(flow, step);
  const Phase phase(flow.tree.queue(), "measures");
  survey_step(flow, step);
  return effort;
}

template <int Dim>
void undo_step(Flow<Dim>& flow) {
  if (!flow.setup.fluids.holds_interface) undo_advection(flow.interface);
  for_each_spare(
      flow, [](CellField<double>& field, CellField<double>& spare) { field.copy_from(spare); });
  if (flow.has_extrapolated) restore_velocity(flow);
  restore_pressure(flow);
  flow.scalars.zero();
  settle(flow);
}

template <int Dim>
void find_first_pressure(Flow<Dim>& flow, const Step& step) {
  if (flow.is_floating()) keep_momentum(flow, step);
  move_interface(flow, step);
  begin_momentum(flow, step);
  Effort effort;
  make_free_pass(flow, step, effort);
  restore_velocity(flow);
  if (!step.converges) return;
  // Without inertia the velocity is no state of its own, but follows from the forces.
  solve_momentum(flow, step);
  flow.previous.copy_from(flow.velocity);
}

#define VELIA_INSTANTIATE(Dim)                                                 \
  template struct Flow<Dim>;                                                   \
  template void make_pass(Flow<Dim>&, const Step&, const Pass<Dim>&, Effort&); \
  template Effort advance(Flow<Dim>&, const Step&);                            \
  template void undo_step(Flow<Dim>&);                                         \
  template void find_first_pressure(Flow<Dim>&, const Step&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

// The time step.
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {
namespace {

/// So that the step can be undone.
template <int Dim>
void keep_state(Flow<Dim>& flow, const Step& step) {
  keep_fields(flow.fields);
  keep_pressure(flow);
  if (flow.is_floating()) keep_momentum(flow, step);
  flow.has_extrapolated = false;
}

template <int Dim>
void move_interface(Flow<Dim>& flow, const Step& step) {
  for (const auto& module : flow.modules) module->before_move(step);
  const Phase phase(flow.tree.queue(), "interface");
  if (flow.setup.fluids.has_fixed_interface) return flow.mass_flux.copy_from(flow.cuts.aperture);
  feed_inlets(flow);
  flow.menisci.continue_interface();
  advect(flow.interface, flow.velocity.view(), step.interface_interval, step.first_axis,
         flow.mass_flux.view());
  if (flow.has_cuts) cut(flow.interface, flow.cuts);
}

template <int Dim>
void transport_fields(Flow<Dim>& flow, const Step& step) {
  for (const auto& module : flow.modules) module->transport(step);
  const Phase phase(flow.tree.queue(), "halos");
  fill_fields(flow);
}

template <int Dim>
void find_surface_forces(Flow<Dim>& flow, const Step& step) {
  Phase phase(flow.tree.queue(), "curvature");
  const bool is_free = !flow.setup.fluids.has_fixed_interface;
  if (is_free) set_jump(flow, step);
  for (const auto& module : flow.modules) module->set_tension();
  if (is_free && flow.setup.fluids.surface_tension > 0 && step.has_gas) label_pieces(flow);
  find_passing_regions(flow, step);
  if (is_free) {
    balance_jump(flow, step);
    for (const auto& module : flow.modules) module->add_jump();
    follow_jump(flow, step);
  }
  phase.next("momentum");
  if (step.gas_may_leave) survey_exits(flow, step);
  set_side_pressures(flow, step);
}

/// The loads on solids need what the passes have left of the momentum balance.
template <int Dim>
void survey_modules(Flow<Dim>& flow, const Step& step, bool is_solved) {
  if (flow.walls.exist() && is_solved) {
    flow.force.copy_from(flow.mass_flux);
    add_forces(flow, step);
  } else if (flow.walls.exist()) {
    flow.force.zero();
  }
  for (const auto& module : flow.modules) module->survey(step);
}

}  // namespace

template <int Dim>
Effort advance(Flow<Dim>& flow, const Step& step) {
  keep_state(flow, step);
  move_interface(flow, step);
  transport_fields(flow, step);
  find_surface_forces(flow, step);
  const Effort effort = solve_momentum(flow, step);  // With the modules' forces, to a tolerance.
  const Phase phase(flow.tree.queue(), "measures");
  survey_step(flow, step);
  survey_modules(flow, step, true);
  return effort;
}

template <int Dim>
void undo_step(Flow<Dim>& flow) {
  if (!flow.setup.fluids.has_fixed_interface) undo_advection(flow.interface);
  restore_fields(flow.fields);
  if (flow.has_extrapolated) restore_velocity(flow);
  restore_pressure(flow);
  flow.scalars.zero();
  settle(flow);
}

template <int Dim>
void find_first_pressure(Flow<Dim>& flow, const Step& step) {
  if (flow.is_floating()) keep_momentum(flow, step);
  move_interface(flow, step);
  transport_fields(flow, step);
  find_surface_forces(flow, step);
  begin_momentum(flow, step);
  Effort effort;
  make_free_pass(flow, step, effort);
  restore_velocity(flow);
  if (step.converges) {
    // Without inertia the velocity is no state of its own, but follows from the forces.
    solve_momentum(flow, step);
    flow.previous.copy_from(flow.velocity);
  }
  survey_modules(flow, step, false);
}

#define VELIA_INSTANTIATE(Dim)                      \
  template Effort advance(Flow<Dim>&, const Step&); \
  template void undo_step(Flow<Dim>&);              \
  template void find_first_pressure(Flow<Dim>&, const Step&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

// The time step.
#include "core/flow/flow.h"

#include <algorithm>
#include <numbers>

namespace velia::VELIA_BACKEND {
namespace {

/// A lower bound on k^2, where mu k^2 u is the friction on a slow flow u along the domain.
double duct_friction(const Case& setup) {
  double friction = 0;
  double longest = 0;
  for (int axis = 0; axis < setup.dimensions(); ++axis) {
    const bool low = setup.boundary_type(axis, false) == BoundaryType::wall;
    const bool high = setup.boundary_type(axis, true) == BoundaryType::wall;
    // Poiseuille's law between two walls, in a tube, and beside one wall.
    const bool tube = setup.boundary_type(axis, false) == BoundaryType::axis;
    const double factor = low && high ? 12 : (tube && high ? 8 : (low || high ? 3 : 0));
    friction = std::max(friction, factor / square(setup.domain.size[axis]));
    longest = std::max(longest, setup.domain.size[axis]);
  }
  return std::max(friction, square(std::numbers::pi / (2 * longest)));
}

/// What resists a long pressure wave: inertia, and in a duct the walls' friction. Without the
/// latter the pressure of a creeping flow would take (length / width)^2 steps to settle.
Mixture inertia_for(const Case& setup, const Step& step) {
  const double friction = step.dt * duct_friction(setup) + step.added_inertia;
  const auto resisting = [&](const Fluid& fluid) {
    return Fluid{fluid.density + friction * fluid.viscosity, fluid.viscosity};
  };
  return {resisting(setup.fluids.liquid), resisting(setup.fluids.gas), setup.fluids.viscosity_mean};
}

bool is_viscous(const Case& setup, const Step& step) {
  return setup.fluids.liquid.viscosity > 0 || setup.fluids.gas.viscosity > 0 || step.damping > 0;
}

template <int Dim>
void carry_heat(Flow<Dim>& flow, const Step& step) {
  const Case& setup = flow.setup;
  if (step.interface_interval > 0) {
    // The liquid holds most of the heat, so it comes second, and its balance is the one that
    // evaporates.
    if (step.has_gas) transport(flow, kGas, step);
    transport(flow, kLiquid, step);
    if (setup.has_air()) transport(flow, kAir, step);
  }
  if (setup.changes_phase()) change_phase(flow, step.gas, step.interface_interval);
  fill_scalars(flow);
  survey_heat(flow);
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
  extrapolate(flow, step);
}

/// Calls `action(field, spare)` for the state that `previous` and the like do not keep.
template <int Dim, class Action>
void for_each_spare(Flow<Dim>& flow, const Action& action) {
  for (int scalar = 0; scalar < scalar_count(flow.setup); ++scalar)
    action(flow.heat.scalars.at(scalar), flow.heat.spares.at(scalar));
  if (flow.setup.fluids.holds_interface) action(flow.multiplier, flow.spare_multiplier);
}

/// The momentum balance against the old pressure.
template <int Dim>
int predict(Flow<Dim>& flow, const Step& step, bool viscous) {
  int iterations = 0;
  Phase phase(flow.tree.queue(), "momentum");
  sum_forces(flow, step);
  if (flow.setup.fluids.holds_interface)
    add_holding_force(flow, step.dt, inertia_for(flow.setup, step));
  phase.next("viscosity");
  if (viscous) {
    iterations = accelerate(flow, step);
  } else {
    accelerate_freely(flow, step.dt, inertia_for(flow.setup, step));
  }
  phase.next("halos");
  flow.reconciling.run(flow.tree.queue(), flow.tree.version(),
                       [&] { flow.boundaries.reconcile(flow.tree, flow.velocity.view()); });
  if (flow.boundaries.has_outflow()) predict_outflow(flow, step);
  return iterations;
}

template <int Dim>
Convergence correct(Flow<Dim>& flow, const Step& step, bool viscous) {
  const Phase phase(flow.tree.queue(), "pressure");
  return project(flow, {step.dt, step.speed, inertia_for(flow.setup, step), viscous});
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
      solver(tree),
      velocity(queue),
      previous(queue),
      pressure(queue),
      content(queue),
      damping(queue),
      spare_pressure(queue),
      carried(queue),
      strained(queue),
      mass_flux(queue),
      force(queue),
      cuts(queue),
      heat(queue),
      tension(queue),
      tension_slope(queue),
      traction(queue),
      multiplier(queue),
      applied_multiplier(queue),
      spare_multiplier(queue),
      scalars(queue, 1) {
  for (int side = 0; side < 2 * Dim; ++side)
    interface.wetting.cotangents[side] =
        std::tan((90 - setup.boundary.at(side).contact_angle) * std::numbers::pi / 180);
  interface.wetting.has_angles =
      dot(interface.wetting.cotangents, interface.wetting.cotangents) > 0;
}

template <int Dim>
Effort advance(Flow<Dim>& flow, const Step& step) {
  const bool viscous = is_viscous(flow.setup, step);
  Effort effort;
  for_each_spare(
      flow, [](CellField<double>& field, CellField<double>& spare) { spare.copy_from(field); });
  flow.has_extrapolated = false;
  move_interface(flow, step);
  flow.has_extrapolated = true;
  effort.viscous = predict(flow, step, viscous);
  effort.pressure = correct(flow, step, viscous).iterations;
  const Phase phase(flow.tree.queue(), "halos");
  flow.filling.run(flow.tree.queue(), flow.tree.version(),
                   [&] { flow.boundaries.fill(flow.tree, flow.velocity.view()); });
  return effort;
}

template <int Dim>
void undo_step(Flow<Dim>& flow) {
  undo_advection(flow.interface);
  for_each_spare(
      flow, [](CellField<double>& field, CellField<double>& spare) { field.copy_from(spare); });
  if (flow.has_extrapolated) {
    flow.velocity.copy_from(flow.previous);
    restore_pressure(flow);
  }
  flow.scalars.zero();
  settle(flow);
}

template <int Dim>
void find_first_pressure(Flow<Dim>& flow, const Step& step) {
  constexpr int kMostRounds = 20;
  constexpr double kReduction = 0.03;
  // What converges more slowly than this is left to the first steps, which are short.
  constexpr double kSlowest = 0.85;
  // Returns the divergence that the old pressure let arise.
  const auto trial_step = [&](bool viscous) {
    move_interface(flow, step);
    predict(flow, step, viscous);
    const double divergence = correct(flow, step, viscous).first_norm;
    flow.velocity.copy_from(flow.previous);
    return divergence;
  };
  // Without viscosity the projection is exact, and takes up the whole jump at the interface.
  trial_step(false);
  if (!is_viscous(flow.setup, step)) return;
  double divergence = trial_step(true);
  const double target = std::max(kReduction * divergence, flow.setup.solver.tolerance * step.speed);
  for (int round = 0; round < kMostRounds && divergence > target; ++round) {
    const double before = std::exchange(divergence, trial_step(true));
    if (divergence > kSlowest * before) break;
  }
}

template struct Flow<2>;
template struct Flow<3>;
template void undo_step(Flow<2>&);
template void undo_step(Flow<3>&);
template Effort advance(Flow<2>&, const Step&);
template Effort advance(Flow<3>&, const Step&);
template void find_first_pressure(Flow<2>&, const Step&);
template void find_first_pressure(Flow<3>&, const Step&);

}  // namespace velia::VELIA_BACKEND

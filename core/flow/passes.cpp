// The passes that solve for a step's velocity and pressure.
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {
namespace {

bool is_viscous(const Case& setup, const Step& step) {
  return setup.fluids.liquid.viscosity > 0 || setup.fluids.gas.viscosity > 0 || step.damping > 0;
}

template <int Dim>
void fill_velocity(Flow<Dim>& flow) {
  const Phase phase(flow.tree.queue(), "halos");
  flow.filling.run(flow.tree.queue(), flow.tree.version(),
                   [&] { flow.boundaries.fill(flow.tree, flow.velocity.view()); });
}

template <int Dim>
void reconcile(Flow<Dim>& flow, const Step& step, const Pass<Dim>& pass, bool is_free) {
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
  if (flow.boundaries.has_outlet()) predict_outlets(flow, step, pass, is_free);
}

/// A fluid that thickens resists a change with more than its viscosity, and a pass would overshoot.
template <int Dim>
Step stiffened(const Flow<Dim>& flow, Step step) {
  if (flow.terms.viscosity != nullptr) step.implicitness *= flow.terms.viscosity->steepest_slope();
  return step;
}

/// Picard's iteration: solves with the viscosity of the last solution, until that changes little.
/// In a fluid that thins, each round makes only about the mean slope of what is left.
template <int Dim>
void converge_with_law(Flow<Dim>& flow, Step step, Effort& effort) {
  constexpr int kMostRounds = 50;
  constexpr double kLeastSlope = 0.05;
  const ViscosityLaw<Dim>& law = *flow.terms.viscosity;
  const double slope = std::clamp(law.mean_slope(), kLeastSlope, 1.0);
  step.tolerance *= slope;
  for (int round = 0; round < kMostRounds; ++round) {
    set_strained(flow, step);
    follow_viscosity_law(flow);
    const double before = std::exchange(effort.first_pass_error, 0);
    effort.last_pass_error = 0;
    const bool has_changed = converge(flow, step, effort, 1 / law.steepest_slope());
    const double change = effort.first_pass_error;
    effort.first_pass_error = has_changed || round == 0 ? before + change : before;
    if (!has_changed) return;
    fill_velocity(flow);
    // On the way to a steady state, the next step goes on with the iteration.
    const double left = flow.setup.time.steady > 0 ? 0.0 : change;
    effort.last_pass_error = std::max(slope * effort.last_pass_error, left);
    if (change <= 1) return;
  }
}

}  // namespace

template <int Dim>
void begin_momentum(Flow<Dim>& flow, const Step& step) {
  {
    const Phase phase(flow.tree.queue(), "momentum");
    extrapolate(flow, step);
    flow.has_extrapolated = true;
    if (flow.terms.viscosity != nullptr) {
      follow_viscosity_law(flow);
    } else if (step.has_gas && flow.terms.traction == nullptr) {
      mix_viscosity(flow);  // A traction has needed it already.
    }
  }
  if (step.pressures_vary) {
    const Phase phase(flow.tree.queue(), "pressure");
    follow_side_pressures(flow, step);
  }
  if (step.sides_vary) {
    flow.library.publish_time(step.end_time);
    fill_velocity(flow);
  }
  const Phase phase(flow.tree.queue(), "momentum");
  advect_momentum(flow, step);
  if (step.converges || flow.walls.exist()) flow.mass_flux.copy_from(flow.force);
  add_forces(flow, step, !step.pressures_vary && !step.sides_vary);
}

template <int Dim>
void make_free_pass(Flow<Dim>& flow, const Step& step, Effort& effort) {
  const Mixture resistance = estimated_resistance(flow.setup, step);
  accelerate_freely(flow, resistance);
  reconcile(flow, step, own_pass(flow), true);
  const Phase phase(flow.tree.queue(), "pressure");
  effort.pressure += project(flow, {step.speed, resistance, 0}, own_pass(flow)).iterations;
  ++effort.passes;
}

template <int Dim>
void make_pass(Flow<Dim>& flow, const Step& step, const Pass<Dim>& pass, Effort& effort) {
  {
    const Phase phase(flow.tree.queue(), "viscosity");
    if (flow.is_floating()) balance_force(flow);
    effort.viscous += accelerate(flow, step, pass);
  }
  reconcile(flow, step, pass, false);
  const Phase phase(flow.tree.queue(), "pressure");
  const Projection projection{step.speed, estimated_resistance(flow.setup, step),
                              step.implicitness};
  effort.pressure += project(flow, projection, pass).iterations;
  if (flow.is_floating()) restore_momentum(flow, pass);
  if (pass.is_linear && flow.terms.constraint != nullptr) flow.terms.constraint->update(step, pass);
  ++effort.passes;
}

template <int Dim>
Effort solve_momentum(Flow<Dim>& flow, const Step& step) {
  Constraint<Dim>* constraint = flow.terms.constraint;
  const bool is_constrained = constraint != nullptr;
  Effort effort;
  // A step's first pass sees the constraint of the step before.
  if (is_constrained) constraint->update(step, own_pass(flow));
  begin_momentum(flow, step);
  if (is_constrained && !step.converges) constraint->relax();
  if (is_viscous(flow.setup, step)) {
    make_pass(flow, stiffened(flow, step), own_pass(flow), effort);
  } else {
    make_free_pass(flow, step, effort);
  }
  fill_velocity(flow);
  const bool may_be_off = is_viscous(flow.setup, step) || is_constrained;
  if (!step.converges || !may_be_off) return effort;
  if (flow.terms.viscosity != nullptr) {
    converge_with_law(flow, step, effort);
  } else if (converge(flow, step, effort)) {
    fill_velocity(flow);
  }
  return effort;
}

#define VELIA_INSTANTIATE(Dim)                                                 \
  template void begin_momentum(Flow<Dim>&, const Step&);                       \
  template void make_free_pass(Flow<Dim>&, const Step&, Effort&);              \
  template void make_pass(Flow<Dim>&, const Step&, const Pass<Dim>&, Effort&); \
  template Effort solve_momentum(Flow<Dim>&, const Step&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

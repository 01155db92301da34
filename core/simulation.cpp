// Stepping.
#include "core/simulation.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/built_in_events.h"
#include "core/heat/gas_state.h"
#include "core/time_step.h"
#include "gpu/errors.h"

namespace velia {
namespace {

/// Along periodic axes walls carry the fluid's weight. With none, a mean pressure gradient must.
double floating_density(const Case& setup, double gas_volume) {
  if (setup.has_side(BoundaryType::wall)) return 0;
  const double share = gas_volume / setup.volume();
  return setup.fluids.liquid.density * (1 - share) + setup.fluids.gas.density * share;
}

bool lets_through(const Case& setup, int axis) {
  return is_open(setup.boundary_type(axis, false)) || is_open(setup.boundary_type(axis, true));
}

}  // namespace

Simulation::Simulation(Case setup, const Device& device)
    : setup_(std::move(setup)),
      device_(device),
      variables_(setup_),
      nusselt_temperature_(compile(setup_.heat.nusselt_temperature, variables_, Scope::global)),
      solver_(make_solver(setup_, layout_of(setup_), variables_, device)) {
  progress_.follow = setup_.frame.follow;
  if (setup_.frame.follow != Follow::none) add(moving_frame());
  add(adaptation());
  if (setup_.time.steady_window > 0) add(steadiness_watch(setup_.time.watch, variables_));
  for (const CaseEvent& event : setup_.events) add_case_event(event);
}

Solver& Simulation::solver() {
  if (looks_ahead_) solver_->look_back();
  looks_ahead_ = false;
  return *solver_;
}

Solver& Simulation::observed() {
  initialise();
  if (!looks_ahead_)
    solver_->look_ahead(progress_.time - progress_.interface_time, progress_.datum);
  looks_ahead_ = true;
  return *solver_;
}

void Simulation::start() {
  initialise();
  if (!std::exchange(started_, true)) run_events();
}

void Simulation::initialise() {
  if (std::exchange(initialised_, true)) return;
  Progress& now = progress_;
  solver_->initialise();
  now.bulk = solver_->measure();
  now.first_volume = now.bulk.gas_volume;
  read_heat_totals();
  open_account(setup_, now.first_volume, now.heat);
  now.datum = now.bulk.gas_volume > 0 ? now.bulk.centroid : setup_.domain.origin;
  if (setup_.frame.follow != Follow::none) {
    place_frame(*this);
    now.bulk = solver_->measure();
  }
  Step first = plan(longest_step(setup_, layout().finest_spacing(), now));
  first.interface_interval = 0;
  first.gas = now.heat.gas;
  solver_->find_first_pressure(first);
  update_variables();
}

void Simulation::read_heat_totals() {
  if (setup_.has_heat() || setup_.varies_tension()) progress_.heat.totals = solver_->heat_totals();
  if (setup_.varies_tension())
    setup_.fluids.surface_tension = progress_.heat.totals.largest_tension;
}

Step Simulation::plan(double dt) const {
  // After a sudden cut in dt, the interface catches up over several steps.
  constexpr double kMostCourant = 0.75;
  const Progress& now = progress_;
  const double spacing = layout().finest_spacing();
  Step step;
  step.dt = dt;
  step.interface_interval = now.time + dt / 2 - now.interface_time;
  if (step.interface_interval * now.bulk.courant_rate > kMostCourant)
    step.interface_interval = kMostCourant / now.bulk.courant_rate;
  step.first_axis = static_cast<int>(now.step % setup_.dimensions());
  // A very short step, between two events, says little about a long one.
  constexpr double kMostRatio = 4;
  step.extrapolation = dt < kMostRatio * now.dt ? dt / now.dt : 0.0;
  if (!setup_.time.resolve_waves) {
    step.centring = std::min(1.0, square(capillary_step(setup_.fluids, spacing) / dt));
    step.added_inertia = added_inertia(setup_.fluids, spacing, dt);
    step.damping = 1 - std::min(1.0, square(damped_capillary_step(setup_.fluids, spacing) / dt));
  }
  step.frame_change = now.frame_change;

  const bool is_held = setup_.fluids.holds_interface;
  if (is_held) step.centring = 0;
  step.speed = now.bulk.max_speed + (is_held ? 0.0 : norm(setup_.fluids.gravity) * dt);
  step.has_gas = now.bulk.gas_volume > 0;
  step.gas = gas_for_step(setup_, now, step.interface_interval);
  step.floating_density = floating_density(setup_, now.bulk.gas_volume);
  step.datum = now.datum;
  const Vec<bool, 3> followed = followed_axes(setup_);
  for (int axis = 0; axis < setup_.dimensions(); ++axis) {
    step.held[axis] = followed[axis] && (layout().periodic[axis] || !now.bulk.gas_near_ends[axis]);
    step.gas_may_leave =
        step.gas_may_leave || (now.bulk.gas_near_ends[axis] && lets_through(setup_, axis));
  }
  return step;
}

/// Changes the progress only if the step succeeds.
void Simulation::try_step(double limit) {
  // A step that ends far beyond the Courant limit was too long for the forces in it.
  constexpr double kMostCourant = 4;
  Progress& now = progress_;
  double target = setup_.time.end;
  for (const Entry& entry : events_)
    target = std::min(target, entry.event.schedule.next_time(now.time));
  const Step step = plan(even_step(limit, target - now.time));
  variables_[slot::kTime] = now.time + step.dt;
  const Effort effort = solver().advance(step);
  const Bulk bulk = solver_->measure();
  if (!std::isfinite(bulk.max_speed)) throw RunError("the velocity is no longer finite");
  if (bulk.courant_rate * step.dt > kMostCourant) {
    throw RunError(fmt::format("the largest speed leapt from {:.3g} to {:.3g}", now.bulk.max_speed,
                               bulk.max_speed));
  }

  ++now.step;
  now.time_before = now.time;
  now.time = just_after(now.time + step.dt) >= target ? target : now.time + step.dt;
  now.dt = step.dt;
  now.dt_limit = limit;
  now.longest_dt = std::max(now.longest_dt, step.dt);
  now.interface_time += step.interface_interval;
  now.frame_position = now.frame_position + step.interface_interval * frame_velocity();
  now.frame_change = {};
  now.traffic.escaped += bulk.traffic.escaped;
  now.traffic.wrapped = now.traffic.wrapped + bulk.traffic.wrapped;
  // The nose can leap from one lobe to another, but it moves no faster than the fluid.
  const double frame_speed = frame_velocity()[0];
  now.nose_velocity = std::clamp((bulk.nose - now.bulk.nose) / step.interface_interval,
                                 -bulk.max_speed - frame_speed, bulk.max_speed - frame_speed);
  now.bulk = bulk;
  // The velocity that moved the interface had the source of the step before.
  if (!setup_.fluids.holds_interface)
    now.traffic.escaped -= step.interface_interval * now.heat.totals.gas_growth;
  read_heat_totals();
  keep_account(setup_, bulk.gas_volume, step.interface_interval, now.heat);
  now.cell_steps += static_cast<double>(bulk.cells);
  now.pressure_iterations += effort.pressure;
  now.viscous_iterations += effort.viscous;
}

bool Simulation::step() {
  constexpr int kMostTries = 5;
  constexpr double kCut = 0.1;
  constexpr double kCollapse = 1e-7;
  constexpr int kRecentSteps = 10;
  start();
  if (status_ != Status::running) return false;
  Progress& now = progress_;
  double limit = longest_step(setup_, layout().finest_spacing(), now);
  const auto fail = [&](const std::string& cause) {
    status_ = Status::failed;
    update_variables();
    const Point<3> place = frame_position() + solver().fastest_place();
    return RunError(fmt::format(
        "the run diverged at time {:.6g}, step {}: {}. The flow was fastest at ({:.4g})", now.time,
        now.step + 1, cause, fmt::join(place.items, place.items + setup_.dimensions(), ", ")));
  };
  if (limit < kCollapse * now.longest_dt) {
    const bool was_cut = now.step - failed_at_ < kRecentSteps && !failure_.empty();
    const std::string cause =
        was_cut ? failure_ : fmt::format("the speed has grown to {:.3g}", now.bulk.max_speed);
    throw fail(fmt::format("{}, and the step has shrunk to {:.3g}", cause, limit));
  }
  for (int tries = 1;; ++tries) {
    try {
      try_step(limit);
      break;
    } catch (const RunError& error) {
      solver_->undo_step();
      now.dt = 0;
      failure_ = error.what();
      failed_at_ = now.step;
      if (tries == kMostTries)
        throw fail(fmt::format("{}, even with a step of {:.3g}", error.what(), limit));
      limit *= kCut;
    }
  }
  update_variables();
  run_events();
  return status_ == Status::running;
}

Status Simulation::run() {
  while (step()) {
  }
  return status_;
}

bool Simulation::is_over() const {
  return status_ != Status::running || just_after(progress_.time) >= setup_.time.end ||
         progress_.step >= setup_.time.max_steps;
}

void Simulation::stop(Status status) {
  if (status_ == Status::running) status_ = status;
}

void Simulation::warn(const std::string& message) {
  std::vector<std::string>& warnings = progress_.warnings;
  if (std::find(warnings.begin(), warnings.end(), message) == warnings.end())
    warnings.push_back(message);
}

void Simulation::shift_frame(const Point<3>& change) {
  Progress& now = progress_;
  solver().shift_frame(change);
  variables_.set_vector(slot::kFrameVelocity, frame_velocity() + change);
  now.frame_change = now.frame_change + change;
  now.bulk.gas_velocity = now.bulk.gas_velocity - change;
  now.nose_velocity -= change[0];
  update_variables();
}

}  // namespace velia

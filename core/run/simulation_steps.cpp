// Taking a step, and taking it again if it fails or is too far off.
#include <fmt/format.h>

#include <algorithm>

#include "core/case/place_code.h"
#include "core/run/simulation.h"
#include "core/run/step_limits.h"
#include "gpu/errors.h"

namespace velia {
namespace {

/// Along periodic axes walls carry the fluid's weight. With none, a mean pressure gradient must.
double floating_density(const Case& setup, double gas_volume) {
  if (setup.has_wall()) return 0;
  const double share = gas_volume / setup.volume();
  return setup.fluids.liquid.density * (1 - share) + setup.fluids.gas.density * share;
}

bool lets_through(const Case& setup, int axis) {
  return is_open(setup.boundary_type(axis, false)) || is_open(setup.boundary_type(axis, true));
}

void take_back(std::string_view cause, std::vector<std::string>& warnings) {
  std::erase_if(warnings, [&](const std::string& warning) {
    return warning.find(cause) != std::string::npos;
  });
}

}  // namespace

double Simulation::next_event() const {
  double time = setup_.time.end;
  for (const Entry& entry : events_)
    time = std::min(time, entry.event.schedule.next_time(progress_.time));
  return time;
}

void Simulation::restart_steps() {
  control().restart(next_event() - progress_.time);
}

Simulation::Target Simulation::next_target(double limit) const {
  // Far enough ahead that the steps to a switch can be even.
  constexpr double kStepsAhead = 3;
  const double event = next_event();
  const double reach = std::min(just_after(event), progress_.time + kStepsAhead * limit);
  const std::optional<double> switched = forcing_.next_switch(progress_.time, reach);
  if (!switched) return {event, false};
  return {just_after(*switched) >= event ? event : *switched, true};
}

Step Simulation::plan(double dt) {
  // After a sudden cut in dt, the interface catches up over several steps.
  constexpr double kInterfaceCourant = 0.75;
  const Progress& now = progress_;
  Step step;
  step.dt = dt;
  // A step that ends on a switch must see what came before it.
  step.end_time = just_before(now.time + dt);
  step.coasted = now.coasted;
  step.interface_interval = now.time + dt / 2 - now.interface_time;
  if (step.interface_interval * now.bulk.courant_rate > kInterfaceCourant)
    step.interface_interval = kInterfaceCourant / now.bulk.courant_rate;
  step.first_axis = static_cast<int>(now.step % setup_.dimensions());
  control().weigh(step);
  step.speed = std::max(now.bulk.max_speed, step.least_range);
  step.friction = starting_friction(*this, dt);
  step.sides_vary = forcing_.moves_sides();
  step.pressures_vary = forcing_.varies_pressures();
  step.has_gas = now.bulk.gas_volume > 0 || setup_.is_fed();
  step.gas_may_leave = setup_.is_fed();
  step.floating_density = floating_density(setup_, now.bulk.gas_volume);
  step.datum = now.datum;
  for (int axis = 0; axis < setup_.dimensions(); ++axis) {
    step.gas_may_leave =
        step.gas_may_leave || (now.bulk.gas_near_ends[axis] && lets_through(setup_, axis));
  }
  return step;
}

/// A sliver of a step between two near events would spoil the pressure, so the velocity is
/// extrapolated across it. Returns whether the target was that near.
bool Simulation::coast_to(const Target& target) {
  constexpr double kSliver = 0.25;
  Progress& now = progress_;
  const double gap = target.time - now.time;
  if (now.control.calm_steps == 0 || now.previous_age == 0 ||
      now.coasted + gap > kSliver * std::min(now.dt, control().longest_step()))
    return false;
  solver().coast(gap / now.previous_age);
  const Variation variation = now.bulk.velocity;
  now.bulk = solver_->measure();
  now.bulk.velocity = variation;
  now.previous_age += gap;
  now.coasted += gap;
  now.time_before = std::exchange(now.time, target.time);
  ++now.step;
  if (target.switches) restart_steps();
  return true;
}

/// Returns whether the step stands. If not, the progress is as it was, but for the control's.
bool Simulation::try_step(double limit) {
  // A step that ends far beyond the Courant limit was too long for the forces in it.
  constexpr double kFailingCourant = 4;
  Progress& now = progress_;
  const Target target = next_target(limit);
  if (coast_to(target)) return true;
  if (forcing_.varies()) {
    const double remaining = target.time - now.time;
    const double dt =
        forcing_.resolving_step(now.time, std::min(limit, remaining), control().tolerance());
    if (dt < remaining) limit = dt;
  }
  const Step step = plan(even_step(limit, target.time - now.time));
  variables_[slot::kTime] = now.time + step.dt / 2;
  for (Account* account : solver_->accounts()) account->plan(standing(), step);
  const Effort effort = solver().advance(step);
  const Bulk bulk = solver_->measure();
  if (!std::isfinite(bulk.max_speed)) throw RunError("the velocity is no longer finite");
  if (bulk.courant_rate * step.dt > kFailingCourant && step.previous_age > 0) {
    throw RunError(fmt::format("the largest speed leapt from {:.3g} to {:.3g}", now.bulk.max_speed,
                               bulk.max_speed));
  }
  now.pressure_iterations += effort.pressure;
  now.viscous_iterations += effort.viscous;
  now.passes += effort.passes;
  solver_->take_readings();
  const double error = control().error_of(step, bulk);
  if (control().rejects(step, bulk, error)) {
    solver_->undo_step();
    now.previous_age = step.lag;
    return false;
  }

  const bool lands = just_after(now.time + step.dt) >= target.time;
  now.time_before = std::exchange(now.time, lands ? target.time : now.time + step.dt);
  now.dt_limit = limit;
  record(step, bulk);
  control().accept(step, limit, error, effort);
  warn_of_errors(effort);
  if (lands && target.switches) restart_steps();
  return true;
}

void Simulation::record(const Step& step, const Bulk& bulk) {
  Progress& now = progress_;
  ++now.step;
  now.dt = step.dt;
  now.coasted = 0;
  now.previous_age = step.lag + step.dt;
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
  now.traffic.escaped -= step.interface_interval * demands().gas_growth;
  for (Account* account : solver_->accounts()) account->record(standing(), step);
  update_fluids();
  now.cell_steps += static_cast<double>(bulk.cells);
}

std::string Simulation::place_of(const Point<3>& point) const {
  return text_of_place(frame_position() + point, setup_.dimensions());
}

void Simulation::warn_of_errors(const Effort& effort) {
  // A solve's own estimate of its error is a cautious one.
  constexpr double kFarOff = 10;
  const auto is_new = [&](const std::string& note) {
    return progress_.notes.try_emplace(note, 1, progress_.time).second;
  };
  const auto warn_of_step = [&](const std::string& cause) {
    warn(fmt::format("time.accuracy = {:g} is not met from time {:.6g} on, first near {}: {}",
                     setup_.accuracy(), progress_.time, place_of(solver_->fastest_place()), cause));
  };
  constexpr const char* kUnsolved = "a step's equations could not be solved to it";
  if (effort.last_pass_error > kFarOff) {
    if (is_new("unsolved step")) warn_of_step(kUnsolved);
  } else if (setup_.refines() && progress_.notes.erase("unsolved step") > 0) {
    // The steady state does not depend on the steps that led to it.
    take_back(kUnsolved, progress_.warnings);
  }
  // The way to a steady state need not be resolved, and a sequence measures the error of its end.
  if (setup_.refines()) return;
  if (control().misses_accuracy() && is_new("unresolved step"))
    warn_of_step("the flow there changes faster than this mesh can follow");
  warn_of_slip();
}

/// The warning is taken back if, over the run, the layer has held next to nothing: as when it was
/// thin only while the first fluid came through a hole.
void Simulation::warn_of_slip() {
  // An error in a mass changes a wave by pi times as much in each period, so this is a tenth.
  constexpr double kMostSlip = 0.03;
  constexpr double kNegligible = 0.01;
  constexpr std::string_view kCause = "the shear layer between the fluids is thinner than a cell";
  Progress& now = progress_;
  if (now.control.body_energy == 0) return;
  std::vector<double>& integrals = now.notes["integrals of slip and body energy"];
  integrals.resize(2);
  integrals[0] += now.dt * now.control.slip_energy;
  integrals[1] += now.dt * now.control.body_energy;
  if (integrals[0] < kNegligible * integrals[1]) {
    if (now.notes.erase("unresolved slip") > 0) take_back(kCause, now.warnings);
    return;
  }
  const double slip = control().unresolved_slip();
  if (slip <= kMostSlip || !now.notes.try_emplace("unresolved slip", 1, now.time).second) return;
  warn(fmt::format(
      "at time {:.6g} {} near {}, and holds {:.0f}% of the kinetic energy: results may be a tenth "
      "off. Refine the mesh",
      now.time, kCause, place_of(solver_->fastest_place()), 100 * slip));
}

void Simulation::advance() {
  constexpr int kMostFailures = 5;
  constexpr double kCut = 0.1;
  constexpr double kCollapse = 1e-7;
  constexpr int kRecentSteps = 10;
  Progress& now = progress_;
  const auto fail = [&](const std::string& cause) {
    update_variables();
    return RunError(
        fmt::format("the run diverged at time {:.6g}, step {}: {}. The flow was fastest at {}",
                    now.time, now.step + 1, cause, place_of(solver().fastest_place())));
  };
  const bool was_cut = now.step - failed_at_ < kRecentSteps && !failure_.empty();
  const double stable = stable_step(setup_, layout().finest_spacing(), now.bulk);
  if (const double limit = was_cut ? control().longest_step() : stable;
      limit < kCollapse * now.longest_dt) {
    const std::string cause =
        was_cut ? failure_ : fmt::format("the speed has grown to {:.3g}", now.bulk.max_speed);
    throw fail(fmt::format("{}, and the step has shrunk to {:.3g}", cause, limit));
  }
  for (int failures = 0;; ++now.rejected_steps) {
    const double limit = control().longest_step();
    try {
      if (try_step(limit)) break;
    } catch (const OutOfMemory&) {
      if (!ranks().is_alone()) throw;  // The others are elsewhere in the step.
      solver_->undo_step();
      status_ = Status::failed;
      throw;
    } catch (const DeviceError&) {
      throw;
    } catch (const RunError& error) {
      solver_->undo_step();
      failure_ = error.what();
      failed_at_ = now.step;
      if (++failures == kMostFailures)
        throw fail(fmt::format("{}, even with a step of {:.3g}", error.what(), limit));
      control().retry(kCut * limit);
    }
  }
  if (const std::string cause = obstacle(); !cause.empty()) {
    update_variables();
    throw RunError(fmt::format("at time {:.6g} {}", now.time, cause));
  }
}

bool Simulation::step() {
  start();
  if (status_ != Status::running) return false;
  rank_account_.begin_step();
  try {
    advance();
  } catch (const DeviceError&) {
    throw;
  } catch (const RunError&) {
    if (!is_coarser_than_asked(*this)) {
      status_ = Status::failed;
      throw;
    }
    // The coarse mesh may be the cause.
    start_over(finer_layout(*this));
    return true;
  }
  update_variables();
  const Globals before = variables_.globals();
  run_events();
  if (forcing_.has_leapt(before)) restart_steps();
  rank_account_.end_step();
  return status_ == Status::running;
}

}  // namespace velia

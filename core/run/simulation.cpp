// Starting and ending a run.
#include "core/run/simulation.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/case/surroundings.h"
#include "core/run/built_in_events.h"
#include "core/run/declarations.h"
#include "core/run/fragments.h"
#include "core/run/long_steps.h"
#include "core/run/settling.h"
#include "gpu/errors.h"

namespace velia {

Simulation::Simulation(Case setup, const Device& device)
    : setup_(std::move(setup)),
      device_(device),
      variables_(variables_of(setup_)),
      forcing_(setup_, variables_),
      solver_(make_solver(setup_, first_layout(setup_), variables_, device)) {
  progress_.follow = setup_.frame.follow;
  if (setup_.frame.follow != Follow::none) add(moving_frame());
  if (setup_.solver.return_fragments) add(fragment_return());
  add(adaptation());
  if (setup_.refines()) add(step_stretching());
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
  const Progress& now = progress_;
  if (!looks_ahead_) {
    solver_->look_ahead({now.time - now.interface_time, now.datum,
                         now.coasted > 0 ? 2 * now.coasted / now.dt : 0.0});
  }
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
  solver_->take_readings();
  for (Account* account : solver_->accounts()) account->open(standing());
  update_fluids();
  now.datum = now.bulk.gas_volume > 0 ? now.bulk.centroid : setup_.domain.origin;
  warn_of_bath();
  if (setup_.frame.follow != Follow::none) {
    place_frame(*this);
    now.bulk = solver_->measure();
  }
  restart_steps();
  Step first = plan(control().longest_step());
  first.interface_interval = 0;
  first.end_time = 0;
  first.pressures_vary = false;
  first.converges = setup_.fluids.liquid.density + setup_.fluids.gas.density == 0;
  solver_->find_first_pressure(first);
  if (first.converges) now.bulk = solver_->measure();
  if (!setup_.solids.empty()) solver_->take_readings();  // The loads need the pressure.
  if (const std::string cause = obstacle(); !cause.empty()) throw InputError(cause);
  update_variables();
}

std::string Simulation::obstacle() const {
  for (const Account* account : solver_->accounts()) {
    if (std::string cause = account->obstacle(); !cause.empty()) return cause;
  }
  return {};
}

std::string Simulation::diagnosis() const {
  for (const Account* account : solver_->accounts()) {
    if (std::string cause = account->diagnosis(); !cause.empty()) return cause;
  }
  return {};
}

void Simulation::warn_of_bath() {
  const std::optional<Point<3>> surface = Surroundings(setup_, variables_).assumed_surface;
  if (!surface) return;
  warn(fmt::format(
      "the outflows open into liquid and into gas, which leaves the level of the bath outside "
      "open. "
      "It is taken to be that at which the interface starts, as at {}. For another level, or none, "
      "give those sides type = \"pressure\"",
      place_of(*surface)));
}

void Simulation::update_fluids() {
  for (const Account* account : solver_->accounts())
    account->update_fluids(standing(), setup_.fluids);
}

Standing Simulation::standing() const {
  return {progress_.bulk, progress_.first_volume, progress_.time, layout().finest_spacing()};
}

Demands Simulation::demands() const {
  Demands demands;
  for (const Account* account : solver_->accounts()) account->add_demands(standing(), demands);
  return demands;
}

void Simulation::add_module_results(Results& results) const {
  for (const Account* account : solver_->accounts()) account->add_results(standing(), results);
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

void Simulation::rebalance() {
  if (!ranks().is_alone()) rank_account_.compare_work(solver().rebalance());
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

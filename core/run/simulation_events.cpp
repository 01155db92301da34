// Running events, and keeping up the variables that they read.
#include <algorithm>

#include "core/case/expression/compiler.h"
#include "core/run/settling.h"
#include "core/run/simulation.h"

namespace velia {

void Simulation::add(Event event) {
  events_.push_back({std::move(event)});
}

void Simulation::add_case_event(const CaseEvent& event) {
  Schedule schedule{event.timing.every, event.timing.every_steps, event.timing.at};
  if (!event.timing.when.empty()) {
    schedule.when = [condition =
                         compile(event.timing.when, variables_, Scope::global)](Simulation& run) {
      return condition.evaluate(run.variables().globals()) != 0;
    };
  }
  std::map<std::string, Program> settings;
  for (const auto& [name, formula] : event.set)
    settings[name] = compile(formula, variables_, Scope::global);
  add({"case", schedule, [&event, settings](Simulation& run) {
         for (const auto& [name, integrand] : event.measure)
           run.set(name, run.integrate(integrand));
         // All settings of one event see the values from before it, so their order is no matter.
         const Globals before = run.variables().globals();
         for (const auto& [name, program] : settings) run.set(name, program.evaluate(before));
         if (run.output_handler_) run.output_handler_(run, event);
         if (event.action == Action::stop) run.stop();
       }});
}

bool Simulation::is_due(std::size_t number) {
  const Schedule& schedule = events_[number].event.schedule;
  if (schedule.is_timed()) {
    return schedule.is_due(progress_.step, progress_.time_before, progress_.time) &&
           (!schedule.when || schedule.when(*this));
  }
  if (!schedule.when) return false;
  const bool holds = schedule.when(*this);
  std::vector<double>& held = progress_.notes["conditions"];
  held.resize(std::max(held.size(), number + 1));
  return std::exchange(held[number], holds ? 1 : 0) == 0 && holds;
}

void Simulation::run_events() {
  const auto run_event = [&](std::size_t number) {
    events_[number].last_run = progress_.step;
    events_[number].event.action(*this);
  };
  for (std::size_t number = 0; number < events_.size(); ++number) {
    if (is_due(number)) run_event(number);
  }
  if (is_over()) stop(Status::end);
  if (status_ == Status::running) return;
  for (std::size_t number = 0; number < events_.size(); ++number) {
    if (events_[number].event.schedule.at_end && events_[number].last_run != progress_.step)
      run_event(number);
  }
}

void Simulation::update_variables() {
  const Progress& now = progress_;
  const Bulk& bulk = now.bulk;
  const double lag = now.time - now.interface_time;
  variables_[slot::kTime] = now.time;
  variables_[slot::kStep] = static_cast<double>(now.step);
  variables_[slot::kTimeStep] = now.time - now.time_before;
  variables_[slot::kCells] = static_cast<double>(bulk.cells);
  variables_[slot::kGasVolume] = bulk.gas_volume;
  variables_[slot::kInterfaceArea] = bulk.interface_area;
  variables_[slot::kMaxSpeed] = bulk.max_speed;
  variables_.set_vector(slot::kFramePosition, now.frame_position + lag * frame_velocity());
  for (const Account* account : solver_->accounts()) account->set_variables(lag, variables_);
  if (setup_.volume_of(setup_.body_fluid(), bulk.gas_volume) <= 0) {
    variables_.set_vector(slot::kGasVelocity, {});
    return;
  }
  variables_.set_vector(slot::kGasVelocity, frame_velocity() + bulk.gas_velocity);
  variables_.set_vector(slot::kCentroid, frame_position() + unwrapped_centroid(now, setup_) +
                                             lag * bulk.gas_velocity);
  variables_[slot::kNose] = frame_position()[0] + bulk.nose + lag * now.nose_velocity;
  variables_[slot::kNoseVelocity] = frame_velocity()[0] + now.nose_velocity;
}

double Simulation::bubble_velocity() const {
  if (setup_.frame.follow == Follow::nose) return variables_[slot::kNoseVelocity];
  const Point<3>& gravity = setup_.fluids.gravity;
  const Point<3> up = norm(gravity) > 0 ? (-1 / norm(gravity)) * gravity : Point<3>{1, 0, 0};
  // Gas that flows into a skirt and is returned is slower than the bubble, and the frame is not.
  if (setup_.solver.return_fragments && progress_.follow == Follow::gas)
    return dot(up, frame_velocity());
  const bool follows_one = progress_.follow == Follow::largest;
  return dot(up, follows_one ? progress_.largest_velocity : variables_.vector(slot::kGasVelocity));
}

std::optional<Settled> Simulation::settled() const {
  constexpr double kUsualTolerance = 2e-3;
  if (setup_.time.steady_window <= 0) return std::nullopt;
  const double tolerance = setup_.time.steady > 0 ? setup_.time.steady : kUsualTolerance;
  const History& history = progress_.history;
  std::optional<Settled> found = history.settled(window_of(setup_, progress_), tolerance);
  const bool seeks_speed = setup_.refines() && setup_.time.watch.empty() && has_bubble();
  if (!found && seeks_speed) found = history.extrapolated(tolerance);
  if (found || !(seeks_speed || sheds_gas())) return found;
  // A mean improves only as the root of the time, and at the last a rough one is better than none.
  constexpr double kLoosening = 5;
  constexpr double kRoughest = 0.1;
  return history.averaged(has_lost_patience(*this) ? kRoughest : kLoosening * tolerance);
}

double Simulation::volume_drift() const {
  const Progress& now = progress_;
  const int fluid = setup_.body_fluid();
  const double gained = now.bulk.gas_volume + now.traffic.escaped - now.first_volume;
  const double scale = std::max(setup_.volume_of(fluid, now.first_volume),
                                setup_.volume_of(fluid, now.bulk.gas_volume));
  return scale > 0 ? (fluid == kGas ? gained : -gained) / scale : 0.0;
}

std::vector<Region> Simulation::regions(int fluid) {
  // Less than this share of a cell is no bubble, but rounding.
  constexpr double kLeastCells = 1e-3;
  const double spacing = layout().finest_spacing();
  const double least = kLeastCells * std::pow(spacing, setup_.geometry == Geometry::planar ? 2 : 3);
  std::vector<Region> found = solver().regions(progress_.bulk, fluid);
  std::erase_if(found, [&](const Region& region) { return region.volume < least; });
  for (Region& region : found) {
    region.centroid =
        region.centroid + (progress_.time - progress_.interface_time) * region.velocity;
    region.velocity = region.velocity + frame_velocity();
  }
  return found;
}

}  // namespace velia

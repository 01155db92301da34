#include "core/run/settling.h"

#include <algorithm>

#include "core/run/simulation.h"

namespace velia {
namespace {

double watched_speed(const Simulation& simulation) {
  // The centroid leaps whenever a fragment leaves or returns, and the nose does not.
  if (simulation.sheds_gas()) return simulation.value("nose_velocity");
  return simulation.has_bubble() ? simulation.bubble_velocity()
                                 : simulation.progress().bulk.max_speed;
}

/// What must be steady besides: a bubble's area, or else what modules let in.
double watched_shape(const Simulation& simulation) {
  const Progress& now = simulation.progress();
  // A nose can be steady ahead of a tail that never is.
  if (simulation.has_bubble()) return now.follow == Follow::nose ? 0.0 : now.bulk.interface_area;
  return simulation.demands().inflow;
}

/// In a closed box that still stores what comes in, anything else may pause at a turning point.
bool is_filling(const Simulation& simulation) {
  constexpr double kLoosening = 8;
  const Case& setup = simulation.setup();
  if (!setup.is_sealed() || setup.has_side(BoundaryType::velocity)) return false;
  return simulation.demands().imbalance > kLoosening * setup.time.steady;
}

/// Reads the problem's and the modules' gauges for the last `bins`, and returns whether all have
/// settled.
bool read_gauges(Simulation& simulation, int bins) {
  // A wake's speed wanders more than a bubble's, which sums over it.
  constexpr double kLoosening = 2;
  std::vector<double> readings;
  if (simulation.referee.gauges) readings = simulation.referee.gauges(simulation);
  std::ranges::copy(simulation.demands().gauges, std::back_inserter(readings));
  bool have_settled = true;
  for (std::size_t n = 0; n < readings.size(); ++n) {
    std::vector<double>& past =
        simulation.progress().notes[note_of_mesh("gauge " + std::to_string(n))];
    for (int bin = 0; bin < bins; ++bin) History::append(past, readings[n]);
    have_settled = have_settled && has_settled(past, kLoosening * simulation.setup().time.steady);
  }
  return have_settled;
}

/// How the wait on this mesh ends, if it does so now.
Status verdict(Simulation& simulation, bool gauges_have_settled) {
  const std::optional<Settled> settled = simulation.settled();
  const bool is_late = has_lost_patience(simulation);
  if (settled && settled->period > 0) return Status::periodic;
  if (settled && !is_filling(simulation) && (gauges_have_settled || settled->on_average))
    return Status::steady;
  return is_late ? Status::end : Status::running;
}

void watch_steadiness(Simulation& simulation, const std::optional<Program>& watch) {
  Progress& now = simulation.progress();
  const Case::Time& time = simulation.setup().time;
  if (now.step == 0) return;
  const double speed =
      watch ? watch->evaluate(simulation.variables().globals()) : watched_speed(simulation);
  const double shape = watched_shape(simulation);
  const int bins = now.history.add(time.steady_window, now.time - now.time_before, speed, shape);
  if (bins == 0 || time.steady <= 0) return;
  const Status status = verdict(simulation, read_gauges(simulation, bins));
  if (status == Status::running) return;
  const Referee& referee = simulation.referee;
  const bool wants_finer = referee.concludes && referee.concludes(simulation, status);
  if (wants_finer || is_coarser_than_asked(simulation)) {
    simulation.refine();
  } else {
    simulation.stop(status);
  }
}

}  // namespace

bool has_lost_patience(const Simulation& simulation) {
  return time_on_mesh(simulation) >= simulation.setup().time.patience;
}

Event steadiness_watch(const Formula& watch, const Variables& variables) {
  const std::optional<Program> program =
      watch.empty() ? std::nullopt : std::optional(compile(watch, variables, Scope::global));
  return {"steadiness", {.every_steps = 1}, [program](Simulation& simulation) {
            watch_steadiness(simulation, program);
          }};
}

}  // namespace velia

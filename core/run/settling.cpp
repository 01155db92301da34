#include "core/run/settling.h"

#include <algorithm>

#include "core/run/simulation.h"

namespace velia {
namespace {

using Bins = std::vector<double>;

constexpr const char* kGrowth = "window growth";

double growth_of(const Progress& progress) {
  return noted_on_mesh(progress, kGrowth, 1);
}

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

/// The bins of the problem's and the modules' gauges, of which the last so many are read now.
std::vector<Bins*> read_gauges(Simulation& simulation, int bins) {
  std::vector<double> readings;
  if (simulation.referee.gauges) readings = simulation.referee.gauges(simulation);
  std::ranges::copy(simulation.demands().gauges, std::back_inserter(readings));
  std::vector<Bins*> gauges;
  for (std::size_t n = 0; n < readings.size(); ++n) {
    Bins& past = simulation.progress().notes[note_of_mesh("gauge " + std::to_string(n))];
    for (int bin = 0; bin < bins; ++bin) History::append(past, readings[n]);
    gauges.push_back(&past);
  }
  return gauges;
}

/// Whether the flow may relax far more slowly than its window allows for.
bool may_creep(const Simulation& simulation) {
  const auto drives_or_slips = [](const Boundary& side) {
    return side.type == BoundaryType::pressure || side.slip_length > 0;
  };
  return !simulation.referee.has_fitted_window || simulation.demands().may_creep ||
         std::ranges::any_of(simulation.setup().boundary, drives_or_slips);
}

double steps_in_bin(const Simulation& simulation) {
  const Progress& now = simulation.progress();
  return window_of(simulation.setup(), now) / History::kBinsPerWindow / now.dt;
}

/// The tolerance is `time.steady` times `loosening`.
bool drifts(const Simulation& simulation, const Bins& bins, double loosening) {
  // The share by which the solves' residuals may change a conserved sum in one step.
  constexpr double kDriftInStep = 1e-9;
  return has_trend(bins, loosening * simulation.setup().time.steady,
                   kDriftInStep * steps_in_bin(simulation));
}

bool a_gauge_drifts(const Simulation& simulation, const std::vector<Bins*>& gauges) {
  return std::ranges::any_of(
      gauges, [&](const Bins* bins) { return drifts(simulation, *bins, kLooserForGauges); });
}

/// Whether anything that is watched has a trend. That of an extrapolated speed is allowed for.
bool creeps(const Simulation& simulation, const std::vector<Bins*>& gauges, bool heeds_speed) {
  const History& history = simulation.progress().history;
  return (heeds_speed && drifts(simulation, history.speeds, 1)) ||
         drifts(simulation, history.shapes, kLooserForGauges) || a_gauge_drifts(simulation, gauges);
}

/// How the wait on this mesh ends, if it does so now.
Status verdict(const Simulation& simulation, const std::vector<Bins*>& gauges) {
  const std::optional<Settled> settled = simulation.settled();
  const Status otherwise = has_lost_patience(simulation) ? Status::end : Status::running;
  if (settled && settled->period > 0) return Status::periodic;
  if (!settled || is_filling(simulation)) return otherwise;
  if (settled->on_average) {
    const bool waits = simulation.demands().may_creep && a_gauge_drifts(simulation, gauges);
    return waits ? otherwise : Status::steady;
  }
  const bool gauges_have_settled = std::ranges::all_of(gauges, [&](const Bins* bins) {
    return has_settled(*bins, kLooserForGauges * simulation.setup().time.steady);
  });
  if (!gauges_have_settled) return otherwise;
  if (may_creep(simulation) && creeps(simulation, gauges, !settled->is_extrapolated))
    return otherwise;
  return Status::steady;
}

/// Doubles a window that a transient has outlasted many times. The steps may then be longer too,
/// and its decay stands out from the noise.
void fit_window(Simulation& simulation, const std::vector<Bins*>& gauges) {
  // A cycle must still span several bins.
  constexpr double kMostStepsInBin = 8;
  Progress& now = simulation.progress();
  if (simulation.referee.has_fitted_window || !now.history.is_full() ||
      2 * steps_in_bin(simulation) > kMostStepsInBin || !creeps(simulation, gauges, true))
    return;
  History::merge_pairs(now.history.speeds);
  History::merge_pairs(now.history.shapes);
  for (Bins* bins : gauges) History::merge_pairs(*bins);
  now.notes[note_of_mesh(kGrowth)] = {2 * growth_of(now)};
}

void watch_steadiness(Simulation& simulation, const std::optional<Program>& watch) {
  Progress& now = simulation.progress();
  const Case& setup = simulation.setup();
  if (now.step == 0) return;
  const double speed =
      watch ? watch->evaluate(simulation.variables().globals()) : watched_speed(simulation);
  const double shape = watched_shape(simulation);
  const int bins = now.history.add(window_of(setup, now), now.time - now.time_before, speed, shape);
  if (bins == 0 || setup.time.steady <= 0) return;
  const std::vector<Bins*> gauges = read_gauges(simulation, bins);
  const Status status = verdict(simulation, gauges);
  if (status == Status::running) return fit_window(simulation, gauges);
  const Referee& referee = simulation.referee;
  const bool wants_finer = referee.concludes && referee.concludes(simulation, status);
  if (wants_finer || is_coarser_than_asked(simulation)) {
    simulation.refine();
  } else {
    simulation.stop(status);
  }
}

}  // namespace

double window_of(const Case& setup, const Progress& progress) {
  return growth_of(progress) * setup.time.steady_window;
}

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

#include "core/run/step_control.h"

#include <algorithm>
#include <numbers>

#include "core/run/long_steps.h"
#include "core/run/settling.h"
#include "core/run/step_limits.h"

namespace velia {
namespace {

/// A field that has decayed below this share of its largest range is followed no more closely.
constexpr double kLeastShareOfPeak = 0.01;
/// The first step may leap, as a creeping flow does. The second then gives a rate of change.
constexpr std::int64_t kFirstOrderSteps = 2;
/// A step this many tolerances off is twice too long or more.
constexpr double kFarOff = 5;
/// An interface that crosses cells shakes a resolved flow by fewer tolerances than this.
constexpr double kUnresolved = 20;

constexpr std::int64_t kSlipInterval = 8;

/// Steps that no estimate chooses shrink with the root of the accuracy, as those do that one does.
double strictness(const Case& setup) {
  return std::min(1.0, std::sqrt(setup.accuracy() / kUsualAccuracy));
}

double share_of_range(double part, double range) {
  return range > 0 ? part / range : 0.0;
}

/// The smaller of the two fluids, as one round body.
struct Body {
  Body(const Case& setup, const Bulk& bulk)
      : volume(std::min(bulk.gas_volume, setup.volume() - bulk.solid_volume - bulk.gas_volume)),
        radius((setup.geometry == Geometry::planar ? 2 : 3) * volume / bulk.interface_area),
        density(setup.fluids.liquid.density + setup.fluids.gas.density),
        viscosity(setup.fluids.liquid.viscosity + setup.fluids.gas.viscosity) {}

  /// The force per unit volume and speed, against a flow that changes at some rate.
  [[nodiscard]] double resistance(double rate) const {
    // k^2 of a body's own flows, by its radius.
    constexpr double kWaves = 10;
    return density * rate + viscosity * kWaves / square(radius);
  }

  double volume;
  double radius;
  double density;
  double viscosity;
};

/// Beta acts as a mass on whatever changes. This is its power over that of inertia and viscosity,
/// in a body whose flow changes by the share `pace` in a step.
double damping_error(const Case& setup, const Step& step, const Bulk& bulk, double pace) {
  if (bulk.damping_power == 0 || bulk.interface_area == 0) return 0;
  const Body body(setup, bulk);
  const double speed = std::max(bulk.velocity.range, step.least_range);
  // Where inertia rules, an error in a mass changes a wave by pi times as much in each period.
  const double resistance = body.resistance(pace / step.dt / std::numbers::pi);
  return share_of_range(pace * bulk.damping_power, resistance * square(speed) * body.volume);
}

}  // namespace

StepControl::StepControl(const Case& setup, double spacing, Demands demands, Progress& now)
    : setup_(setup),
      spacing_(spacing),
      demands_(std::move(demands)),
      now_(now),
      state_(now.control) {
  state_.peaks.resize(1 + demands_.variations.size());
}

double StepControl::resolving() const {
  return resolving_step(setup_, spacing_, now_.bulk, demands_.acceleration);
}

double StepControl::tolerance() const {
  // The surprise is about (rate dt)^2, and the scheme leaves a third of that for each 1 / rate.
  return setup_.accuracy();
}

bool StepControl::has_past() const {
  return state_.calm_steps >= kFirstOrderSteps;
}

void StepControl::restart(double horizon) {
  // The first steps have no estimate of their error. They resolve what diffuses over two cells,
  // unless that is over before anything else begins.
  constexpr double kCells = 2;
  constexpr double kShareOfLimit = 0.25;
  constexpr double kInstant = 1e-3;
  // A fluid at rest under a force gives no scale but the run's.
  const double resolved = resolving();
  const double longest = std::min({kShareOfLimit * resolved, setup_.time.max_dt,
                                   (std::isfinite(resolved) ? kShareOfLimit : kInstant) * horizon});
  double dt =
      std::min(longest, diffusion_time(setup_, kCells * spacing_, now_.bulk, demands_.diffusivity));
  const bool leaps = std::isfinite(longest) && dt < kInstant * longest;
  if (leaps) dt = kInstant * longest;
  // Nothing sets a scale, as for a fluid with no density or viscosity at rest.
  if (dt == 0 || !std::isfinite(dt)) dt = kInstant;
  state_.first_dt = state_.wanted_dt = strictness(setup_) * dt;
  state_.calm_steps = 0;
  state_.error_rate = 0;
  state_.disturbed_at = now_.time;
  distrust();
  // One pass is all but exact for a step that resolves diffusion.
  if (!leaps) state_.next_check += kFirstOrderSteps;
}

double StepControl::longest_step() const {
  // A window's mean needs several steps.
  constexpr double kShareOfWindow = 0.25;
  // Where nothing happens the step would double until it was no number.
  constexpr double kLongestOverFirst = 1e15;
  const Case::Time& time = setup_.time;
  const double stretch = setup_.refines() && !time.resolve_waves ? stretch_of(now_) : 1.0;
  return std::min({state_.wanted_dt, stable_step(setup_, spacing_, now_.bulk, stretch),
                   demands_.longest_step, time.max_dt, kLongestOverFirst * state_.first_dt,
                   time.steady_window > 0 ? kShareOfWindow * window_of(setup_, now_) : kUnlimited});
}

/// Below this, what still surprises is the mesh: an interface that enters a cell, or adaptation.
/// Only diffusion is faster than the resolving step, and it changes on the scale of its age.
double StepControl::shortest_step() const {
  constexpr double kShareOfAge = 0.02;
  const double age = now_.time - state_.disturbed_at;
  const double by_age = std::max(strictness(setup_) * kShareOfAge * age, state_.first_dt);
  // With no interface there is little noise, and nothing that bounds the rate of a buoyant wave.
  constexpr double kWithoutInterface = 0.01;
  const double share = has_free_interface(setup_, now_.bulk) ? 1 : kWithoutInterface;
  return share * std::min(strictness(setup_) * resolving(), by_age);
}

double StepControl::least_speed(double dt) const {
  // A flow that moves less than this in a step, in cells, is at rest.
  constexpr double kLeastCourant = 1e-6;
  return std::max(
      {kLeastShareOfPeak * state_.peaks[0], kLeastCourant * spacing_ / dt, demands_.least_speed});
}

void StepControl::weigh(Step& step) const {
  // A pass's error may stand in many steps' velocities before the flow forgets it.
  constexpr double kShareForPasses = 0.4;
  // The longer a step, the poorer its first pass.
  constexpr double kCheckedGrowth = 3;
  const double dt = step.dt;
  if (has_past()) {
    step.lag = now_.dt / 2 + now_.coasted;
    step.previous_age = now_.previous_age;
    step.implicitness = step.second_order_implicitness();
    step.frame_lead = (dt / 2 / now_.dt) * now_.frame_change;
  }
  if (!setup_.time.resolve_waves && has_free_interface(setup_, now_.bulk))
    step.damping = 1 - std::min(1.0, square(damped_capillary_step(setup_.fluids, spacing_) / dt));
  // Where viscosity rules, passes that start from an extrapolation overshoot.
  const double inertial = std::min(1.0, square(capillary_step(setup_.fluids, spacing_) / dt));
  step.guessed = setup_.fluids.has_fixed_interface ? 0.0 : inertial;
  // They lag too, which shakes a creeping interface. On the way to a steady state it is cheaper to
  // damp that than to solve it away.
  if (setup_.accuracy() >= kSteadyAccuracy && has_free_interface(setup_, now_.bulk)) {
    step.implicitness = std::lerp(1.0, step.implicitness, inertial);
    step.relaxation = calming_friction(setup_.fluids, spacing_, dt);
  }
  step.converges =
      now_.step >= state_.next_check || (has_past() && dt > kCheckedGrowth * state_.checked_dt);
  // A fixed interface that is stopped dead now and then would rock on its spring in between.
  if (setup_.fluids.has_fixed_interface) step.converges = setup_.accuracy() < kSteadyAccuracy;
  step.tolerance = kShareForPasses * setup_.accuracy();
  step.least_range = least_speed(dt);
  step.measures_slip =
      now_.step % kSlipInterval == 0 && !setup_.refines() && has_free_interface(setup_, now_.bulk);
}

double StepControl::error_of(const Step& step, const Bulk& bulk) const {
  // Only about half of a body moves as fast as its interface.
  constexpr double kDampingWeight = 2;
  if (!has_past()) return 0;
  const double range = bulk.velocity.scale(step.least_range);
  // What surprises is noise, and no change that lasts.
  const double pace =
      share_of_range(std::max(bulk.velocity.change - bulk.velocity.surprise, 0.0), range);
  double error = std::max(share_of_range(bulk.velocity.surprise, range),
                          kDampingWeight * damping_error(setup_, step, bulk, pace));
  for (std::size_t n = 0; n < demands_.variations.size(); ++n) {
    const Variation& field = demands_.variations[n];
    const double least = kLeastShareOfPeak * state_.peaks[1 + n];
    error = std::max(error, share_of_range(field.surprise, field.scale(least)));
  }
  return error / tolerance();
}

bool StepControl::rejects(const Step& step, const Bulk& bulk, double error) {
  constexpr double kDeepestCut = 0.2;
  // A flow that starts from rest shows its Courant limit only now.
  if (!has_past() && bulk.courant_rate * step.dt > 1) {
    state_.first_dt = state_.wanted_dt = setup_.time.cfl / bulk.courant_rate / 2;
    return true;
  }
  if (error < kFarOff || step.dt < 2 * shortest_step()) return false;
  state_.wanted_dt =
      std::max(shortest_step(), step.dt * std::max(kDeepestCut, 1 / std::sqrt(error)));
  distrust();
  return true;
}

void StepControl::retry(double dt) {
  state_.wanted_dt = dt;
  state_.calm_steps = 0;
  distrust();
}

void StepControl::distrust() {
  state_.check_interval = 1;
  state_.next_check = now_.step;
}

void StepControl::schedule_check(const Step& step, const Effort& effort) {
  constexpr std::int64_t kLongestInterval = 128;
  std::int64_t& interval = state_.check_interval;
  // A step that has grown is checked early.
  const std::int64_t waited = std::min(interval, now_.step - 1 - (state_.next_check - interval));
  if (effort.first_pass_error > 1) interval = std::max(waited / 2, std::int64_t{1});
  if (effort.first_pass_error > 4) interval = 1;
  if (effort.first_pass_error < 1) interval *= effort.first_pass_error < 0.5 ? 4 : 2;
  interval = std::min(interval, kLongestInterval);
  state_.checked_dt = step.dt;
  state_.next_check = now_.step - 1 + interval;
}

void StepControl::accept(const Step& step, double limit, double error, const Effort& effort) {
  // BDF2 is stable while each step is less than 1 + sqrt(2) times the last.
  constexpr double kMostGrowth = 2;
  // An error that passes through zero says nothing of the next one, so it is forgotten gradually.
  constexpr double kMemory = 0.6;
  if (has_past()) {
    state_.error_rate = std::max(error / square(step.dt), kMemory * state_.error_rate);
    const double wanted = state_.error_rate > 0 ? 1 / std::sqrt(state_.error_rate) : kUnlimited;
    // A step that an event cut short, and that was accurate, says nothing against a longer one.
    const double least = error < 1 && step.dt < limit ? limit : step.dt / kMostGrowth;
    state_.wanted_dt = std::clamp(std::max(wanted, shortest_step()), least, kMostGrowth * limit);
  }
  ++state_.calm_steps;
  state_.peaks[0] = std::max(state_.peaks[0], now_.bulk.velocity.range);
  for (std::size_t n = 0; n < demands_.variations.size(); ++n)
    state_.peaks[1 + n] = std::max(state_.peaks[1 + n], demands_.variations[n].range);
  if (step.converges) schedule_check(step, effort);
  // Passes that diverge show as an error of the step.
  constexpr std::int64_t kSoon = 4;
  if (error > kFarOff) state_.next_check = std::min(state_.next_check, now_.step + kSoon);
  if (step.measures_slip) weigh_slip();
  constexpr double kMovingCourant = 0.01;
  const bool moves = now_.bulk.velocity.range * resolving() > kMovingCourant * spacing_;
  constexpr double kLastingSteps = 20;
  const double counted = moves ? std::min(error, 2 * kUnresolved) : 0.0;
  state_.lasting_error += (counted - state_.lasting_error) / kLastingSteps;
}

void StepControl::weigh_slip() {
  // Against this share of the surface's energy, the currents around a body at rest are nothing.
  constexpr double kStirring = 3e-6;
  constexpr double kSamples = 16;
  const Bulk& bulk = now_.bulk;
  if (bulk.interface_area == 0) return;
  const Body body(setup_, bulk);
  const double energy = body.density * square(bulk.velocity.range) * body.volume / 2 +
                        kStirring * setup_.fluids.stiffness() * bulk.interface_area;
  state_.slip_energy += (bulk.slip_energy - state_.slip_energy) / kSamples;
  state_.body_energy += (energy - state_.body_energy) / kSamples;
}

double StepControl::unresolved_slip() const {
  // Every sudden start has a shear layer that is too thin at first.
  constexpr std::int64_t kStartingSteps = 64;
  if (state_.calm_steps < kStartingSteps) return 0;
  return share_of_range(state_.slip_energy, state_.body_energy);
}

bool StepControl::misses_accuracy() const {
  return state_.lasting_error > kUnresolved;
}

}  // namespace velia

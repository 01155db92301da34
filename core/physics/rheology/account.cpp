#include "core/physics/rheology/account.h"

#include <fmt/format.h>

#include "core/case/place_code.h"

namespace velia {
namespace {

// The viscosity of the creep, tau_y / e, over that of the flow. The most is what the solves' single
// precision stands.
constexpr double kLeastStiffness = 1e2;
constexpr double kFirstStiffness = 1e3;
constexpr double kMostStiffness = 1e5;
/// This is enough to tell that nothing yields.
constexpr double kTrappingStiffness = 1e4;

constexpr double kWantedCreep = 2e-3;
constexpr double kAllCreep = 0.9;
// From rest it takes this many for a stress that is a tenth above the yield stress to show.
constexpr double kStepsToTrap = 40;

}  // namespace

RheologyAccount::RheologyAccount(const Case& setup, const Variables& variables)
    : setup_(setup), variables_(variables) {
  for (const int fluid : {kLiquid, kGas}) {
    const RheologySettings::Law& law = law_of(setup, fluid);
    const double number = setup.fluids[fluid].viscosity;
    formulas_.at(fluid) = law.viscosity;
    if (!law.varies() && number > 0 && law_of(setup, 1 - fluid).yield_stress > 0)
      formulas_.at(fluid) = fmt::format("{}", number);
    if (law.yield_stress == 0) continue;
    states_.at(fluid).yield_rate =
        law.yield_rate > 0 ? law.yield_rate : law.yield_stress / (kFirstStiffness * law.nominal);
  }
}

double RheologyAccount::mean_of(double RheologyTotals::*part, double at_rest) const {
  double sum = 0;
  double power = 0;
  for (const State& state : states_) {
    sum += state.totals.power * state.totals.*part;
    power += state.totals.power;
  }
  return power > 0 ? sum / power : at_rest;
}

void RheologyAccount::open(const Standing& /*now*/) {
  for (State& state : states_) state.totals = state.tried;
}

void RheologyAccount::add_demands(const Standing& /*now*/, Demands& demands) const {
  demands.may_creep = true;
  if (states_[kLiquid].yield_rate + states_[kGas].yield_rate == 0) return;
  // A flow is not steady while e still changes, nor while it may yet prove to be trapped.
  demands.gauges.insert(demands.gauges.end(),
                        {states_[kLiquid].yield_rate, states_[kGas].yield_rate,
                         std::min(creeping_steps_, kStepsToTrap)});
}

std::string RheologyAccount::obstacle() const {
  const PlaceCode code(setup_);
  for (const int fluid : {kLiquid, kGas}) {
    const RheologyTotals& totals = states_.at(fluid).tried;
    const std::string key = fluid == kGas ? "fluids.gas.viscosity" : "fluids.liquid.viscosity";
    if (totals.negative > 0)
      return fmt::format("{} is negative at {}", key, code.text(totals.negative, variables_));
    if (totals.infinite == 0) continue;
    return fmt::format(
        "{} is not finite at {}. A power law needs a bound where the fluid is at rest, as in "
        "(shear_rate + 1e-3)^-0.5",
        key, code.text(totals.infinite, variables_));
  }
  return {};
}

std::string RheologyAccount::diagnosis() const {
  if (creeping_steps_ < kStepsToTrap) return {};
  const bool holds_gas = setup_.has_gas() && law_of(setup_, kLiquid).yield_stress > 0;
  return fmt::format(
      "{}the stress is below the yield stress, and all that moves is the creep "
      "that yield_rate allows",
      holds_gas ? "the bubble is trapped: " : "nothing flows: ");
}

bool RheologyAccount::choose_yield_rate(int fluid) {
  // Slower than the flow can follow, and with a range in which it stays put.
  constexpr double kFactor = 1.05;
  constexpr double kRange = 4;
  const RheologySettings::Law& law = law_of(setup_, fluid);
  State& state = states_.at(fluid);
  if (law.yield_rate > 0 || law.yield_stress == 0 || state.totals.viscous == 0) return true;
  const double natural = law.yield_stress / state.totals.viscous;
  const double power = states_[kLiquid].totals.power + states_[kGas].totals.power;
  const double creep = power > 0 ? state.totals.creep * state.totals.power / power : 0.0;
  if (creep < kWantedCreep / kRange && state.yield_rate * kLeastStiffness < natural)
    state.yield_rate *= kFactor;
  const bool only_creeps = creep > kAllCreep;
  const bool is_least =
      state.yield_rate * (only_creeps ? kTrappingStiffness : kMostStiffness) <= natural;
  if (creep > kWantedCreep && !is_least) state.yield_rate /= kFactor;
  return is_least;
}

void RheologyAccount::record(const Standing& /*now*/, const Step& step) {
  for (State& state : states_) state.totals = state.tried;
  bool is_stiffest = true;
  for (const int fluid : {kLiquid, kGas}) {
    const State& state = states_.at(fluid);
    is_stiffest = choose_yield_rate(fluid) && is_stiffest;
    if (state.totals.falling == 0) continue;
    falling_time_ += step.dt;
    falling_place_ = PlaceCode(setup_).place(state.totals.falling, variables_);
  }
  const bool creeps = is_stiffest && mean_of(&RheologyTotals::creep, 0) > kAllCreep;
  creeping_steps_ = creeps ? creeping_steps_ + 1 : 0;
}

/// The least viscosity errs on the safe side, in the step's limits and in its first pass.
void RheologyAccount::update_fluids(const Standing& /*now*/, Case::Fluids& fluids) const {
  for (const int fluid : {kLiquid, kGas}) {
    const double least = states_.at(fluid).totals.least;
    if (least > 0 && law_of(setup_, fluid).varies())
      (fluid == kGas ? fluids.gas : fluids.liquid).viscosity = least;
  }
}

void RheologyAccount::add_results(const Standing& now, Results& results) const {
  constexpr double kWorthSaying = 0.01;
  if (falling_time_ > kWorthSaying * now.time) {
    results.warnings.push_back(fmt::format(
        "the stress falls as the shear rate rises, last at {}. Such a fluid splits into bands "
        "whose width the mesh decides",
        text_of_place(falling_place_, setup_.dimensions())));
  }
  if (states_[kLiquid].yield_rate + states_[kGas].yield_rate == 0) return;
  const double creep = mean_of(&RheologyTotals::creep, 0);
  results.values.push_back({"creep_share", creep});
  if (const std::string cause = diagnosis(); !cause.empty()) {
    results.diagnosis = cause;
    results.warnings.push_back(cause);
  } else if (creep > kWorthSaying) {
    results.warnings.push_back(fmt::format(
        "about {:.0f}% of the flow is the creep that yield_rate allows: a real fluid would be that "
        "much slower, or {}",
        100 * creep, setup_.has_gas() ? "hold the bubble trapped" : "at rest"));
  }
}

std::vector<Memory> RheologyAccount::memory() {
  std::vector<Memory> kept{{"rheology/creeping_steps", creeping_steps_},
                           {"rheology/falling_time", falling_time_},
                           {"rheology/falling_place", falling_place_.items}};
  for (const int fluid : {kLiquid, kGas}) {
    const std::string path = fluid == kGas ? "rheology/gas/" : "rheology/liquid/";
    State& state = states_.at(fluid);
    kept.insert(kept.end(), {{path + "yield_rate", state.yield_rate},
                             {path + "least", state.totals.least},
                             {path + "power", state.totals.power},
                             {path + "mean_slope", state.totals.mean_slope},
                             {path + "steepest", state.totals.steepest},
                             {path + "creep", state.totals.creep}});
  }
  return kept;
}

}  // namespace velia

#include "core/physics/phase_change/account.h"

#include <algorithm>

namespace velia {

VapourAccount::VapourAccount(const Case& setup)
    : setup_(setup),
      vapour_(phase_change_of(setup).vapour),
      density_(vapour_density(setup)),
      gas_{.pressure = vapour_.pressure} {}

void VapourAccount::open(const Standing& now) {
  totals_ = tried_;
  first_gas_temperature_ = totals_.gas_temperature;
  first_air_volume_ = totals_.air_volume;
  if (!setup_.is_sealed()) return;
  gas_.amount = now.first_volume;
  // Air that diffuses through a side has no fixed amount.
  const bool keeps_air = std::ranges::all_of(phase_change_of(setup_).air_on_sides, &Formula::empty);
  gas_.air_amount = keeps_air ? totals_.air_volume : 0.0;
}

double VapourAccount::vapour_speed(const Bulk& bulk) const {
  if (bulk.interface_area == 0) return 0;
  return totals_.gross_evaporation / (density_ * gas_.compression * bulk.interface_area);
}

void VapourAccount::add_demands(const Standing& now, Demands& demands) const {
  if (has_air(setup_)) {
    demands.diffusivity = std::max(demands.diffusivity, vapour_.diffusivity);
    demands.variations.push_back(tried_.air);
  }
  if (setup_.fluids.has_fixed_interface) return;
  // Phase change sets the fluids apart by this speed, however little of either there is.
  demands.least_speed = std::max(demands.least_speed, vapour_speed(now.bulk));
  demands.gas_growth += totals_.gas_growth;
}

// What evaporates in one step moves the interface in the next, which may be longer or shorter.
double VapourAccount::owed_flux(const Standing& now, double interval) const {
  // What is owed now is paid a step later, so paying it all at once would overshoot.
  constexpr double kPayingSteps = 4;
  const double area = now.bulk.interface_area;
  if (setup_.fluids.has_fixed_interface || area == 0 || interval == 0) return 0;
  const bool keeps_liquid = gas_.amount > 0 && !setup_.has_side(BoundaryType::velocity);
  // The new velocity has the evaporation of its own time, half a step on.
  if (!keeps_liquid) return evaporation_rate_ * interval / 2 / area;
  const double removed = setup_.fluids.liquid.density * (now.bulk.gas_volume - now.first_volume);
  return (evaporated_ - removed - interval * totals_.evaporation) /
         (kPayingSteps * interval * area);
}

void VapourAccount::plan(const Standing& now, const Step& step) {
  gas_.owed_flux = owed_flux(now, step.interface_interval);
}

void VapourAccount::record(const Standing& now, const Step& step) {
  const double gas_volume = now.bulk.gas_volume;
  evaporation_rate_ = step.inverse_interval() * (tried_.evaporation - totals_.evaporation);
  totals_ = tried_;
  evaporated_ += step.interface_interval * totals_.evaporation;
  if (gas_.amount == 0 || gas_volume <= 0) return;
  const double amount_per_rate = step.interface_interval / density_;
  gas_.amount += amount_per_rate * totals_.evaporation;
  gas_.compression = gas_.amount / gas_volume;
  // The ideal gas's pressure answers evaporation far faster than a step. So the next step takes
  // that which its own evaporation will give, by one step of Newton's method.
  const double pressure_per_amount =
      vapour_.pressure / gas_volume * totals_.gas_temperature / first_gas_temperature_;
  const double excess =
      pressure_per_amount * (gas_.amount + amount_per_rate * totals_.evaporation) - gas_.pressure;
  gas_.pressure += excess / (1 - pressure_per_amount * amount_per_rate * totals_.evaporation_slope);
}

void VapourAccount::update_fluids(const Standing& now, Case::Fluids& fluids) const {
  // A wave sixteen cells long feels a sixth of it.
  constexpr double kMargin = 6;
  const double speed = vapour_speed(now.bulk);
  fluids.ripple_tension = 0;
  if (speed == 0) return;
  const double density = density_ * gas_.compression;
  const double front_speed = std::abs(totals_.gas_growth) / now.bulk.interface_area;
  fluids.ripple_tension =
      kMargin * (speed * (fluids.gas.viscosity + density * speed * now.spacing) +
                 std::min(front_speed, speed) * fluids.liquid.viscosity);
}

void VapourAccount::set_variables(double lag, Variables& variables) const {
  variables[variables.slots().at("gas_pressure")] = gas_.pressure;
  variables[variables.slots().at("evaporation")] = totals_.evaporation + lag * evaporation_rate_;
}

// The larger relative change in the mass of the air and of the volatile fluid, from the fields.
// Only a closed domain has one.
void VapourAccount::add_results(const Standing& now, Results& results) const {
  if (gas_.amount == 0 || setup_.has_side(BoundaryType::velocity)) return;
  const double liquid_density = setup_.fluids.liquid.density;
  const double first_vapour = now.first_volume - first_air_volume_;
  const double first_mass =
      liquid_density * (setup_.volume() - now.first_volume) + density_ * first_vapour;
  // Under a fixed interface the liquid keeps its volume, so what has left it is counted.
  const double liquid_gain = setup_.fluids.has_fixed_interface
                                 ? -evaporated_
                                 : liquid_density * (now.first_volume - now.bulk.gas_volume);
  const double vapour_gain =
      density_ * (gas_.compression * (now.bulk.gas_volume - totals_.air_volume) - first_vapour);
  const double air_drift =
      gas_.air_amount > 0 ? gas_.compression * totals_.air_volume / first_air_volume_ - 1 : 0.0;
  results.values.push_back({"mass_drift", std::max(std::abs(liquid_gain + vapour_gain) / first_mass,
                                                   std::abs(air_drift))});
}

std::vector<Memory> VapourAccount::memory() {
  return {{"heat/evaporation", totals_.evaporation},
          {"heat/gas_growth", totals_.gas_growth},
          {"heat/air_volume", totals_.air_volume},
          {"heat/pressure", gas_.pressure},
          {"heat/amount", gas_.amount},
          {"heat/air_amount", gas_.air_amount},
          {"heat/compression", gas_.compression},
          {"heat/first_gas_temperature", first_gas_temperature_},
          {"heat/first_air_volume", first_air_volume_},
          {"heat/evaporated", evaporated_},
          Memory("heat/gross_evaporation", totals_.gross_evaporation).if_there(),
          Memory("heat/rates/evaporation", evaporation_rate_).if_there()};
}

}  // namespace velia

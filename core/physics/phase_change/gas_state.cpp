#include "core/physics/phase_change/gas_state.h"

#include <algorithm>
#include <numbers>

#include "amr/layout.h"

namespace velia {
namespace {

double side_area(const Case& setup, int side) {
  const Case::Domain& domain = setup.domain;
  if (setup.geometry != Geometry::axisymmetric || side < 2)
    return setup.volume() / domain.size[side / 2];
  return 2 * std::numbers::pi * (domain.origin[1] + side % 2 * domain.size[1]) * domain.size[0];
}

}  // namespace

GasState reference_gas(const Case& setup) {
  return {.pressure = setup.phase_change.pressure};
}

void open_account(const Case& setup, double gas_volume, HeatProgress& heat) {
  heat.gas = reference_gas(setup);
  heat.first_gas_temperature = heat.totals.gas_temperature;
  heat.first_air_volume = heat.totals.air_volume;
  if (!setup.is_sealed() || !setup.changes_phase()) return;
  heat.gas.amount = gas_volume;
  // Air that diffuses through a side has no fixed amount.
  const bool lets_air = std::ranges::any_of(
      setup.boundary, [](const Boundary& side) { return !side.air_fraction.empty(); });
  heat.gas.air_amount = lets_air ? 0.0 : heat.totals.air_volume;
}

// What evaporates in one step moves the interface in the next, which may be longer or shorter.
GasState gas_for_step(const Case& setup, const Progress& now, double interval) {
  // What is owed now is paid a step later, so paying it all at once would overshoot.
  constexpr double kPayingSteps = 4;
  GasState gas = now.heat.gas;
  const bool keeps_liquid = gas.amount > 0 && !setup.has_side(BoundaryType::velocity);
  if (setup.fluids.holds_interface || now.bulk.interface_area == 0 || interval == 0) return gas;
  if (!keeps_liquid) {
    // The new velocity has the evaporation of its own time, half a step on.
    gas.owed_flux = now.heat.rates.evaporation * interval / 2 / now.bulk.interface_area;
    return gas;
  }
  const double removed = setup.fluids.liquid.density * (now.bulk.gas_volume - now.first_volume);
  gas.owed_flux = (now.heat.evaporated - removed - interval * now.heat.totals.evaporation) /
                  (kPayingSteps * interval * now.bulk.interface_area);
  return gas;
}

double vapour_speed(const Case& setup, const Progress& now) {
  const double area = now.bulk.interface_area;
  if (!setup.changes_phase() || area == 0) return 0;
  return now.heat.totals.gross_evaporation /
         (setup.vapour_density() * now.heat.gas.compression * area);
}

double ripple_tension(const Case& setup, double spacing, const Progress& now) {
  // A wave sixteen cells long feels a sixth of it.
  constexpr double kMargin = 6;
  const double speed = vapour_speed(setup, now);
  if (speed == 0) return 0;
  const double density = setup.vapour_density() * now.heat.gas.compression;
  const double front_speed = std::abs(now.heat.totals.gas_growth) / now.bulk.interface_area;
  return kMargin * (speed * (setup.fluids.gas.viscosity + density * speed * spacing) +
                    std::min(front_speed, speed) * setup.fluids.liquid.viscosity);
}

void find_rates(const HeatTotals& next, double interval, HeatProgress& heat) {
  const double inverse = interval > 0 ? 1 / interval : 0.0;
  heat.rates.heat_flow = inverse * (next.heat_flow - heat.totals.heat_flow);
  heat.rates.wall_temperature = inverse * (next.wall_temperature - heat.totals.wall_temperature);
  heat.rates.evaporation = inverse * (next.evaporation - heat.totals.evaporation);
}

void keep_account(const Case& setup, double gas_volume, double interval, HeatProgress& heat) {
  const HeatTotals& totals = heat.totals;
  GasState& gas = heat.gas;
  // A uniform temperature has a range of rounding alone.
  if (gas_volume > 0 && totals.temperature_range > totals.variations[0].rounding)
    heat.drop_time += interval * totals.interface_drop / totals.temperature_range;
  heat.evaporated += interval * totals.evaporation;
  if (gas.amount == 0 || gas_volume <= 0) return;
  const double amount_per_rate = interval / setup.vapour_density();
  gas.amount += amount_per_rate * totals.evaporation;
  gas.compression = gas.amount / gas_volume;
  // The ideal gas's pressure answers evaporation far faster than a step. So the next step takes
  // that which its own evaporation will give, by one step of Newton's method.
  const double pressure_per_amount = setup.phase_change.pressure / gas_volume *
                                     totals.gas_temperature / heat.first_gas_temperature;
  const double excess =
      pressure_per_amount * (gas.amount + amount_per_rate * totals.evaporation) - gas.pressure;
  gas.pressure += excess / (1 - pressure_per_amount * amount_per_rate * totals.evaporation_slope);
}

std::optional<double> mass_drift(const Case& setup, double first_gas_volume, double gas_volume,
                                 const HeatProgress& heat) {
  if (heat.gas.amount == 0 || setup.has_side(BoundaryType::velocity)) return std::nullopt;
  const double liquid_density = setup.fluids.liquid.density;
  const double first_mass = liquid_density * (setup.volume() - first_gas_volume) +
                            setup.vapour_density() * (first_gas_volume - heat.first_air_volume);
  // A held liquid keeps its volume, so what has left it is counted.
  const double liquid_gain = setup.fluids.holds_interface
                                 ? -heat.evaporated
                                 : liquid_density * (first_gas_volume - gas_volume);
  const double vapour_gain =
      setup.vapour_density() * (heat.gas.compression * (gas_volume - heat.totals.air_volume) -
                                (first_gas_volume - heat.first_air_volume));
  const double air_drift =
      heat.gas.air_amount > 0
          ? heat.gas.compression * heat.totals.air_volume / heat.first_air_volume - 1
          : 0.0;
  return std::max(std::abs(liquid_gain + vapour_gain) / first_mass, std::abs(air_drift));
}

void set_heat_variables(const Case& setup, const HeatProgress& heat, double lag,
                        double nusselt_temperature, Variables& variables) {
  variables[slot::kGasPressure] = heat.gas.pressure;
  variables[slot::kEvaporation] = heat.totals.evaporation + lag * heat.rates.evaporation;
  const Vec<double, 6> flows = heat.totals.heat_flow + lag * heat.rates.heat_flow;
  const Vec<double, 6> walls = heat.totals.wall_temperature + lag * heat.rates.wall_temperature;
  for (int side = 0; side < 2 * setup.dimensions(); ++side) {
    if (!setup.boundary.at(side).passes_heat()) continue;
    const double difference = walls[side] - nusselt_temperature;
    const double flux = flows[side] / side_area(setup, side);
    variables[slot::kHeatFlow + side] = flows[side];
    variables[slot::kWallTemperature + side] = walls[side];
    variables[slot::kNusselt + side] =
        std::abs(difference) > kSizeRounding * heat.totals.temperature_range
            ? flux * setup.heat.nusselt_length / (setup.fluids.liquid.conductivity * difference)
            : std::nan("");
  }
}

}  // namespace velia

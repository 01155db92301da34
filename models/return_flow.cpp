#include "models/return_flow.h"

#include "gpu/vec.h"

namespace velia {

double ReturnFlow::velocity(double place) const {
  return (1 - place) *
         (interface_velocity * (1 - 3 * place) + third_derivative / 12 * place * (1 - 2 * place));
}

double ReturnFlow::second_derivative(double place) const {
  return 6 * interface_velocity + third_derivative * (place - 0.5);
}

double ReturnFlow::flow(double place) const {
  return place * square(1 - place) * (interface_velocity + third_derivative / 24 * place);
}

double ReturnFlow::flow_integral(double place) const {
  return square(place) * (interface_velocity * (6 - 8 * place + 3 * square(place)) / 12 +
                          third_derivative * place * (10 - 15 * place + 6 * square(place)) / 720);
}

ReturnFlow liquid_return_flow(double reynolds, double dynamic_bond) {
  return {-reynolds * (1.0 / 4 + dynamic_bond / 48), -reynolds * dynamic_bond};
}

ReturnFlow liquid_return_flow(const VolatileFluid& fluid, double depth, double gradient) {
  return liquid_return_flow(fluid.tension_slope * depth * gradient / fluid.liquid.viscosity,
                            fluid.dynamic_bond(depth));
}

ReturnFlow gas_return_flow(const VolatileFluid& fluid, double air_fraction, double height,
                           double gradient, double interface_velocity) {
  const Substance gas = fluid.gas(air_fraction);
  // Warmer gas is lighter, but holds more of the heavy vapour.
  const double enrichment = (1 - air_fraction) * fluid.saturation.growth(fluid.temperature) *
                            (fluid.vapour.molar_mass - fluid.air.molar_mass) / gas.molar_mass;
  const double density_gradient =
      fluid.gas_density(air_fraction) * (enrichment - 1 / fluid.temperature) * gradient;
  return {interface_velocity,
          -kStandardGravity * density_gradient * std::pow(height, 3) / gas.viscosity};
}

}  // namespace velia

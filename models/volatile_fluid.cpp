#include "models/volatile_fluid.h"

#include "gpu/vec.h"

namespace velia {
namespace {

/// The weight of a gas's viscosity or conductivity in a mixture, by Wilke's (1950) rule.
double wilke_weight(const Substance& own, const Substance& other, double fraction) {
  const double masses = own.molar_mass / other.molar_mass;
  const double coupling =
      square(1 + std::sqrt(own.viscosity / other.viscosity / std::sqrt(masses))) /
      std::sqrt(8 * (1 + masses));
  return fraction / (fraction + (1 - fraction) * coupling);
}

}  // namespace

double VolatileFluid::dynamic_bond(double depth) const {
  return liquid_density * kStandardGravity * expansion * square(depth) / tension_slope;
}

double VolatileFluid::marangoni(double depth, double gradient) const {
  return tension_slope * square(depth) * gradient * prandtl() /
         (liquid.viscosity * kinematic_viscosity());
}

Substance VolatileFluid::gas(double air_fraction) const {
  const double of_air = wilke_weight(air, vapour, air_fraction);
  const double of_vapour = wilke_weight(vapour, air, 1 - air_fraction);
  const double molar_mass = std::lerp(vapour.molar_mass, air.molar_mass, air_fraction);
  return {of_air * air.viscosity + of_vapour * vapour.viscosity,
          of_air * air.conductivity + of_vapour * vapour.conductivity,
          std::lerp(vapour.heat_capacity, air.heat_capacity,
                    air_fraction * air.molar_mass / molar_mass),
          molar_mass};
}

double VolatileFluid::gas_density(double air_fraction) const {
  return pressure(air_fraction) * gas(air_fraction).molar_mass / (kMolarGasConstant * temperature);
}

VolatileFluid hmds(bool early) {
  constexpr double kMolarMass = 0.16238;

  if (early) {
    // That table gives diffusivities of heat, from which these heat capacities follow.
    return {.temperature = 293,
            .liquid = {4.95e-4, 0.10, 1380, kMolarMass},
            .vapour = {5.84e-6, 0.01, 1318, kMolarMass},
            .air = {1.82e-5, 0.03, 1110, kAirMolarMass},
            .liquid_density = 761,
            .expansion = 1.34e-3,
            .surface_tension = 1.59e-2,
            .tension_slope = 7e-5,
            .latent_heat = 2.14e5,
            .diffusivity_pressure = 2.5e-5 * kAtmosphere,
            .saturation = {20.16, 2580, -74.71}};
  }
  return {.temperature = 293,
          .liquid = {5.27e-4, 0.110, 1914, kMolarMass},
          .vapour = {5.84e-6, 0.011, 1482, kMolarMass},
          .air = {1.81e-5, 0.026, 1004, kAirMolarMass},
          .liquid_density = 765.5,
          .expansion = 1.32e-3,
          .surface_tension = 1.58e-2,
          .tension_slope = 8.9e-5,
          .latent_heat = 2.25e5,
          .diffusivity_pressure = 5.84e-6 * kAtmosphere,
          .saturation = {20.90, 2960, -58.05}};
}

}  // namespace velia

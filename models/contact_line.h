// An evaporating meniscus where it meets its adsorbed film (Langewisch 2014, section 1.2). In SI.
#pragma once

#include "models/results.h"

namespace velia {

struct WettingFluid {
  double dispersion;  ///< The disjoining pressure is this over the film's thickness cubed.
  double surface_tension;
  double temperature;  ///< Of the saturated vapour.
  double latent_heat;
  double vapour_density;
  double liquid_density;
  double kinematic_viscosity;
  double gas_constant;
  double conductivity;
};

// Langewisch's table 1.2, with the liquids' conductivities added.
inline constexpr WettingFluid kAmmonia{2e-21, 0.020, 300, 1180e3, 9.0, 600, 2.17e-7, 488.0, 0.48};
inline constexpr WettingFluid kWater{1e-19, 0.059, 373, 2256.5e3, 0.6, 958, 2.94e-7, 461.5, 0.68};

struct ContactLine {
  double adsorbed_film;
  double biot;      ///< The film's resistance to heat over the interface's.
  double friction;  ///< The viscous resistance to evaporation, Langewisch's f.
  double peak_heat_flux;
  double heat_flow;  ///< Per unit length of the line.
  double angle;      ///< At the far end, in degrees.
  Table profile;     ///< `x`, `film` and `heat_flux`.
};

/// The meniscus is straight where it is `reach` adsorbed films thick. Throws InputError where the
/// model has no such meniscus.
ContactLine solve_contact_line(const WettingFluid& fluid, double superheat, double accommodation,
                               double reach);

}  // namespace velia

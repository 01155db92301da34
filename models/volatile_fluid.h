// A volatile liquid under a mixture of its vapour and air. In SI, at the reference temperature.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "gpu/backend.h"

namespace velia {

inline constexpr double kStandardGravity = 9.80665;
inline constexpr double kMolarGasConstant = 8.314462618;
inline constexpr double kAirMolarMass = 0.02897;
inline constexpr double kAtmosphere = 101325;

/// Antoine's saturation law, ln p = a - b / (c + T).
struct Antoine {
  double a = 0;
  double b = 0;
  double c = 0;

  [[nodiscard]] VELIA_ANYWHERE double pressure(double temperature) const {
    return std::exp(a - b / (c + temperature));
  }
  /// d ln p / dT
  [[nodiscard]] VELIA_ANYWHERE double growth(double temperature) const {
    return b / ((c + temperature) * (c + temperature));
  }
};

struct Substance {
  double viscosity;
  double conductivity;
  double heat_capacity;
  double molar_mass;
};

struct VolatileFluid {
  double temperature;
  Substance liquid;
  Substance vapour;
  Substance air;
  double liquid_density;
  double expansion;
  double surface_tension;
  double tension_slope;  ///< -d sigma / dT
  double latent_heat;
  double diffusivity_pressure;  ///< The product of the two, which is the same at any pressure.
  Antoine saturation;

  [[nodiscard]] double prandtl() const {
    return liquid.viscosity * liquid.heat_capacity / liquid.conductivity;
  }
  [[nodiscard]] double kinematic_viscosity() const { return liquid.viscosity / liquid_density; }
  [[nodiscard]] double vapour_constant() const { return kMolarGasConstant / vapour.molar_mass; }
  /// Buoyancy over thermocapillarity in a layer.
  [[nodiscard]] double dynamic_bond(double depth) const;
  /// For a gradient of the temperature along the interface.
  [[nodiscard]] double marangoni(double depth, double gradient) const;

  // The saturated gas, with this mole fraction of air.
  [[nodiscard]] double pressure(double air_fraction) const {
    return saturation.pressure(temperature) / (1 - air_fraction);
  }
  [[nodiscard]] Substance gas(double air_fraction) const;
  [[nodiscard]] double gas_density(double air_fraction) const;
};

/// Hexamethyldisiloxane: Qin (2016), table 6, or with `early` table 2.
VolatileFluid hmds(bool early);

inline const std::vector<std::string> kVolatileFluidNames{"hmds", "hmds-early"};

// Qin's cell.
inline constexpr double kCellLength = 48.5e-3;
inline constexpr double kCellHeight = 10e-3;
inline constexpr double kCellWidth = 10e-3;
inline constexpr double kLayerDepth = 2.45e-3;
inline constexpr double kAmbientAirFraction = 0.96;

}  // namespace velia

// What a case says of evaporation and condensation. It is in SI.
#pragma once

#include "core/physics/physics.h"
#include "models/volatile_fluid.h"

namespace velia {

enum class FluxLaw { kinetic, thermodynamic, statistical_rate };

/// The liquid's vapour, and the air that it mixes with.
struct Vapour {
  double latent_heat = 0;  ///< Zero for no phase change.
  double molar_mass = 0;
  double air_molar_mass = kAirMolarMass;
  /// The gas has its density and diffusivity at this pressure and mole fraction of air.
  double pressure = kAtmosphere;
  double air_fraction = 0;
  double diffusivity = 0;
  Point<3> antoine{};
  double saturation_temperature = 0;  ///< If that was given, and Antoine's terms follow from it.
  FluxLaw law = FluxLaw::kinetic;
  double accommodation = 1;

  [[nodiscard]] VELIA_ANYWHERE Antoine saturation() const {
    return {antoine[0], antoine[1], antoine[2]};
  }
};

struct PhaseChangeSettings {
  Vapour vapour;
  Formula initial_air;  ///< Empty in pure vapour.
  std::array<Formula, 6> air_on_sides;
};

/// The gas's mole fraction of air.
inline const FieldDeclaration kAirFraction{
    .name = "air_fraction", .variable = "air_fraction", .place = Place::gas, .has_midway = true};

inline const PhaseChangeSettings& phase_change_of(const Case& setup) {
  return setup.modules.of<PhaseChangeSettings>();
}

inline bool has_air(const Case& setup) {
  return !phase_change_of(setup).initial_air.empty();
}

/// Of pure vapour at the gas's pressure.
double vapour_density(const Case& setup);

Physics phase_change_physics();

}  // namespace velia

// What a case says of heat.
#pragma once

#include "core/physics/physics.h"

namespace velia {

struct HeatSettings {
  struct Thermal {
    double conductivity = 0;
    double heat_capacity = 0;  ///< Per unit mass.
    double expansion = 0;      ///< -d ln(rho) / dT
  };

  struct Side {
    // With neither of these two, no heat diffuses through the side.
    Formula temperature;
    Formula heat_flux;  ///< Into the domain.
    /// A thin wall, with the temperature on its outside.
    double wall_thickness = 0;
    double wall_conductivity = 0;

    [[nodiscard]] bool passes_heat() const { return !temperature.empty() || !heat_flux.empty(); }
  };

  Formula initial_temperature;  ///< Empty in an isothermal case.
  std::array<Thermal, 2> fluids;
  std::array<Side, 6> sides;
  double temperature_error = 0.003;
  double reference_temperature = 0;
  double nusselt_length = 1;
  Formula nusselt_temperature = "0";
};

inline const FieldDeclaration kTemperature{.name = "temperature",
                                           .variable = "T",
                                           .place = Place::each_fluid,
                                           .has_midway = true,
                                           .is_on_surface = true};

/// The sides, and then the solids.
inline constexpr int kFirstSolidSurface = 6;
inline constexpr int kSurfaces = kFirstSolidSurface + kMostSolids;

/// Each side, and each solid that passes heat, has a variable for each of these, with its name
/// appended.
inline const std::array<std::string, 3> kSideVariables{"heat_flow_", "wall_temperature_",
                                                       "nusselt_"};

inline const HeatSettings& heat_of(const Case& setup) {
  return setup.modules.of<HeatSettings>();
}

inline const HeatSettings::Side& heat_of(const Solid& solid) {
  return solid.modules.of<HeatSettings::Side>();
}

inline bool has_heat(const Case& setup) {
  return !heat_of(setup).initial_temperature.empty();
}

Physics heat_physics();

}  // namespace velia

// What a case says of dissolved species.
#pragma once

#include "core/physics/physics.h"

namespace velia {

/// Each has a few of the variables that expressions have room for.
inline constexpr int kMostSpecies = 64;

struct Species {
  std::string name;
  std::array<double, 2> diffusivity{};  ///< By fluid.
  double solubility = 0;
  std::array<Formula, 2> initial{"0", "0"};
  bool has_fixed_gas = false;
  double reaction_rate = 0;

  [[nodiscard]] bool crosses() const { return solubility > 0; }
  [[nodiscard]] FieldDeclaration field() const {
    return {.name = name,
            .variable = name,
            .place = Place::each_fluid,
            .has_midway = true,
            .ratio = solubility,
            .shows_each_fluid = true};
  }
};

struct SpeciesSettings {
  /// The concentrations on a side or a solid, by their variables.
  struct Surface {
    std::map<std::string, Formula> given;

    /// Empty if there is none for that fluid.
    [[nodiscard]] Formula of(const Species& species, int fluid) const;
  };

  std::vector<Species> all;
  std::array<Surface, 6> sides;
  double species_error = 0.003;
};

inline const SpeciesSettings& species_of(const Case& setup) {
  return setup.modules.of<SpeciesSettings>();
}

inline const SpeciesSettings::Surface& species_of(const Solid& solid) {
  return solid.modules.of<SpeciesSettings::Surface>();
}

/// Whether a fluid has any of a species, or may get some by a side or a solid.
bool is_given(const Case& setup, const Species& species, int fluid);

/// Whether nothing adds to it or takes from it, but for a surfactant.
bool is_enclosed(const Case& setup, const Species& species);

Physics species_physics();

}  // namespace velia

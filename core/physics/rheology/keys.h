// What a case says of viscosities that vary.
#pragma once

#include "core/physics/physics.h"

namespace velia {

struct RheologySettings {
  struct Law {
    Formula viscosity;  ///< Besides the yield stress. Empty for a Newtonian fluid.
    double yield_stress = 0;
    double yield_rate = 0;  ///< Zero if the run is to choose it.
    /// At a shear rate of one, which stands in until the flow has been seen.
    double nominal = 0;

    [[nodiscard]] bool varies() const { return !viscosity.empty() || yield_stress > 0; }
  };

  std::array<Law, 2> fluids;
};

inline const FieldDeclaration kShearRate{
    .name = "shear_rate", .variable = "shear_rate", .is_state = false};
/// Its variable takes the place of the flow's own.
inline const FieldDeclaration kViscosity{.name = "viscosity", .variable = "mu", .is_state = false};

inline const RheologySettings::Law& law_of(const Case& setup, int fluid) {
  return setup.modules.of<RheologySettings>().fluids.at(fluid);
}

inline bool has_rheology(const Case& setup) {
  return law_of(setup, kLiquid).varies() || law_of(setup, kGas).varies();
}

/// A fluid's viscosity as a function of the shear rate, without its yield stress: in the middle of
/// the domain, as the case starts.
std::function<double(double)> starting_viscosity(const Case& setup, const Variables& variables,
                                                 int fluid);

/// Adds the keys of one fluid.
void add_law_keys(Key& keys, RheologySettings::Law& law);

Physics rheology_physics();

}  // namespace velia

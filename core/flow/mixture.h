// The density and viscosity of a cell, from its gas fraction.
#pragma once

#include "core/case/case.h"

namespace velia {

class Mixture {
 public:
  Mixture(const Fluid& liquid, const Fluid& gas, ViscosityMean mean)
      : exact_(constants_of<double>(liquid, gas, mean)),
        single_(constants_of<float>(liquid, gas, mean)) {}

  explicit Mixture(const Case::Fluids& fluids)
      : Mixture(fluids.liquid, fluids.gas, fluids.viscosity_mean) {}

  [[nodiscard]] VELIA_ANYWHERE float density(float fraction) const {
    return single_.density(fraction);
  }
  [[nodiscard]] VELIA_ANYWHERE double density(double fraction) const {
    return exact_.density(fraction);
  }
  [[nodiscard]] VELIA_ANYWHERE float viscosity(float fraction) const {
    return single_.viscosity(fraction);
  }
  [[nodiscard]] VELIA_ANYWHERE double viscosity(double fraction) const {
    return exact_.viscosity(fraction);
  }

 private:
  template <class Real>
  struct Constants {
    Real liquid_density;
    Real gas_density;
    Real liquid_viscosity;
    Real gas_viscosity;
    /// The harmonic mean is the arithmetic one with each fluid weighted by 1 / mu.
    Real gas_weight;

    [[nodiscard]] VELIA_ANYWHERE Real density(Real fraction) const {
      return liquid_density * (1 - fraction) + gas_density * fraction;
    }

    [[nodiscard]] VELIA_ANYWHERE Real viscosity(Real fraction) const {
      const Real gas = gas_weight * fraction;
      return (liquid_viscosity * (1 - fraction) + gas_viscosity * gas) / (1 - fraction + gas);
    }
  };

  template <class Real>
  static Constants<Real> constants_of(const Fluid& liquid, const Fluid& gas, ViscosityMean mean) {
    const bool harmonic =
        mean == ViscosityMean::harmonic && liquid.viscosity > 0 && gas.viscosity > 0;
    return {static_cast<Real>(liquid.density), static_cast<Real>(gas.density),
            static_cast<Real>(liquid.viscosity), static_cast<Real>(gas.viscosity),
            static_cast<Real>(harmonic ? liquid.viscosity / gas.viscosity : 1)};
  }

  Constants<double> exact_;
  Constants<float> single_;
};

}  // namespace velia

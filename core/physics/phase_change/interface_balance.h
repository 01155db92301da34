// The balance of heat and mass at a point of the interface (Qin 2016, section 2.6.1).
//
// The heat that the two fluids do not pass to each other evaporates liquid, as far as the law of
// phase change and the diffusion through air allow.
#pragma once

#include "core/physics/heat/exchange.h"
#include "core/physics/phase_change/keys.h"

namespace velia {

/// The fluids beside the interface.
struct InterfaceSides {
  Vec<double, 2> temperature;  ///< Of the liquid and the gas.
  Vec<double, 2> depth;        ///< How far from the interface those are taken.
  Vec<double, 2> conductivity;
  double air_fraction;
};

struct Evaporation : Exchange {
  /// The derivatives of the mass flux by the air fraction and by the pressure.
  double by_air;
  double by_pressure;
};

class InterfaceBalance {
 public:
  InterfaceBalance(const Case& setup, double pressure)
      : vapour_(phase_change_of(setup).vapour),
        pressure_(pressure),
        diffusion_(vapour_density(setup) * vapour_.diffusivity) {}

  [[nodiscard]] VELIA_ANYWHERE Evaporation solve(const InterfaceSides& sides,
                                                 bool changes_phase) const {
    const double jump_depth =
        changes_phase ? sides.conductivity[1] * jump_resistance(sides.temperature[0]) : 0.0;
    const Contact contact{sides.temperature,
                          {sides.conductivity[0] / sides.depth[0],
                           sides.conductivity[1] / (sides.depth[1] + jump_depth)}};
    Evaporation exchange{};
    exchange.temperature = contact.plain_temperature();
    contact.complete(exchange, changes_phase ? evaporate(sides, contact.both(), exchange) : 0.0);
    return exchange;
  }

 private:
  /// sqrt(2 pi R T): a pressure over this is the flux of molecules on a surface.
  [[nodiscard]] VELIA_ANYWHERE double molecular_speed(double temperature) const {
    constexpr double kTwoPi = 6.283185307179586;
    return std::sqrt(kTwoPi * kMolarGasConstant / vapour_.molar_mass * temperature);
  }

  /// Kinetic theory has one temperature. The other laws have a jump: eq. 58 without its cross term.
  [[nodiscard]] VELIA_ANYWHERE double jump_resistance(double temperature) const {
    constexpr double kResistivity = 0.294;
    if (vapour_.law == FluxLaw::kinetic) return 0;
    return kResistivity * molecular_speed(temperature) * vapour_.molar_mass /
           (kMolarGasConstant * pressure_);
  }

  /// The drop from the saturation pressure for a unit of mass flux, near equilibrium: eqs. 53,
  /// 57, 59.
  [[nodiscard]] VELIA_ANYWHERE double kinetic_resistance(double temperature) const {
    constexpr double kOnsagerOffset = 0.40044;
    const double inverse = 1 / vapour_.accommodation;
    const double factor = vapour_.law == FluxLaw::statistical_rate
                              ? inverse / 2
                              : inverse - (vapour_.law == FluxLaw::kinetic ? 0.5 : kOnsagerOffset);
    return factor * molecular_speed(temperature);
  }

  /// Finds the flux at which the liquid offers the vapour pressure that the gas has, by Newton's
  /// method. Returns the conductance that latent heat adds to the surface.
  VELIA_ANYWHERE double evaporate(const InterfaceSides& sides, double conductance,
                                  Evaporation& exchange) const {
    constexpr int kMostIterations = 40;
    // The largest change in an exponent at one iteration, and one after which the next would be
    // rounding.
    constexpr double kLongestMove = 1;
    constexpr double kSettled = 1e-5;
    const double cooling = vapour_.latent_heat / conductance;
    // Vapour that leaves at the flux J sweeps the air away by exp(-J sweeping).
    const double sweeping = diffusion_ > 0 ? sides.depth[1] / diffusion_ : 0.0;
    const double kinetic = kinetic_resistance(exchange.temperature);
    double latent = 0;
    for (int n = 0; n < kMostIterations; ++n) {
      const double saturated = vapour_.saturation().pressure(exchange.temperature);
      const double growth = vapour_.saturation().growth(exchange.temperature);
      const double drop = kinetic * exchange.mass_flux;
      const double offered = vapour_.law == FluxLaw::statistical_rate
                                 ? saturated / (1 + drop / saturated)
                                 : saturated - drop;
      const double swept = std::exp(-exchange.mass_flux * sweeping);
      const double air = sides.air_fraction * swept;
      const double resistance = kinetic + pressure_ * air * sweeping;
      const double total = resistance + saturated * growth * cooling;
      const double sensitivity = greater(growth * cooling, air > 0 ? sweeping : 0.0);
      const double move = clamped((offered - pressure_ * (1 - air)) / total,
                                  -kLongestMove / sensitivity, kLongestMove / sensitivity);
      exchange.mass_flux += move;
      exchange.temperature -= cooling * move;
      exchange.by_air = pressure_ * swept / total;
      exchange.by_pressure = (air - 1) / total;
      latent = vapour_.latent_heat * saturated * growth / resistance;
      if (std::abs(move) * sensitivity < kSettled) break;
    }
    return latent;
  }

  Vapour vapour_;
  double pressure_;
  /// The density of pure vapour times the diffusivity, which no pressure changes.
  double diffusion_;
};

}  // namespace velia

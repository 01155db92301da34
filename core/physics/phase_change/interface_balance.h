// The balance of heat and mass at a point of the interface (Qin 2016, section 2.6.1).
//
// Heat comes from each fluid's centroid through a conductance. What the two do not pass to each
// other evaporates liquid, as far as the law of phase change and the diffusion through air allow.
#pragma once

#include "core/case/case.h"

namespace velia {

/// The fluids beside the interface.
struct InterfaceSides {
  Vec<double, 2> temperature;  ///< Of the liquid and the gas.
  Vec<double, 2> depth;        ///< How far from the interface those are taken.
  double air_fraction;
};

/// Per unit area.
struct Exchange {
  double temperature;  ///< Of the liquid's surface.
  double mass_flux;
  Vec<double, 2> heat_loss;  ///< Of the liquid and the gas.
  /// Its derivatives: by the difference between the fluids, and by each one's own temperature
  /// besides, which is latent heat.
  double link;
  Vec<double, 2> conductance;
  /// The derivatives of the mass flux by the air fraction and by the pressure.
  double by_air;
  double by_pressure;
};

class InterfaceBalance {
 public:
  InterfaceBalance(const Case& setup, double pressure)
      : conductivity_{setup.fluids.liquid.conductivity, setup.fluids.gas.conductivity},
        change_(setup.phase_change),
        pressure_(pressure),
        diffusion_(setup.vapour_density() * change_.diffusivity) {}

  [[nodiscard]] VELIA_ANYWHERE Exchange solve(const InterfaceSides& sides,
                                              bool changes_phase) const {
    const double liquid = conductivity_[0] / sides.depth[0];
    const double gas =
        conductivity_[1] /
        (sides.depth[1] +
         (changes_phase ? conductivity_[1] * jump_resistance(sides.temperature[0]) : 0.0));
    const double both = liquid + gas;
    Exchange exchange{};
    exchange.temperature =
        sides.temperature[0] + gas / both * (sides.temperature[1] - sides.temperature[0]);
    const double latent = changes_phase ? evaporate(sides, both, exchange) : 0.0;
    exchange.heat_loss = {liquid * (sides.temperature[0] - exchange.temperature),
                          gas * (sides.temperature[1] - exchange.temperature)};
    exchange.link = liquid * gas / (both + latent);
    exchange.conductance = {liquid * latent / (both + latent), gas * latent / (both + latent)};
    return exchange;
  }

 private:
  /// sqrt(2 pi R T): a pressure over this is the flux of molecules on a surface.
  [[nodiscard]] VELIA_ANYWHERE double molecular_speed(double temperature) const {
    constexpr double kTwoPi = 6.283185307179586;
    return std::sqrt(kTwoPi * kMolarGasConstant / change_.molar_mass * temperature);
  }

  /// Kinetic theory has one temperature. The other laws have a jump: eq. 58 without its cross term.
  [[nodiscard]] VELIA_ANYWHERE double jump_resistance(double temperature) const {
    constexpr double kResistivity = 0.294;
    if (change_.law == FluxLaw::kinetic) return 0;
    return kResistivity * molecular_speed(temperature) * change_.molar_mass /
           (kMolarGasConstant * pressure_);
  }

  /// The drop from the saturation pressure for a unit of mass flux, near equilibrium: eqs. 53,
  /// 57, 59.
  [[nodiscard]] VELIA_ANYWHERE double kinetic_resistance(double temperature) const {
    constexpr double kOnsagerOffset = 0.40044;
    const double inverse = 1 / change_.accommodation;
    const double factor = change_.law == FluxLaw::statistical_rate
                              ? inverse / 2
                              : inverse - (change_.law == FluxLaw::kinetic ? 0.5 : kOnsagerOffset);
    return factor * molecular_speed(temperature);
  }

  /// Finds the flux at which the liquid offers the vapour pressure that the gas has, by Newton's
  /// method. Returns the conductance that latent heat adds to the surface.
  VELIA_ANYWHERE double evaporate(const InterfaceSides& sides, double conductance,
                                  Exchange& exchange) const {
    constexpr int kMostIterations = 40;
    // The largest change in an exponent at one iteration, and one after which the next would be
    // rounding.
    constexpr double kLongestMove = 1;
    constexpr double kSettled = 1e-5;
    const double cooling = change_.latent_heat / conductance;
    // Vapour that leaves at the flux J sweeps the air away by exp(-J sweeping).
    const double sweeping = diffusion_ > 0 ? sides.depth[1] / diffusion_ : 0.0;
    const double kinetic = kinetic_resistance(exchange.temperature);
    double latent = 0;
    for (int n = 0; n < kMostIterations; ++n) {
      const double saturated = change_.saturation.pressure(exchange.temperature);
      const double growth = change_.saturation.growth(exchange.temperature);
      const double drop = kinetic * exchange.mass_flux;
      const double offered = change_.law == FluxLaw::statistical_rate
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
      latent = change_.latent_heat * saturated * growth / resistance;
      if (std::abs(move) * sensitivity < kSettled) break;
    }
    return latent;
  }

  Vec<double, 2> conductivity_;
  Case::PhaseChange change_;
  double pressure_;
  /// The density of pure vapour times the diffusivity, which no pressure changes.
  double diffusion_;
};

}  // namespace velia

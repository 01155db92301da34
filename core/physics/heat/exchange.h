// The balance of heat at a point of the interface. It comes from each fluid's centroid through a
// conductance.
#pragma once

#include "gpu/vec.h"

namespace velia {

/// Per unit area. Each pair is for the liquid and the gas.
struct Exchange {
  double temperature;  ///< Of the liquid's surface.
  double mass_flux;
  Vec<double, 2> heat_loss;
  /// Its derivatives: by the difference between the fluids, and by each one's own temperature
  /// besides, which is latent heat.
  double link;
  Vec<double, 2> conductance;
};

/// The two fluids beside the interface.
struct Contact {
  Vec<double, 2> temperature;
  Vec<double, 2> conductance;

  [[nodiscard]] VELIA_ANYWHERE double both() const { return conductance[0] + conductance[1]; }

  /// That of a surface which takes up no heat.
  [[nodiscard]] VELIA_ANYWHERE double plain_temperature() const {
    return temperature[0] + conductance[1] / both() * (temperature[1] - temperature[0]);
  }

  /// Given the surface's temperature, and the conductance that latent heat adds to it.
  VELIA_ANYWHERE void complete(Exchange& exchange, double latent) const {
    const double liquid = conductance[0];
    const double gas = conductance[1];
    exchange.heat_loss = {liquid * (temperature[0] - exchange.temperature),
                          gas * (temperature[1] - exchange.temperature)};
    exchange.link = liquid * gas / (both() + latent);
    exchange.conductance = {liquid * latent / (both() + latent), gas * latent / (both() + latent)};
  }
};

}  // namespace velia

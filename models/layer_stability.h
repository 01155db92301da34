// When the return flow breaks into steady rolls (Qin 2016, chapter 6). Lengths are by the depth.
#pragma once

#include <optional>

#include "models/volatile_fluid.h"

namespace velia {

struct Layer {
  double prandtl;
  double dynamic_bond;
  double gas_height;
  /// The heat that the gas and the vapour take from a wave, over that which the liquid conducts.
  double gas_conductance;
};

Layer layer_of(const VolatileFluid& fluid, double depth, double height, double air_fraction);

struct Onset {
  double marangoni;
  double wavelength;
};

/// The lowest Marangoni number at which steady rolls decay at the rate `decay` from the hot end.
std::optional<Onset> find_onset(const Layer& layer, double decay);

}  // namespace velia

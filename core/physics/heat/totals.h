// What the host and the solver tell each other about heat and vapour.
#pragma once

#include "core/flow/variation.h"
#include "gpu/vec.h"

namespace velia {

/// The gas as a whole. An amount is the volume that it would fill at the case's pressure.
struct GasState {
  double pressure = 0;
  /// Both are zero unless the domain is sealed.
  double amount = 0;
  double air_amount = 0;
  double compression = 1;  ///< The moles in a volume, over those at the case's pressure.
  /// A mass flux that has been counted as evaporated, and has yet to move the interface.
  double owed_flux = 0;
};

/// At the interface's time.
struct HeatTotals {
  /// Into the domain, through each side.
  Vec<double, 6> heat_flow{};
  Vec<double, 6> wall_temperature{};  ///< The mean on each side's inner surface.
  double temperature_range = 0;
  /// The mean change of temperature between the interface and its cells, which no mesh resolves.
  double interface_drop = 0;
  Vec<Variation, 2> variations{};  ///< Of the temperature and the air fraction.

  double evaporation = 0;        ///< The mass in unit time.
  double gross_evaporation = 0;  ///< With condensation counted as positive too.
  double evaporation_slope = 0;  ///< Its derivative by the pressure.
  double gas_growth = 0;         ///< The volume that the gas gains in unit time.
  double gas_temperature = 0;    ///< The mean.
  double air_volume = 0;         ///< The integral of the air fraction over the gas.

  double largest_tension = 0;  ///< On the interface, where it varies.
};

/// What a run remembers of them.
struct HeatProgress {
  HeatTotals totals;
  HeatTotals rates;  ///< Of change, for those that variables show.
  GasState gas;
  double first_gas_temperature = 0;
  double first_air_volume = 0;
  double drop_time =
      0;  ///< The integral over time of the interface's drop, as a share of the range.
  double evaporated = 0;  ///< The mass, since the start.
};

/// Temperature and composition in a cell or at a point.
struct HeatSample {
  double temperature;
  double air_fraction;  ///< Zero in the liquid.
};

/// The piece of the interface in one cut cell.
struct SurfaceSample {
  Point<3> position;
  Point<3> normal;
  double area;
  double temperature;  ///< On the liquid's side.
  double mass_flux;    ///< Positive for evaporation.
};

}  // namespace velia

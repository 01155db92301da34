// The host's account of heat and vapour: a sealed gas's pressure, and the variables that follow.
#pragma once

#include "core/case/expression/variables.h"
#include "core/run/progress.h"

namespace velia {

/// The gas at the case's own pressure, before anything is known of its amount.
GasState reference_gas(const Case& setup);

/// Once the first totals are known.
void open_account(const Case& setup, double gas_volume, HeatProgress& heat);

/// The gas for a step that moves the interface for `interval`.
GasState gas_for_step(const Case& setup, const Progress& now, double interval);

/// The mean speed at which vapour leaves the interface, or reaches it.
double vapour_speed(const Case& setup, const Progress& now);

/// The tension that balances the stress of phase change on the shortest waves.
double ripple_tension(const Case& setup, double spacing, const Progress& now);

/// Sets the rates, from the totals that come `interval` after the present ones. An interval of zero
/// says that the change tells no rate.
void find_rates(const HeatTotals& next, double interval, HeatProgress& heat);

/// After a step that evaporated at the rate of the new totals for `interval`.
void keep_account(const Case& setup, double gas_volume, double interval, HeatProgress& heat);

/// The larger relative change in the mass of the air and of the volatile fluid, from the fields.
/// Only a closed domain has one.
std::optional<double> mass_drift(const Case& setup, double first_gas_volume, double gas_volume,
                                 const HeatProgress& heat);

/// Sets the heat flows, Nusselt numbers and the like, at `lag` after the interface's time.
void set_heat_variables(const Case& setup, const HeatProgress& heat, double lag,
                        double nusselt_temperature, Variables& variables);

}  // namespace velia

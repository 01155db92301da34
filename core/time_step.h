// How long a step may be.
#pragma once

#include "core/case.h"
#include "core/progress.h"

namespace velia {

/// Brackbill's limit sqrt(rho_mean h^3 / (pi sigma)) on an explicit surface tension.
double capillary_step(const Case::Fluids& fluids, double spacing);

/// The same limit as viscosity relaxes it (Galusinski and Vigneaux 2008).
double damped_capillary_step(const Case::Fluids& fluids, double spacing);

/// In a creeping flow the pressure lags a step behind the curvature, and long capillary waves
/// flutter. A little inertia on the increment stops that, and changes no steady state. This gives
/// the density, per unit viscosity, that is lacking.
double added_inertia(const Case::Fluids& fluids, double spacing, double dt);

/// The longest next step that is stable and accurate, where `spacing` is the smallest cell size.
double longest_step(const Case& setup, double spacing, const Progress& now);

/// The shortest of the times in which viscosity, gravity and surface tension act across the domain.
double natural_time(const Case& setup);

/// The longest step up to `longest` that reaches the time `remaining` from now in equal steps.
double even_step(double longest, double remaining);

}  // namespace velia

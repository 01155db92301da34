// The limits that stability puts on a step.
#pragma once

#include "core/case/case.h"
#include "core/flow/step.h"

namespace velia {

/// Brackbill's limit sqrt(rho_mean h^3 / (pi sigma)) on an explicit surface tension.
double capillary_step(const Case::Fluids& fluids, double spacing);

/// The same limit as viscosity relaxes it (Galusinski and Vigneaux 2008).
double damped_capillary_step(const Case::Fluids& fluids, double spacing);

/// In a creeping flow a single pass leaves the pressure a step behind the curvature, and long
/// capillary waves flutter. This is the friction, per unit viscosity, that stops them.
double calming_friction(const Case::Fluids& fluids, double spacing, double dt);

/// Whether there is an interface that is free to move, or a side may bring one.
bool has_free_interface(const Case& setup, const Bulk& bulk);

/// The longest step that is stable, where `spacing` is the smallest cell size. `stretch` lengthens
/// the limit of surface tension.
double stable_step(const Case& setup, double spacing, const Bulk& bulk, double stretch = 1);

/// A step that resolves the fastest that the flow and the interface can do on this mesh, under a
/// further `acceleration` within the fluids.
double resolving_step(const Case& setup, double spacing, const Bulk& bulk, double acceleration);

/// The time in which momentum, or what has the further `diffusivity`, first diffuses over a length.
double diffusion_time(const Case& setup, double length, const Bulk& bulk, double diffusivity);

/// The shortest of the times in which viscosity, gravity and surface tension act across the domain.
double natural_time(const Case& setup);

/// The default of `time.steady_window`: that, or in a creeping flow the time in which an interface
/// can move at all.
double first_window(const Case& setup);

/// The longest step up to `longest` that reaches the time `remaining` from now in equal steps.
double even_step(double longest, double remaining);

}  // namespace velia

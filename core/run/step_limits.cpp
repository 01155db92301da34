#include "core/run/step_limits.h"

#include <algorithm>
#include <numbers>

namespace velia {
namespace {

/// With the viscosity beta on the increment, a step may span three capillary steps where inertia
/// rules, and more where viscosity does.
double surface_tension_limit(const Case& setup, double spacing) {
  constexpr double kInertial = 3;
  constexpr double kViscous = 40;
  const Case::Fluids& fluids = setup.fluids;
  const double explicit_limit = capillary_step(fluids, spacing);
  if (fluids.stiffness() == 0 || setup.time.resolve_waves) return explicit_limit;
  const double viscosity = std::max(fluids.liquid.viscosity, fluids.gas.viscosity);
  return std::max(kInertial * explicit_limit, kViscous * viscosity * spacing / fluids.stiffness());
}

/// The fastest gravity wave must be resolved: the shortest, or the shortest that viscosity does not
/// slow, or in a creeping flow the longest.
double gravity_limit(const Case& setup, double spacing) {
  constexpr double kShare = 0.5;
  const Case::Fluids& fluids = setup.fluids;
  const double weight = norm(fluids.gravity) * std::abs(fluids.liquid.density - fluids.gas.density);
  if (weight == 0) return kUnlimited;
  const double density = fluids.liquid.density + fluids.gas.density;
  const double viscosity = fluids.liquid.viscosity + fluids.gas.viscosity;
  const double slowed = std::cbrt(viscosity * density / square(weight));
  const double longest = viscosity / (weight * norm(setup.domain.size));
  return kShare * std::max({std::sqrt(spacing * density / weight), slowed, longest});
}

double advective_limit(const Case& setup, const Bulk& bulk) {
  return bulk.courant_rate > 0 ? setup.time.cfl / bulk.courant_rate : kUnlimited;
}

}  // namespace

double capillary_step(const Case::Fluids& fluids, double spacing) {
  if (fluids.stiffness() == 0) return kUnlimited;
  const double density = (fluids.liquid.density + fluids.gas.density) / 2;
  return std::sqrt(density * spacing * square(spacing) / (std::numbers::pi * fluids.stiffness()));
}

double damped_capillary_step(const Case::Fluids& fluids, double spacing) {
  // Without inertia a wave decays at the rate sigma k / (4 mu_mean), and k stays below 8 / (3 h).
  // The step times that rate must stay below one.
  constexpr double kViscous = 1.5;
  if (fluids.stiffness() == 0) return kUnlimited;
  const double viscosity = (fluids.liquid.viscosity + fluids.gas.viscosity) / 2;
  const double half = kViscous * viscosity * spacing / fluids.stiffness() / 2;
  return half + std::hypot(half, capillary_step(fluids, spacing));
}

double calming_friction(const Case::Fluids& fluids, double spacing, double dt) {
  // As inertia, it keeps the step within this many capillary steps.
  constexpr double kMostCapillarySteps = 64;
  const double viscosity = fluids.liquid.viscosity + fluids.gas.viscosity;
  const double needed = 2 * std::numbers::pi * fluids.stiffness() *
                        square(dt / kMostCapillarySteps) / std::pow(spacing, 3);
  const double lacking = needed - fluids.liquid.density - fluids.gas.density;
  return lacking > 0 && viscosity > 0 ? lacking / (viscosity * dt) : 0.0;
}

bool has_free_interface(const Case& setup, const Bulk& bulk) {
  return (bulk.interface_area > 0 || setup.is_fed()) && !setup.fluids.has_fixed_interface;
}

double stable_step(const Case& setup, double spacing, const Bulk& bulk, double stretch) {
  if (!has_free_interface(setup, bulk)) return advective_limit(setup, bulk);
  return std::min({advective_limit(setup, bulk), stretch * surface_tension_limit(setup, spacing),
                   gravity_limit(setup, spacing)});
}

double resolving_step(const Case& setup, double spacing, const Bulk& bulk, double acceleration) {
  const Case::Fluids& fluids = setup.fluids;
  constexpr double kShareOfCourant = 0.5;
  const double step =
      std::min(kShareOfCourant * advective_limit(setup, bulk), std::sqrt(spacing / acceleration));
  if (!has_free_interface(setup, bulk)) return step;
  return std::min({step, damped_capillary_step(fluids, spacing), gravity_limit(setup, spacing)});
}

double diffusion_time(const Case& setup, double length, const Bulk& bulk, double diffusivity) {
  double fastest = diffusivity;
  for (const Fluid* fluid : {&setup.fluids.liquid, &setup.fluids.gas}) {
    if (fluid == &setup.fluids.gas && bulk.gas_volume == 0 && !setup.is_fed()) continue;
    if (fluid->viscosity > 0) fastest = std::max(fastest, fluid->viscosity / fluid->density);
  }
  return square(length) / fastest;
}

double natural_time(const Case& setup) {
  const Case::Fluids& fluids = setup.fluids;
  const double* sizes = setup.domain.size.items;
  const double width = *std::min_element(sizes, sizes + setup.dimensions());
  // The slowest viscous mode between two walls decays at pi^2 nu / width^2.
  const double viscous =
      square(width / std::numbers::pi) * fluids.liquid.density / fluids.liquid.viscosity;
  double shortest = kUnlimited;
  for (const double time :
       {viscous, std::sqrt(width / norm(fluids.gravity)), capillary_step(fluids, width)}) {
    if (time > 0) shortest = std::min(shortest, time);
  }
  return std::isfinite(shortest) ? shortest : 1.0;
}

double first_window(const Case& setup) {
  const double moving = std::min(damped_capillary_step(setup.fluids, setup.mesh.finest),
                                 gravity_limit(setup, setup.mesh.finest));
  const bool waits = setup.has_gas() && !setup.fluids.has_fixed_interface && moving < kUnlimited;
  return std::max(natural_time(setup), waits ? moving : 0.0);
}

double even_step(double longest, double remaining) {
  constexpr double kRounding = 1e-9;
  // Far from the target there is no need to aim, and a change of the end time then alters nothing.
  constexpr double kAimingSteps = 4;
  if (remaining > kAimingSteps * longest) return longest;
  return remaining / std::ceil(remaining / longest * (1 - kRounding));
}

}  // namespace velia

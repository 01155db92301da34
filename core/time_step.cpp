#include "core/time_step.h"

#include <algorithm>
#include <numbers>

namespace velia {
namespace {

/// How many times mu h / sigma a step may span. The pressure lags the curvature, so long waves
/// flutter beyond this: those of a drop in a thin gas first, and those of a bubble that is followed
/// last.
double viscous_steps(const Case& setup, std::int64_t steps) {
  constexpr double kFollowed = 40;
  constexpr double kAnywhere = 4;
  // Flutter takes longer than this to grow, and by then a driven flow has a Courant limit.
  constexpr std::int64_t kFirstSteps = 16;
  return steps < kFirstSteps || setup.frame.follow != Follow::none ? kFollowed : kAnywhere;
}

/// With the viscosity beta on the increment, a step may span three capillary steps where inertia
/// rules, and more where viscosity does.
double surface_tension_limit(const Case& setup, double spacing, std::int64_t steps) {
  constexpr double kInertial = 3;
  const Case::Fluids& fluids = setup.fluids;
  const double explicit_limit = capillary_step(fluids, spacing);
  if (fluids.stiffness() == 0 || setup.time.resolve_waves) return explicit_limit;
  const double viscosity = std::max(fluids.liquid.viscosity, fluids.gas.viscosity);
  return std::max(kInertial * explicit_limit,
                  viscous_steps(setup, steps) * viscosity * spacing / fluids.stiffness());
}

/// The shortest gravity wave must be resolved, unless viscosity damps it.
double gravity_limit(const Case::Fluids& fluids, double spacing) {
  constexpr double kShare = 0.5;
  const double gravity = norm(fluids.gravity);
  return gravity > 0 && !fluids.holds_interface ? kShare * std::sqrt(spacing / gravity)
                                                : kUnlimited;
}

/// Conduction is stable at any step, but first order. Its layers change on the scale of their age.
double thermal_limit(const Case& setup, double spacing, double time) {
  constexpr double kShareOfAge = 0.01;
  if (!setup.has_heat()) return kUnlimited;
  const auto across_cell = [&](const Fluid& fluid) {
    return square(spacing) * fluid.density * fluid.heat_capacity / fluid.conductivity;
  };
  return std::max(kShareOfAge * time,
                  std::min(across_cell(setup.fluids.liquid), across_cell(setup.fluids.gas)));
}

/// Where nothing else sets a scale, as for fluid at rest under a force.
double fallback_step(const Case& setup, double spacing) {
  constexpr double kShareOfRun = 1e-4;
  const Fluid& liquid = setup.fluids.liquid;
  const bool diffuses = liquid.viscosity > 0 && liquid.density > 0;
  const double diffusion =
      diffuses ? square(spacing) * liquid.density / liquid.viscosity : kUnlimited;
  const double step = std::min(diffusion, kShareOfRun * setup.time.end);
  return std::isfinite(step) ? step : kShareOfRun;
}

}  // namespace

double capillary_step(const Case::Fluids& fluids, double spacing) {
  if (fluids.stiffness() == 0) return kUnlimited;
  const double density = (fluids.liquid.density + fluids.gas.density) / 2;
  return std::sqrt(density * spacing * square(spacing) / (std::numbers::pi * fluids.stiffness()));
}

double damped_capillary_step(const Case::Fluids& fluids, double spacing) {
  // Without inertia a wave decays at the rate sigma k / (4 mu_mean), and k stays below 8 / (3 h).
  constexpr double kViscous = 3;
  if (fluids.stiffness() == 0) return kUnlimited;
  const double viscosity = (fluids.liquid.viscosity + fluids.gas.viscosity) / 2;
  const double half = kViscous * viscosity * spacing / fluids.stiffness() / 2;
  return half + std::hypot(half, capillary_step(fluids, spacing));
}

double added_inertia(const Case::Fluids& fluids, double spacing, double dt) {
  constexpr double kMostCapillarySteps = 64;
  const double viscosity = fluids.liquid.viscosity + fluids.gas.viscosity;
  const double needed = 2 * std::numbers::pi * fluids.stiffness() *
                        square(dt / kMostCapillarySteps) / std::pow(spacing, 3);
  const double lacking = needed - fluids.liquid.density - fluids.gas.density;
  return lacking > 0 && viscosity > 0 ? lacking / viscosity : 0.0;
}

double longest_step(const Case& setup, double spacing, const Progress& now) {
  const double courant_rate = now.bulk.courant_rate;
  const double last = now.dt_limit;
  constexpr double kMostGrowth = 1.2;
  constexpr double kFirstShare = 0.25;
  const double advective = courant_rate > 0 ? setup.time.cfl / courant_rate : kUnlimited;
  const double limit = std::min({advective, surface_tension_limit(setup, spacing, now.step),
                                 gravity_limit(setup.fluids, spacing)});
  const double most = std::min(setup.time.max_dt, thermal_limit(setup, spacing, now.time));
  if (last > 0) return std::min({limit, kMostGrowth * last, most});
  return std::min(std::isfinite(limit) ? kFirstShare * limit : fallback_step(setup, spacing), most);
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

double even_step(double longest, double remaining) {
  constexpr double kRounding = 1e-9;
  // Far from the target there is no need to aim, and a change of the end time then alters nothing.
  constexpr double kAimingSteps = 8;
  if (remaining > kAimingSteps * longest) return longest;
  return remaining / std::ceil(remaining / longest * (1 - kRounding));
}

}  // namespace velia

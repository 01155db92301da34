#include "models/contact_line.h"

#include <Eigen/Core>
#include <numbers>

#include "gpu/errors.h"
#include "gpu/vec.h"
#include "models/numerics.h"

namespace velia {
namespace {

/// X, the film H, H', the pressure jump phi, and the flow Q towards the line (eqs. 1.12).
using WedgeState = Eigen::Matrix<double, 5, 1>;

struct Lubrication {
  double biot;
  double friction;
  double slenderness;  ///< The unit of H over that of X.
  double reach;

  [[nodiscard]] double evaporation(const WedgeState& film) const {
    return (1 - film[3]) / (1 + biot * film[1]);
  }
  [[nodiscard]] static double curvature(const WedgeState& film) {
    return film[3] - std::pow(film[1], -3);
  }

  /// The step grows with the film.
  [[nodiscard]] WedgeState next(const WedgeState& film) const {
    constexpr double kStep = 0.03;
    const auto slope = [&](const WedgeState& at) {
      const double bending = std::pow(1 + square(slenderness * at[2]), 1.5) * curvature(at);
      const WedgeState change(1, at[2], bending, -3 * friction * at[4] / std::pow(at[1], 3),
                              evaporation(at));
      return WedgeState(at[1] / std::hypot(1, at[2]) * change);
    };
    return runge_kutta(slope, film, kStep);
  }

  /// Whether the film ends up bent away from the wall, and not back to it.
  [[nodiscard]] bool curls_up(WedgeState film) const {
    for (; film[1] < reach; film = next(film)) {
      if (film[2] < 0) return false;
      if (slenderness * film[2] > kSteepest) return true;
    }
    return curvature(film) > 0;
  }

  static constexpr double kSteepest = 10;
};

// A departure from the meniscus grows far faster than the film, so one shot would need more digits
// than there are. Two shots bracket it instead, and are aimed anew whenever they part.
std::vector<WedgeState> follow_meniscus(const Lubrication& model) {
  constexpr double kFirstRise = 1e-3;
  constexpr double kParted = 1e-7;
  const double rate = std::sqrt(3 * model.friction / (1 + model.biot));
  if (rate > 1) throw InputError("the superheat is too small for the film to have a meniscus");
  // The two departures that die towards the adsorbed film (eq. 1.17).
  const double drop = (3 - square(rate)) * kFirstRise;
  const WedgeState slow(0, 1 + kFirstRise, rate * kFirstRise, 1 - drop,
                        rate * drop / (3 * model.friction));
  const WedgeState fast(0, kFirstRise, std::sqrt(3) * kFirstRise, 0, 0);
  WedgeState low = slow - fast;
  WedgeState high = slow + fast;
  std::vector<WedgeState> meniscus;
  while (low[1] < model.reach) {
    if (meniscus.empty() || (high - low).norm() > kParted * low[1]) {
      for (int n = 0; n < 24; ++n) {
        const WedgeState middle = (low + high) / 2;
        (model.curls_up(middle) ? high : low) = middle;
      }
    }
    if (low[2] < 0 || model.slenderness * low[2] > Lubrication::kSteepest / 2)
      throw InputError("the superheat is too large for a slender meniscus");
    meniscus.push_back(low);
    low = model.next(low);
    high = model.next(high);
  }
  return meniscus;
}

}  // namespace

ContactLine solve_contact_line(const WettingFluid& fluid, double superheat, double accommodation,
                               double reach) {
  constexpr double kPi = std::numbers::pi;
  // The Kelvin-Clapeyron law, eq. 1.7a: the mass flux per kelvin.
  const double mobility =
      2 * accommodation / (2 - accommodation) * fluid.vapour_density * fluid.latent_heat /
      (fluid.temperature * std::sqrt(2 * kPi * fluid.gas_constant * fluid.temperature));
  const double pressure = fluid.liquid_density * fluid.latent_heat * superheat / fluid.temperature;
  const double thickness = std::cbrt(fluid.dispersion / pressure);
  const double length = std::sqrt(fluid.surface_tension * thickness / pressure);
  const double heat_flux = fluid.latent_heat * mobility * superheat;
  const Lubrication model{thickness * fluid.latent_heat * mobility / fluid.conductivity,
                          fluid.kinematic_viscosity * square(length) * mobility * superheat /
                              (std::pow(thickness, 3) * pressure),
                          thickness / length, reach};
  const std::vector<WedgeState> meniscus = follow_meniscus(model);
  ContactLine line{thickness,
                   model.biot,
                   model.friction,
                   0,
                   heat_flux * length * meniscus.back()[4],
                   std::atan(model.slenderness * meniscus.back()[2]) * 180 / kPi,
                   {{"x", "film", "heat_flux"}, {}}};
  for (const WedgeState& film : meniscus) {
    line.profile.rows.push_back(
        {length * film[0], thickness * film[1], heat_flux * model.evaporation(film)});
    line.peak_heat_flux = std::max(line.peak_heat_flux, line.profile.rows.back()[2]);
  }
  return line;
}

}  // namespace velia

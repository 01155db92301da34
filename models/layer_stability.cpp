#include "models/layer_stability.h"

#include <Eigen/LU>
#include <complex>
#include <numbers>

#include "gpu/vec.h"
#include "models/numerics.h"
#include "models/return_flow.h"

namespace velia {
namespace {

using Complex = std::complex<double>;

/// A steady wave exp(i q x) on the return flow U, with the stream function psi and the temperature
/// theta, obeys, where L = d^2/dz^2 - q^2 and the base temperature is x + Theta(z),
///   L L psi = i q (U L psi - U'' psi + Gr theta)
///   L theta = Pr (i q U theta + psi' - i q Theta' psi).
/// This gives a determinant that vanishes if it can also meet the conditions at both sides.
Complex mismatch(const Layer& layer, Complex q, double marangoni) {
  constexpr int kSteps = 48;
  // Three solutions, each psi, psi', L psi, (L psi)', theta, theta' and the distance to the
  // interface.
  using Waves = Eigen::Matrix<Complex, 7, 3>;
  const double reynolds = marangoni / layer.prandtl;
  const ReturnFlow base = liquid_return_flow(reynolds, layer.dynamic_bond);
  const Complex iq = Complex(0, 1) * q;
  const auto slope = [&](const Waves& y) {
    const double place = y(6, 0).real();
    const Complex carrying = iq * base.velocity(place);
    Waves change;
    change << y.row(1), y.row(2) + q * q * y.row(0), y.row(3),
        (q * q + carrying) * y.row(2) - iq * base.second_derivative(place) * y.row(0) +
            iq * reynolds * layer.dynamic_bond * y.row(4),
        y.row(5),
        (q * q + layer.prandtl * carrying) * y.row(4) +
            layer.prandtl * (y.row(1) + iq * layer.prandtl * base.flow(place) * y.row(0)),
        Eigen::RowVector3cd::Constant(-1);
    return change;
  };
  Waves waves = Waves::Zero();
  waves(2, 0) = waves(3, 1) = waves(4, 2) = 1;
  waves.row(6).setOnes();
  for (int n = 0; n < kSteps; ++n) waves = runge_kutta(slope, waves, 1.0 / kSteps);
  const Complex biot = q * std::tanh(q * layer.gas_height) * layer.gas_conductance;
  Eigen::Matrix3cd conditions;
  conditions << waves.row(0), waves.row(2) + iq * reynolds * waves.row(4),
      waves.row(5) + biot * waves.row(4);
  return conditions.determinant();
}

/// Newton's method, in the logarithms of the wavenumber and the Marangoni number.
std::optional<Onset> refine(const Layer& layer, double decay, Eigen::Vector2d guess) {
  constexpr int kMostIterations = 16;
  constexpr double kNudge = 1e-6;
  constexpr double kLongestMove = 0.4;
  const auto residual = [&](const Eigen::Vector2d& at) {
    const Complex value = mismatch(layer, {std::exp(at[0]), -decay}, std::exp(at[1]));
    return Eigen::Vector2d(value.real(), value.imag());
  };
  for (int n = 0; n < kMostIterations; ++n) {
    const Eigen::Vector2d here = residual(guess);
    Eigen::Matrix2d jacobian;
    for (int axis = 0; axis < 2; ++axis)
      jacobian.col(axis) = (residual(guess + kNudge * Eigen::Vector2d::Unit(axis)) - here) / kNudge;
    const Eigen::Vector2d move = jacobian.inverse() * here;
    if (move.norm() < kNudge)
      return Onset{std::exp(guess[1]), 2 * std::numbers::pi / std::exp(guess[0])};
    guess -= std::min(1.0, kLongestMove / move.norm()) * move;
  }
  return std::nullopt;
}

}  // namespace

// Eqs. 118, 119 and 223.
Layer layer_of(const VolatileFluid& fluid, double depth, double height, double air_fraction) {
  const double thermal_share = fluid.vapour_constant() * fluid.temperature / fluid.latent_heat;
  const double latent = fluid.diffusivity_pressure / (square(thermal_share) * fluid.temperature);
  const double conductance =
      std::lerp(fluid.vapour.conductivity, fluid.air.conductivity, air_fraction) +
      (1 - air_fraction) / air_fraction * (1 - thermal_share) * latent;
  return {fluid.prandtl(), fluid.dynamic_bond(depth), height / depth - 1,
          conductance / fluid.liquid.conductivity};
}

std::optional<Onset> find_onset(const Layer& layer, double decay) {
  std::optional<Onset> lowest;
  for (const double wavenumber : {0.3, 0.8, 1.6, 2.6}) {
    for (const double marangoni : {200, 600, 1800, 5400}) {
      const std::optional<Onset> onset =
          refine(layer, decay, {std::log(wavenumber), std::log(marangoni)});
      if (onset && (!lowest || onset->marangoni < lowest->marangoni)) lowest = onset;
    }
  }
  return lowest;
}

}  // namespace velia

#include "models/correlations.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "gpu/vec.h"
#include "models/numerics.h"

namespace velia {
namespace {

/// As a Reynolds number.
constexpr double kLastLaminarCap = 110;

bool is_drop(const FluidRatios& ratios) {
  constexpr double kLeastForBubble = 10;
  return std::min(ratios.density, ratios.viscosity) < kLeastForBubble;
}

double two_thirds_power(double value) {
  return std::cbrt(square(value));
}

double buoyancy(const FluidRatios& ratios) {
  return 1 - 1 / ratios.density;
}

/// The drag on a fluid sphere over that on a solid one.
double mobility_factor(const FluidRatios& ratios) {
  return (2 * ratios.viscosity + 3) / (3 * ratios.viscosity + 3);
}

double logistic_dose(double x, double a, double b, double c, double g) {
  return a / std::pow(1 + std::pow(x / b, c), g);
}

}  // namespace

double langewisch_speed(double capillary, double reynolds) {
  const double inertia =
      reynolds > 0 ? 1 / (32.05 / std::pow(reynolds, 0.593) + 4.564e-5 * std::pow(reynolds, 1.909))
                   : 0.0;
  const double bretherton = 1.34 * two_thirds_power(capillary);
  return square(1 +
                bretherton / (1 + (1 + inertia) * 2.860 * std::pow(capillary, 0.764) - bretherton));
}

double film_for_speed(double speed) {
  return (1 - 1 / std::sqrt(speed)) / 2;
}

double bretherton_film(double bubble_capillary) {
  return 0.643 * two_thirds_power(3 * bubble_capillary) / 2;
}

double aussillous_quere_film(double bubble_capillary) {
  return 0.670 * two_thirds_power(bubble_capillary) /
         (1 + 3.35 * two_thirds_power(bubble_capillary));
}

double han_shikazono_film(double bubble_capillary, double bubble_reynolds) {
  const double weber = bubble_capillary * bubble_reynolds;
  const double inertia =
      0.504 * std::pow(bubble_capillary, 0.672) * std::pow(bubble_reynolds, 0.589) -
      0.352 * std::pow(weber, 0.629);
  return 0.670 * two_thirds_power(bubble_capillary) /
         (1 + 3.13 * two_thirds_power(bubble_capillary) + inertia);
}

double ratulowski_chang_drop(double bubble_capillary) {
  return 4.52 * two_thirds_power(3 * bubble_capillary) - 12.6 * std::pow(bubble_capillary, 0.95);
}

double hadamard_rybczynski_speed(double galilei, const FluidRatios& ratios) {
  return galilei / 18 * buoyancy(ratios) / mobility_factor(ratios);
}

// The drag grows by 1 + (3/16) mobility Re, and Re = Ga U: a quadratic in U.
double oseen_speed(double galilei, const FluidRatios& ratios) {
  const double creeping = hadamard_rybczynski_speed(galilei, ratios);
  return 2 * creeping /
         (1 + std::sqrt(1 + 0.75 * mobility_factor(ratios) * galilei * std::abs(creeping)));
}

double spherical_cap_speed(const FluidRatios& ratios) {
  return std::copysign(0.711 * std::sqrt(std::abs(buoyancy(ratios))), buoyancy(ratios));
}

double estimated_rise_speed(double bond, double galilei, const FluidRatios& ratios) {
  const double wave = std::sqrt(2.14 / bond + 0.505 * std::abs(buoyancy(ratios)));
  return 1 / std::hypot(1 / hadamard_rybczynski_speed(galilei, ratios), 1 / wave);
}

double predicted_rise_speed(double bond, double galilei, const FluidRatios& ratios) {
  const double weight = std::abs(buoyancy(ratios));
  const auto is_too_fast = [&](double speed) {
    const double reynolds = galilei * speed;
    const double bubble =
        16 / reynolds * (1 + 1 / (8 / reynolds + (1 + 3.315 / std::sqrt(reynolds)) / 2));
    const double solid = 24 / reynolds * (1 + 0.15 * std::pow(reynolds, 0.687));
    const double sphere = (ratios.viscosity * bubble + solid) / (ratios.viscosity + 1);
    const double deformed = 8.0 / 3 / (1 + 4 / (bond * weight));
    return std::hypot(sphere, deformed) * square(speed) > 4.0 / 3 * weight;
  };
  const double creeping = hadamard_rybczynski_speed(galilei, ratios);
  return std::copysign(bisect(is_too_fast, 0, std::abs(creeping)), creeping);
}

double predicted_aspect(double bond, double galilei, double speed) {
  // Beyond this the fit leaves its data.
  constexpr double kFlattest = 2.5;
  const double weber = bond * square(speed);
  const double morton = std::pow(bond, 3) / std::pow(galilei, 4);
  const double flattening = 9.0 / 64 / (1 / weber + 0.2 * std::pow(morton, 0.1));
  return 1 / std::max(1 - flattening, 1 / kFlattest);
}

bool is_in_cap_regime(double bond, const FluidRatios& ratios) {
  constexpr double kLeastBond = 40;
  return bond * std::abs(buoyancy(ratios)) >= kLeastBond;
}

double cap_angle(double reynolds) {
  const double degrees = 50 + 190 * std::exp(-0.62 * std::pow(reynolds, 0.4));
  return std::numbers::pi * std::min(degrees / 180, 1.0);
}

double last_symmetric_reynolds(double bond, double galilei, const FluidRatios& ratios) {
  constexpr double kSolidSphere = 210;
  constexpr double kLastWobblingMorton = 1e-3;
  if (is_in_cap_regime(bond, ratios)) return kLastLaminarCap;
  if (is_drop(ratios)) return kSolidSphere;
  const double morton = std::pow(bond, 3) / std::pow(galilei, 4);
  return morton > kLastWobblingMorton ? kLastLaminarCap : 9 * std::pow(morton, -0.173);
}

double last_laminar_galilei(double bond, const FluidRatios& ratios) {
  // Moore's speed is Ga / (36 G), and G is about 6 where the Weber number has its maximum.
  constexpr double kLargestWeber = 3.745;
  constexpr double kDragOfShape = 6;
  if (is_drop(ratios)) return std::numeric_limits<double>::infinity();
  return std::max(kLastLaminarCap / spherical_cap_speed(ratios),
                  36 * kDragOfShape * std::sqrt(kLargestWeber / bond) / buoyancy(ratios));
}

double viana_speed(double eotvos, double galilei) {
  // Beyond this the fit no longer depends on Eo, and its powers would overflow.
  const double eo = lesser(eotvos, 1e4);
  const double a = logistic_dose(eo, 0.34, 14.793, -3.06, 0.58);
  const double b = logistic_dose(eo, 31.08, 29.868, -1.96, -0.49);
  const double c = logistic_dose(eo, -1.45, 24.867, -9.93, -0.094);
  return logistic_dose(galilei, a, b, c, -1.0295 / c);
}

double bendiksen_speed(double eotvos, double galilei, double inclination) {
  const double level = greater(0.54 - 1.76 * std::pow(eotvos, -0.56), 0.0);
  return level * std::cos(inclination) + viana_speed(eotvos, galilei) * std::sin(inclination);
}

}  // namespace velia

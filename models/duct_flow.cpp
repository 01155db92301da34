#include "models/duct_flow.h"

#include <cmath>

#include "models/least_squares.h"

namespace velia {
namespace {

constexpr int kChords = 256;
constexpr double kHalfWidth = 0.5;

/// Where a rising function reaches a value, by halving a range of 48 decades.
double reaching(const std::function<double(double)>& rising, double value) {
  constexpr int kHalvings = 60;
  double low = 1e-24;
  double high = 1e24;
  for (int n = 0; n < kHalvings; ++n) {
    const double middle = std::sqrt(low * high);
    (rising(middle) < value ? low : high) = middle;
  }
  return high;
}

/// The stress falls evenly from the wall to the middle.
std::vector<double> speeds_under(const FlowCurve& liquid, double wall_stress) {
  std::vector<double> speeds(kChords + 1);
  for (int n = kChords - 1; n >= 0; --n)
    speeds[n] =
        speeds[n + 1] + kHalfWidth / kChords * liquid.rate_at(wall_stress * (n + 0.5) / kChords);
  return speeds;
}

double mean_across(const std::vector<double>& speeds, bool is_round) {
  double sum = 0;
  for (int n = 0; n < kChords; ++n) {
    const double plain = (speeds[n] + speeds[n + 1]) / 2;
    sum += is_round ? 2 * (n * plain + (speeds[n] + 2 * speeds[n + 1]) / 6) / kChords : plain;
  }
  return sum / kChords;
}

std::vector<DuctFlow::Term> fitted(const std::vector<double>& speeds, double mean_speed,
                                   bool is_round) {
  // From a liquid that thickens to a plug with a thin layer around it.
  constexpr double kPowers[] = {0.75, 1, 2, 3, 5, 10, 20};
  std::vector<std::vector<double>> basis(speeds.size());
  for (int n = 0; n <= kChords; ++n) {
    for (const double power : kPowers)
      basis[n].push_back(1 - std::pow(static_cast<double>(n) / kChords, 2 * power));
  }
  std::vector<DuctFlow::Term> terms;
  double mean = 0;
  for (const double speed : least_squares(basis, speeds)) {
    const double power = kPowers[terms.size()];
    terms.push_back({speed, power});
    mean += speed * power / (power + (is_round ? 1 : 0.5));
  }
  for (DuctFlow::Term& term : terms) term.speed *= mean_speed / mean;
  return terms;
}

}  // namespace

double FlowCurve::rate_at(double stress) const {
  if (stress <= yield_stress) return 0;
  return reaching([&](double rate) { return viscosity(rate) * rate; }, stress - yield_stress);
}

DuctFlow duct_flow(const FlowCurve& liquid, double mean_speed, bool is_round) {
  const double wall_stress =
      reaching([&](double stress) { return mean_across(speeds_under(liquid, stress), is_round); },
               mean_speed);
  return {(is_round ? 2 : 1) * wall_stress / kHalfWidth,
          fitted(speeds_under(liquid, wall_stress), mean_speed, is_round)};
}

}  // namespace velia

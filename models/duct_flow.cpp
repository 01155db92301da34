#include "models/duct_flow.h"

#include <cmath>

namespace velia {
namespace {

constexpr int kChords = 48;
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

}  // namespace

double FlowCurve::rate_at(double stress) const {
  if (stress <= yield_stress) return 0;
  return reaching([&](double rate) { return viscosity(rate) * rate; }, stress - yield_stress);
}

DuctFlow duct_flow(const FlowCurve& liquid, double mean_speed, bool is_round) {
  const double wall_stress =
      reaching([&](double stress) { return mean_across(speeds_under(liquid, stress), is_round); },
               mean_speed);
  return {(is_round ? 2 : 1) * wall_stress / kHalfWidth, speeds_under(liquid, wall_stress)};
}

}  // namespace velia

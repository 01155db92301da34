#include "models/uq/statistics.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "gpu/vec.h"

namespace velia {
namespace {

/// A deviation of this share of the mean is rounding.
constexpr double kRounding = 1e-12;

double quantile(const std::vector<double>& sorted, double level) {
  const double place = level * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                   place - std::floor(place));
}

void add_density(const std::vector<double>& sorted, Statistics& statistics) {
  constexpr double kOutlying = 5e-4;
  const double low = quantile(sorted, kOutlying);
  const double high = quantile(sorted, 1 - kOutlying);
  if (high - low <= kRounding * std::abs(high)) return;
  const auto count = static_cast<double>(sorted.size());
  const auto bins = static_cast<int>(std::ceil(2 * std::cbrt(count)));  // Rice's rule.
  const double width = (high - low) / bins;
  for (int bin = 0; bin < bins; ++bin) {
    const auto inside = std::ranges::lower_bound(sorted, low + (bin + 1) * width) -
                        std::ranges::lower_bound(sorted, low + bin * width);
    statistics.bins.push_back(low + (bin + 0.5) * width);
    statistics.density.push_back(static_cast<double>(inside) / (count * width));
  }
}

void split_variance(const Chaos& chaos, const std::vector<int>& groups, Statistics& statistics) {
  // A symmetric result has only every other degree, so two are looked at where the order allows.
  const int first_of_tail = chaos.order() >= 4 ? chaos.order() - 1 : chaos.order();
  statistics.sobol.assign(*std::ranges::max_element(groups) + 1, 0);
  statistics.total_sobol = statistics.sobol;
  if (statistics.deviation <= kRounding * std::abs(statistics.mean)) return;
  for (std::size_t term = 1; term < chaos.terms().size(); ++term) {
    const Degrees& degrees = chaos.terms()[term];
    const double share = square(statistics.coefficients[term] / statistics.deviation);
    std::set<int> involved;
    for (std::size_t input = 0; input < degrees.size(); ++input) {
      if (degrees[input] > 0) involved.insert(groups[input]);
    }
    for (const int group : involved) statistics.total_sobol[group] += share;
    if (involved.size() == 1) statistics.sobol[*involved.begin()] += share;
    if (std::accumulate(degrees.begin(), degrees.end(), 0) >= first_of_tail)
      statistics.tail += share;
  }
}

}  // namespace

Statistics sample_statistics(std::vector<double> values) {
  std::ranges::sort(values);
  const auto count = static_cast<double>(values.size());
  Statistics statistics;
  statistics.mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += square(value - statistics.mean);
  statistics.deviation = std::sqrt(squares / (count - 1));
  statistics.standard_error = statistics.deviation / std::sqrt(count);
  for (std::size_t n = 0; n < kQuantileLevels.size(); ++n)
    statistics.quantiles[n] = quantile(values, kQuantileLevels[n]);
  add_density(values, statistics);
  return statistics;
}

Statistics chaos_statistics(const Chaos& chaos, std::span<const double> values,
                            const std::vector<int>& groups, const std::vector<Germs>& samples) {
  const std::vector<double> coefficients = chaos.project(values);
  std::vector<double> sampled;
  sampled.reserve(samples.size());
  for (const Germs& germs : samples) sampled.push_back(chaos.evaluate(coefficients, germs));
  Statistics statistics = sample_statistics(std::move(sampled));
  statistics.coefficients = coefficients;
  statistics.mean = coefficients.front();
  statistics.deviation = std::sqrt(std::inner_product(coefficients.begin() + 1, coefficients.end(),
                                                      coefficients.begin() + 1, 0.0));
  statistics.standard_error = 0;
  split_variance(chaos, groups, statistics);
  return statistics;
}

}  // namespace velia

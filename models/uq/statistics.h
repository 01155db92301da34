// The statistics of one uncertain result.
#pragma once

#include <array>

#include "models/uq/chaos.h"

namespace velia {

inline constexpr std::array kQuantileLevels{0.05, 0.25, 0.5, 0.75, 0.95};

struct Statistics {
  double mean = 0;
  double deviation = 0;
  std::array<double, kQuantileLevels.size()> quantiles{};
  /// A histogram: the middles of its bins, and the density in each. Empty for a certain result.
  std::vector<double> bins;
  std::vector<double> density;

  // Of an expansion alone.
  std::vector<double> coefficients;
  /// For each group of inputs, its share of the variance alone, and with all its interactions.
  std::vector<double> sobol;
  std::vector<double> total_sobol;
  /// The share of the variance in the highest degrees, which stands for what was left out.
  double tail = 0;

  /// Of the mean of samples.
  double standard_error = 0;
};

Statistics sample_statistics(std::vector<double> values);

/// `groups` numbers the group of each input, from zero. Quantiles and density come from the values
/// of the expansion at `samples`.
Statistics chaos_statistics(const Chaos& chaos, std::span<const double> values,
                            const std::vector<int>& groups, const std::vector<Germs>& samples);

}  // namespace velia

// A linear fit.
#pragma once

#include <vector>

namespace velia {

/// The coefficients with which the rows of `basis`, one for each value, come nearest to `values`.
std::vector<double> least_squares(const std::vector<std::vector<double>>& basis,
                                  const std::vector<double>& values);

}  // namespace velia

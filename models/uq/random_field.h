// The Karhunen-Loeve expansion of a Gaussian field on an interval, with zero mean and the
// covariance deviation^2 exp(-|s - s'| / correlation_length) (Ghanem and Spanos 1991).
#pragma once

#include <span>
#include <string>
#include <vector>

namespace velia {

class RandomField {
 public:
  RandomField(double low, double high, double deviation, double correlation_length, int modes);

  [[nodiscard]] int modes() const { return static_cast<int>(modes_.size()); }
  /// The field is the sum of the modes, each times a standard normal variable.
  [[nodiscard]] double mode(int number, double place) const;
  /// The share of the whole variance that these modes hold.
  [[nodiscard]] double variance_share() const { return variance_share_; }
  /// One realisation, as an expression in the expression `place`.
  [[nodiscard]] std::string formula(std::span<const double> germs, const std::string& place) const;

 private:
  /// amplitude cos(wavenumber s - phase)
  struct Mode {
    double amplitude;
    double wavenumber;
    double phase;
  };

  std::vector<Mode> modes_;
  double variance_share_ = 0;
};

}  // namespace velia

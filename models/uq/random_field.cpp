#include "models/uq/random_field.h"

#include <fmt/format.h>

#include <numbers>

#include "gpu/vec.h"
#include "models/numerics.h"

namespace velia {

// With tan(angle) = 1 / (k l), the mode cos(k (s - low) - angle) meets the condition at the low
// end, and that at the high end if k width = n pi + 2 angle.
RandomField::RandomField(double low, double high, double deviation, double correlation_length,
                         int modes) {
  constexpr double kPi = std::numbers::pi;
  const double width = high - low;
  const auto angle = [&](double wavenumber) {
    return std::atan2(1, wavenumber * correlation_length);
  };
  for (int n = 0; n < modes; ++n) {
    const double wavenumber = bisect([&](double k) { return k * width > n * kPi + 2 * angle(k); },
                                     n * kPi / width, (n + 1) * kPi / width);
    const double eigenvalue =
        2 * correlation_length / (1 + square(wavenumber * correlation_length));
    const double norm_squared = (width + eigenvalue) / 2;
    modes_.push_back({deviation * std::sqrt(eigenvalue / norm_squared), wavenumber,
                      wavenumber * low + angle(wavenumber)});
    variance_share_ += eigenvalue / width;
  }
}

double RandomField::mode(int number, double place) const {
  const Mode& wave = modes_[number];
  return wave.amplitude * std::cos(wave.wavenumber * place - wave.phase);
}

std::string RandomField::formula(std::span<const double> germs, const std::string& place) const {
  std::string text;
  for (std::size_t n = 0; n < modes_.size(); ++n) {
    text +=
        fmt::format("{}({:.12g}) * cos({:.12g} * ({}) - ({:.12g}))", n > 0 ? " + " : "",
                    germs[n] * modes_[n].amplitude, modes_[n].wavenumber, place, modes_[n].phase);
  }
  return "(" + text + ")";
}

}  // namespace velia

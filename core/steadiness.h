// Telling when a speed has become steady or periodic.
#pragma once

#include <optional>
#include <vector>

namespace velia {

struct Settled {
  double mean;
  double period;  ///< Zero if steady.
  /// Of a speed that settles on average alone: how far its long means differ, by the mean.
  double scatter = 0;
};

/// Means of the speed, and of a measure of shape, over equal bins of time.
struct History {
  static constexpr int kBinsPerWindow = 16;
  static constexpr int kMostWindows = 48;

  std::vector<double> speeds;
  std::vector<double> shapes;
  // The bin being filled.
  double filled = 0;
  double speed_sum = 0;
  double shape_sum = 0;

  /// Returns whether a bin was completed.
  bool add(double window, double dt, double speed, double shape);

  /// `tolerance` bounds the relative change in the speed that is still to come.
  [[nodiscard]] std::optional<Settled> settled(double window, double tolerance) const;
  /// For a bubble that never stops shedding: three long means agree to a few times `tolerance`.
  [[nodiscard]] std::optional<Settled> settled_on_average(double tolerance) const;
};

}  // namespace velia

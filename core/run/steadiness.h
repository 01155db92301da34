// Telling when a speed has become steady or periodic, or has a steady mean.
#pragma once

#include <optional>
#include <span>
#include <vector>

namespace velia {

struct Settled {
  double mean;
  /// How far the mean of a longer run might be from it, as a share.
  double error;
  double period = 0;  ///< Zero unless periodic.
  bool on_average = false;
  bool is_extrapolated = false;
};

/// A shape or a wake's speed wanders more than a bubble's speed, which sums over them.
constexpr double kLooserForGauges = 2;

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

  /// Forgets the oldest bin if there are too many.
  static void append(std::vector<double>& bins, double value);
  /// Makes them bins of twice the length.
  static void merge_pairs(std::vector<double>& bins);

  [[nodiscard]] bool is_full() const { return std::ssize(speeds) == kBinsPerWindow * kMostWindows; }

  /// Returns how many bins were completed.
  int add(double window, double dt, double speed, double shape);

  /// `tolerance` bounds the relative change in the speed that is still to come.
  [[nodiscard]] std::optional<Settled> settled(double window, double tolerance) const;
  /// The limit of a speed that is near it, and closes in on it at a steady rate.
  [[nodiscard]] std::optional<Settled> extrapolated(double tolerance) const;
  /// The mean of a speed that never stops changing, if it is known to within `tolerance`.
  [[nodiscard]] std::optional<Settled> averaged(double tolerance) const;
  /// The mean speed of a bubble that has just broken up, if it lasted long enough to have one.
  [[nodiscard]] std::optional<Settled> while_it_lasted() const;
};

/// Whether what is still to come of the change in some bins is below `tolerance`.
bool has_settled(std::span<const double> bins, double tolerance);

/// That trusts the window to be no less than a tenth of the time in which a transient decays. This
/// does not: it tells whether the bins keep changing one way, and have not shown that less than
/// `tolerance` of that is to come. A relative change of up to `noise` in a bin is none.
bool has_trend(std::span<const double> bins, double tolerance, double noise);

}  // namespace velia

#include "core/steadiness.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

namespace velia {
namespace {

using Values = std::span<const double>;
constexpr std::size_t kWindow = History::kBinsPerWindow;

double mean_of(Values values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double range_of(Values values) {
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return *most - *least;
}

/// From three successive means: the last change, or the sum of the geometric series that it starts
/// if that is more. A slow transient has a ratio near 1, and so is not taken for a steady state.
double change_to_come(double first, double second, double third) {
  constexpr double kSlowestRatio = 0.9;
  const double earlier = second - first;
  const double later = third - second;
  if (earlier * later <= 0) return std::max(std::abs(earlier), std::abs(later));
  const double ratio = std::min(later / earlier, kSlowestRatio);
  return std::max({std::abs(earlier) / 4, std::abs(later), std::abs(later) * ratio / (1 - ratio)});
}

/// `span` is in windows.
bool is_steady(Values values, std::size_t span, double tolerance) {
  // Cells that enter and leave the interface make a steady speed wander by a little.
  const double wander = 4 * std::sqrt(span) * tolerance;
  const std::size_t bins = span * kWindow;
  if (values.size() < 3 * bins) return false;
  const Values recent = values.last(3 * bins);
  const double last = mean_of(recent.last(bins));
  const double change =
      change_to_come(mean_of(recent.first(bins)), mean_of(recent.subspan(bins, bins)), last);
  return change <= tolerance * std::abs(last) &&
         range_of(recent.last(2 * bins)) <= wander * std::abs(last);
}

/// The places, in bins, at which the values rise through their mean after a clear dip.
std::vector<double> upward_crossings(Values values) {
  const double level = mean_of(values);
  const double dip = level - range_of(values) / 4;
  std::vector<double> crossings;
  bool dipped = false;
  for (std::size_t n = 1; n < values.size(); ++n) {
    dipped = dipped || values[n - 1] < dip;
    if (!dipped || values[n] < level) continue;
    crossings.push_back(static_cast<double>(n) - (values[n] - level) / (values[n] - values[n - 1]));
    dipped = false;
  }
  return crossings;
}

struct Cycle {
  double length;
  double mean;
  double range;
};

Cycle cycle_between(Values values, double start, double end) {
  const auto first = static_cast<std::size_t>(std::ceil(start));
  const Values inside = values.subspan(first, static_cast<std::size_t>(std::ceil(end)) - first);
  return {end - start, mean_of(inside), range_of(inside)};
}

/// The period is in bins.
std::optional<Settled> find_period(Values values, double tolerance) {
  constexpr std::size_t kCycles = 5;
  constexpr double kFewestBins = 6;
  constexpr double kLikeness = 0.05;
  const std::vector<double> crossings = upward_crossings(values);
  if (crossings.size() <= kCycles) return std::nullopt;
  const Values recent = Values(crossings).last(kCycles + 1);
  const Cycle all = cycle_between(values, recent.front(), recent.back());
  const double period = all.length / kCycles;
  if (period < kFewestBins || static_cast<double>(values.size()) - recent.back() > period)
    return std::nullopt;
  for (std::size_t n = 0; n < kCycles; ++n) {
    const Cycle cycle = cycle_between(values, recent[n], recent[n + 1]);
    const bool alike =
        std::abs(cycle.length - period) < kLikeness * period &&
        cycle.range > (1 - 2 * kLikeness) * all.range &&
        std::abs(cycle.mean - all.mean) < tolerance * std::abs(all.mean) + kLikeness * all.range;
    if (!alike) return std::nullopt;
  }
  return Settled{all.mean, period};
}

}  // namespace

bool History::add(double window, double dt, double speed, double shape) {
  const double bin = window / kBinsPerWindow;
  const bool completes = filled + dt >= bin;
  // One step counts for a window at most.
  for (double left = std::min(dt, window); left > 0;) {
    const double part = std::min(left, bin - filled);
    speed_sum += part * speed;
    shape_sum += part * shape;
    if (part == left && filled + part < bin) {
      filled += part;
      break;
    }
    left -= part;
    speeds.push_back(speed_sum / bin);
    shapes.push_back(shape_sum / bin);
    filled = speed_sum = shape_sum = 0;
  }
  for (std::vector<double>* bins : {&speeds, &shapes}) {
    if (bins->size() > kWindow * kMostWindows)
      bins->erase(bins->begin(), bins->end() - kWindow * kMostWindows);
  }
  return completes;
}

std::optional<Settled> History::settled(double window, double tolerance) const {
  // Longer means see through a slow wander.
  for (const std::size_t span : {1, 3}) {
    if (is_steady(speeds, span, tolerance) && is_steady(shapes, span, 2 * tolerance))
      return Settled{mean_of(Values(speeds).last(span * kWindow)), 0};
  }
  if (speeds.size() < 4 * kWindow) return std::nullopt;
  // The earlier half holds the transient.
  std::optional<Settled> periodic = find_period(Values(speeds).last(speeds.size() / 2), tolerance);
  if (periodic) periodic->period *= window / kBinsPerWindow;
  return periodic;
}

std::optional<Settled> History::settled_on_average(double tolerance) const {
  constexpr std::size_t kBins = 6 * kWindow;
  constexpr double kLoosening = 5;
  // A first such span is left to the transient.
  if (speeds.size() < 4 * kBins) return std::nullopt;
  const Values recent = Values(speeds).last(3 * kBins);
  const double means[] = {mean_of(recent.first(kBins)), mean_of(recent.subspan(kBins, kBins)),
                          mean_of(recent.last(kBins))};
  const double scatter = range_of(means) / std::abs(mean_of(means));
  if (scatter > kLoosening * tolerance) return std::nullopt;
  return Settled{mean_of(means), 0, scatter};
}

}  // namespace velia

#include "core/run/steadiness.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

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

/// Of the last blocks of `bins` each.
template <std::size_t Blocks>
std::array<double, Blocks> block_means(Values values, std::size_t bins) {
  std::array<double, Blocks> means{};
  for (std::size_t n = 0; n < Blocks; ++n)
    means.at(n) = mean_of(values.last((Blocks - n) * bins).first(bins));
  return means;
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
std::optional<Settled> find_steady(Values values, std::size_t span, double tolerance) {
  // Cells that enter and leave the interface make a steady speed wander by a little.
  const double wander = 4 * std::sqrt(span) * tolerance;
  const std::size_t bins = span * kWindow;
  if (values.size() < 3 * bins) return std::nullopt;
  const std::array<double, 3> means = block_means<3>(values, bins);
  const double size = std::abs(means.back());
  const double change = change_to_come(means[0], means[1], means[2]);
  // Written so that what is not a number is not steady.
  const bool is_steady =
      change <= tolerance * size && range_of(values.last(2 * bins)) <= wander * size;
  if (!is_steady) return std::nullopt;
  return Settled{means.back(), size > 0 ? change / size : 0.0};
}

/// Longer means see through a slow wander.
constexpr std::size_t kSpans[] = {1, 3};

/// Aitken's limit of three means, if their changes shrink fast enough to trust it.
std::optional<double> limit_of(Values means) {
  constexpr double kSlowestRatio = 0.92;
  const double later = means[2] - means[1];
  const double ratio = later / (means[1] - means[0]);
  if (ratio > 0 && ratio < kSlowestRatio) return means[2] + later * ratio / (1 - ratio);
  return std::nullopt;
}

bool are_alike(Values values) {
  constexpr double kLikeness = 0.1;
  return !values.empty() && range_of(values) < kLikeness * std::abs(values.back());
}

/// The rates at which some changes decay, from each to the next. Empty unless they all do.
std::vector<double> decay_rates(Values changes) {
  std::vector<double> rates;
  for (std::size_t n = 1; n < changes.size(); ++n) {
    const double ratio = changes[n] / changes[n - 1];
    if (!(ratio > 0 && ratio < 1)) return {};
    rates.push_back(-std::log(ratio));
  }
  return rates;
}

/// What changes with these rates will yet add up to, over the last. For one mode that is exact.
double blocks_to_come(Values rates) {
  // Several modes, or noise, hide how slow the slowest is.
  constexpr double kSafety = 10;
  constexpr double kMostBlocks = 200;
  if (rates.empty()) return kMostBlocks;
  const double blocks = 1 / std::expm1(std::ranges::min(rates));
  return are_alike(rates) ? blocks : std::min(kSafety * blocks, kMostBlocks);
}

/// The size of a change that goes on unabated, alone or beneath one that decays. Zero if none does.
double lasting_change(Values changes) {
  if (are_alike(changes)) return are_alike(decay_rates(changes)) ? 0.0 : std::abs(changes.back());
  std::vector<double> limits;
  for (std::size_t n = 0; n + 2 < changes.size(); ++n) {
    const std::optional<double> limit = limit_of(changes.subspan(n, 3));
    if (!limit) return 0;
    limits.push_back(*limit);
  }
  return are_alike(limits) ? std::abs(limits.back()) : 0.0;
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
  double scatter = 0;
  for (std::size_t n = 0; n < kCycles; ++n) {
    const Cycle cycle = cycle_between(values, recent[n], recent[n + 1]);
    scatter = std::max(scatter, std::abs(cycle.mean / all.mean - 1));
    const bool alike =
        std::abs(cycle.length - period) < kLikeness * period &&
        cycle.range > (1 - 2 * kLikeness) * all.range &&
        std::abs(cycle.mean - all.mean) < tolerance * std::abs(all.mean) + kLikeness * all.range;
    if (!alike) return std::nullopt;
  }
  return Settled{all.mean, scatter, period};
}

}  // namespace

void History::append(std::vector<double>& bins, double value) {
  if (bins.size() == kWindow * kMostWindows) bins.erase(bins.begin());
  bins.push_back(value);
}

void History::merge_pairs(std::vector<double>& bins) {
  std::vector<double> merged;
  for (std::size_t n = bins.size() % 2; n < bins.size(); n += 2)
    merged.push_back((bins[n] + bins[n + 1]) / 2);
  bins = std::move(merged);
}

int History::add(double window, double dt, double speed, double shape) {
  const double bin = window / kBinsPerWindow;
  int completed = 0;
  // One step counts for a window at most.
  for (double left = std::min(dt, window); left > 0; ++completed) {
    const double part = std::min(left, bin - filled);
    speed_sum += part * speed;
    shape_sum += part * shape;
    if (part == left && filled + part < bin) {
      filled += part;
      break;
    }
    left -= part;
    append(speeds, speed_sum / bin);
    append(shapes, shape_sum / bin);
    filled = speed_sum = shape_sum = 0;
  }
  return completed;
}

std::optional<Settled> History::settled(double window, double tolerance) const {
  for (const std::size_t span : kSpans) {
    const std::optional<Settled> steady = find_steady(speeds, span, tolerance);
    if (steady && find_steady(shapes, span, kLooserForGauges * tolerance)) return steady;
  }
  if (speeds.size() < 4 * kWindow) return std::nullopt;
  // The earlier half holds the transient.
  std::optional<Settled> periodic = find_period(Values(speeds).last(speeds.size() / 2), tolerance);
  if (periodic) periodic->period *= window / kBinsPerWindow;
  return periodic;
}

std::optional<Settled> History::extrapolated(double tolerance) const {
  // This share of a leap to the limit counts as its error, for a slower decay may lie beneath.
  constexpr double kDoubt = 0.3;
  constexpr std::size_t kBlocks = 5;
  constexpr std::size_t kBins = 3 * kWindow / kBlocks;
  if (speeds.size() < 3 * kWindow || !has_settled(shapes, kLooserForGauges * tolerance))
    return std::nullopt;
  const std::array<double, kBlocks> means = block_means<kBlocks>(speeds, kBins);
  std::array<double, kBlocks - 2> limits{};
  for (std::size_t n = 0; n < limits.size(); ++n) {
    const std::optional<double> limit = limit_of(Values(means).subspan(n, 3));
    if (!limit) return std::nullopt;
    limits.at(n) = *limit;
  }
  const double limit = limits.back();
  const double error =
      std::max(range_of(limits), kDoubt * std::abs(limit - means.back())) / std::abs(limit);
  if (error <= tolerance) return Settled{.mean = limit, .error = error, .is_extrapolated = true};
  return std::nullopt;
}

std::optional<Settled> History::averaged(double tolerance) const {
  constexpr std::size_t kBlocks = 6;
  constexpr std::size_t kFewestWindows = 18;
  // Student's factor for 95% with six means.
  constexpr double kCoverage = 2.57;
  if (speeds.size() < kFewestWindows * kWindow) return std::nullopt;
  // The first third is left to the transient.
  const std::size_t bins = 2 * speeds.size() / 3 / kBlocks;
  const std::array<double, kBlocks> means = block_means<kBlocks>(speeds, bins);
  const double mean = mean_of(means);
  double squares = 0;
  for (const double each : means) squares += (each - mean) * (each - mean);
  const double drift = std::abs(mean_of(Values(means).last(kBlocks / 2)) -
                                mean_of(Values(means).first(kBlocks / 2)));
  // What changes more slowly than it swings is a transient, and has no mean.
  if (2 * drift > range_of(Values(speeds).last(kBlocks / 2 * bins))) return std::nullopt;
  const double error =
      std::max(kCoverage * std::sqrt(squares / (kBlocks * (kBlocks - 1))), drift) / std::abs(mean);
  if (error <= tolerance) return Settled{.mean = mean, .error = error, .on_average = true};
  return std::nullopt;
}

std::optional<Settled> History::while_it_lasted() const {
  // The first of these spans is left to the start, and the last to the break-up.
  constexpr std::size_t kMargin = 2 * kWindow;
  constexpr std::size_t kBlocks = 3;
  if (speeds.size() < 2 * kMargin + kBlocks * kWindow) return std::nullopt;
  const Values life = Values(speeds).subspan(kMargin, speeds.size() - 2 * kMargin);
  const std::array<double, kBlocks> means = block_means<kBlocks>(life, life.size() / kBlocks);
  const double mean = mean_of(means);
  return Settled{.mean = mean, .error = range_of(means) / std::abs(mean), .on_average = true};
}

bool has_settled(Values bins, double tolerance) {
  return std::ranges::any_of(
      kSpans, [&](std::size_t span) { return find_steady(bins, span, tolerance).has_value(); });
}

bool has_trend(Values bins, double tolerance, double noise) {
  constexpr std::size_t kBlocks = 6;
  // The earlier half is left to the faster transients.
  const std::size_t length = bins.size() / 2 / kBlocks;
  if (length == 0) return true;
  const std::array<double, kBlocks> means = block_means<kBlocks>(bins, length);
  std::array<double, kBlocks - 1> changes{};
  int turns = 0;
  for (std::size_t n = 0; n < changes.size(); ++n) {
    changes.at(n) = means.at(n + 1) - means.at(n);
    if (n > 0 && changes.at(n) * changes.at(n - 1) <= 0) ++turns;
  }
  // One turn may be where a slow transient takes over from a fast one. More are noise, or a swing.
  if (turns > 1) return false;
  const double size = std::abs(means.back());
  const double least = noise * static_cast<double>(length) * size;
  if (lasting_change(changes) > least) return true;
  const double latest = std::abs(changes.back());
  return latest > least && latest * blocks_to_come(decay_rates(changes)) > tolerance * size;
}

}  // namespace velia

#include "core/run/rank_account.h"

#include <utility>

namespace velia {
namespace {

constexpr double NetworkCounts::*kCounts[] = {
    &NetworkCounts::messages, &NetworkCounts::message_bytes,  &NetworkCounts::exchanges,
    &NetworkCounts::gathers,  &NetworkCounts::gathered_bytes, &NetworkCounts::working_seconds};

}  // namespace

void RankAccount::end_step() {
  const NetworkCounts now = ranks_.counts();
  for (const auto count : kCounts) in_steps_.*count += now.*count - at_start_.*count;
  ++steps_;
}

void RankAccount::compare_work(double cost_imbalance) {
  const double worked = in_steps_.working_seconds;
  const std::vector<double> all = ranks_.each(worked - std::exchange(compared_seconds_, worked));
  busiest_seconds_ += std::ranges::max(all);
  mean_seconds_ += std::accumulate(all.begin(), all.end(), 0.0) / ranks_.size();
  worst_cost_imbalance_ = std::max(worst_cost_imbalance_, cost_imbalance);
}

RankCosts RankAccount::costs() {
  compare_work(0);
  RankCosts costs{
      {}, mean_seconds_ > 0 ? busiest_seconds_ / mean_seconds_ - 1 : 0.0, worst_cost_imbalance_};
  for (const NetworkCounts& each : ranks_.each(in_steps_)) {
    for (const auto count : kCounts)
      costs.step.*count = std::max(costs.step.*count, each.*count / std::max(steps_, 1.0));
  }
  return costs;
}

}  // namespace velia

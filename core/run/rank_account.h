// What the steps of a run on several ranks have cost in messages, and in waiting for each other.
#pragma once

#include "gpu/communicator.h"

namespace velia {

/// Since the process began its steps.
struct RankCosts {
  /// For a step, on average. Each is the most of any rank.
  NetworkCounts step;
  /// The busiest rank's working time over the mean, less one.
  double imbalance = 0;
  /// Likewise for the counted costs of the tiles, at their worst.
  double worst_cost_imbalance = 0;
};

class RankAccount {
 public:
  explicit RankAccount(Communicator ranks) : ranks_(std::move(ranks)) {}

  void begin_step() { at_start_ = ranks_.counts(); }
  void end_step();
  /// Every few steps, so that a load which wanders from rank to rank shows too.
  void compare_work(double cost_imbalance);

  /// All ranks must ask.
  [[nodiscard]] RankCosts costs();

 private:
  Communicator ranks_;
  NetworkCounts at_start_;
  NetworkCounts in_steps_;
  double steps_ = 0;
  double compared_seconds_ = 0;
  // Sums over the comparisons.
  double busiest_seconds_ = 0;
  double mean_seconds_ = 0;
  double worst_cost_imbalance_ = 0;
};

}  // namespace velia

// The host's account of a surfactant.
#pragma once

#include "core/physics/surfactant/keys.h"

namespace velia {

struct SurfactantTotals {
  double amount = 0;
  // In the step.
  double entered = 0;           ///< Through the sides. It is negative.
  double root_mean_square = 0;  ///< Of G.
  double adsorbed = 0;
  double returned = 0;  ///< What facets that vanished had no neighbour for, and a solve's error.
  double factor = 1;    ///< By which the rest was raised for that.
  // The codes of a place where the law of the tension has ended, and of one that has no number.
  double overfull_place = 0;
  double fault = 0;
  Variation variation;
};

class SurfactantAccount : public Account {
 public:
  SurfactantAccount(const Case& setup, const Variables& variables);

  void open(const Standing& now) override;
  void add_demands(const Standing& now, Demands& demands) const override;
  [[nodiscard]] std::string obstacle() const override;
  void record(const Standing& now, const Step& step) override;
  void set_variables(double lag, Variables& variables) const override;
  void add_results(const Standing& now, Results& results) const override;
  std::vector<Memory> memory() override;

 protected:
  SurfactantTotals tried_;  ///< Of the step last tried.
  double amount_ = 0;       ///< After the last that stood.

 private:
  const Case& setup_;
  const Variables& variables_;
  double most_amount_ = 0;
  double root_mean_square_ = 0;
  double returned_ = 0;
  /// For how long the law has ended somewhere, and where it last did, in the laboratory.
  double overfull_time_ = 0;
  Point<3> overfull_place_{};
};

}  // namespace velia

// The host's account of viscosities that vary, and the regularisation of a yield stress.
//
// The stress is mu(g) g + tau_y (1 - exp(-g / e)) at the shear rate g (Papanastasiou 1987), so a
// fluid that should stand still creeps. By how much of the flow that accounts for is measured, and
// e is lowered until it is little.
#pragma once

#include "core/physics/rheology/keys.h"

namespace velia {

/// Of one fluid. Means are weighted by the dissipation.
struct RheologyTotals {
  double least = 0;    ///< Viscosity. Zero if no cell is mostly of this fluid.
  double viscous = 0;  ///< The mean without the yield stress.
  double power = 0;
  /// Of d ln(stress) / d ln(g), which is one in a Newtonian fluid.
  double mean_slope = 1;
  double steepest = 1;
  /// The change of the flow with ln(e), under the same forces. It is one if nothing has yielded.
  double creep = 0;
  // The codes of a place where the viscosity is impossible, and of one where the stress falls with
  // g.
  double negative = 0;
  double infinite = 0;
  double falling = 0;
};

class RheologyAccount : public Account {
 public:
  RheologyAccount(const Case& setup, const Variables& variables);

  void open(const Standing& now) override;
  void add_demands(const Standing& now, Demands& demands) const override;
  [[nodiscard]] std::string obstacle() const override;
  [[nodiscard]] std::string diagnosis() const override;
  void record(const Standing& now, const Step& step) override;
  void update_fluids(const Standing& now, Case::Fluids& fluids) const override;
  void add_results(const Standing& now, Results& results) const override;
  std::vector<Memory> memory() override;

 protected:
  struct State {
    RheologyTotals tried;   ///< Of the step last tried.
    RheologyTotals totals;  ///< Of the last that stood.
    double yield_rate = 0;  ///< e
  };

  /// Over both fluids.
  [[nodiscard]] double mean_of(double RheologyTotals::*part, double at_rest) const;

  /// What to evaluate for a fluid, or nothing. Beside a yield stress a Newtonian fluid counts too,
  /// since the creep is a share of all the flow.
  [[nodiscard]] const Formula& formula_of(int fluid) const { return formulas_.at(fluid); }

  std::array<State, 2> states_;

 private:
  /// Returns whether it can go no lower.
  bool choose_yield_rate(int fluid);

  const Case& setup_;
  const Variables& variables_;
  std::array<Formula, 2> formulas_;
  double creeping_steps_ = 0;  ///< In a row, with the least e.
  double falling_time_ = 0;
  Point<3> falling_place_{};
};

}  // namespace velia

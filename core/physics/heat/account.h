// The host's account of heat: what passes the sides, and the variables that follow.
#pragma once

#include "core/case/expression/compiler.h"
#include "core/physics/heat/keys.h"

namespace velia {

/// At the interface's time.
struct HeatTotals {
  using BySurface = Vec<double, kSurfaces>;

  BySurface heat_flow{};         ///< Into the fluid.
  BySurface wall_temperature{};  ///< The mean, where the fluid touches it.
  BySurface area{};
  double temperature_range = 0;
  /// The mean change of temperature between the interface and its cells, which no mesh resolves.
  double interface_drop = 0;
  Variation variation;

  [[nodiscard]] double net_flow() const;
};

/// The piece of the interface in one cut cell.
struct SurfaceSample {
  Point<3> position;
  Point<3> normal;
  double area;
  double temperature;  ///< On the liquid's side.
  double mass_flux;    ///< Positive for evaporation.
};

class HeatAccount : public Account {
 public:
  HeatAccount(const Case& setup, const Variables& variables);

  [[nodiscard]] const HeatTotals& totals() const { return totals_; }
  /// Raises the temperature everywhere.
  virtual void warm(double rise) = 0;
  /// At the interface's time.
  [[nodiscard]] virtual std::vector<SurfaceSample> surface() = 0;

  void open(const Standing& now) override;
  void add_demands(const Standing& now, Demands& demands) const override;
  void record(const Standing& now, const Step& step) override;
  void set_variables(double lag, Variables& variables) const override;
  void add_results(const Standing& now, Results& results) const override;
  std::vector<Memory> memory() override;

 protected:
  HeatTotals tried_;   ///< Of the step last tried.
  HeatTotals totals_;  ///< Of the last that stood.

 private:
  const Case& setup_;
  const HeatSettings& heat_;
  Program nusselt_temperature_;
  /// Each surface that passes heat, and the slot of its first variable.
  std::map<int, int> slots_;
  HeatTotals rates_;  ///< Of change, for those that variables show.
  /// The integral over time of the interface's drop, as a share of the range.
  double drop_time_ = 0;
};

}  // namespace velia

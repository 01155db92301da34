// The host's account of vapour: a sealed gas's pressure, and what has evaporated.
#pragma once

#include "core/physics/phase_change/keys.h"

namespace velia {

/// The gas as a whole. An amount is the volume that it would fill at the case's pressure.
struct GasState {
  double pressure = 0;
  /// Both are zero unless the domain is sealed.
  double amount = 0;
  double air_amount = 0;
  double compression = 1;  ///< The moles in a volume, over those at the case's pressure.
  /// A mass flux that has been counted as evaporated, and has yet to move the interface.
  double owed_flux = 0;
};

/// At the interface's time.
struct VapourTotals {
  double evaporation = 0;        ///< The mass in unit time.
  double gross_evaporation = 0;  ///< With condensation counted as positive too.
  double evaporation_slope = 0;  ///< Its derivative by the pressure.
  double gas_growth = 0;         ///< The volume that the gas gains in unit time.
  double gas_temperature = 0;    ///< The mean.
  double air_volume = 0;         ///< The integral of the air fraction over the gas.
  Variation air;
};

class VapourAccount : public Account {
 public:
  explicit VapourAccount(const Case& setup);

  void open(const Standing& now) override;
  void add_demands(const Standing& now, Demands& demands) const override;
  void plan(const Standing& now, const Step& step) override;
  void record(const Standing& now, const Step& step) override;
  /// With the tension that balances the stress of phase change on the shortest waves.
  void update_fluids(const Standing& now, Case::Fluids& fluids) const override;
  void set_variables(double lag, Variables& variables) const override;
  void add_results(const Standing& now, Results& results) const override;
  std::vector<Memory> memory() override;

  [[nodiscard]] const GasState& gas() const { return gas_; }

 protected:
  VapourTotals tried_;  ///< Of the step last tried.

 private:
  /// The mean speed at which vapour leaves the interface, or reaches it.
  [[nodiscard]] double vapour_speed(const Bulk& bulk) const;
  [[nodiscard]] double owed_flux(const Standing& now, double interval) const;

  const Case& setup_;
  const Vapour& vapour_;
  double density_;  ///< Of pure vapour at the case's pressure.
  VapourTotals totals_;
  GasState gas_;
  double evaporation_rate_ = 0;  ///< Of change.
  double first_gas_temperature_ = 0;
  double first_air_volume_ = 0;
  double evaporated_ = 0;  ///< The mass, since the start.
};

}  // namespace velia

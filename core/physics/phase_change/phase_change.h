// Evaporation and condensation, and the air that the vapour diffuses through.
#pragma once

#include "core/physics/heat/heat.h"
#include "core/physics/phase_change/account.h"

namespace velia::VELIA_BACKEND {

/// What a sealed gas does about new vapour.
struct Squeeze {
  double rate;        ///< At which it makes room, per unit volume.
  double air_factor;  ///< What scales its air to the known amount.
};

/// It comes after heat in the list of modules, and takes over heat's surface.
template <int Dim>
class PhaseChange final : public Module<Dim>, public VapourAccount, public SurfaceProcess {
 public:
  explicit PhaseChange(Flow<Dim>& carrier);

  void resize() override;
  void start() override;
  void add_jump() override;
  void look_ahead(const Look& look) override;

  void before_conduction(const Step& step) override;
  void after_conduction(const Step& step) override;
  void exchange_heat() override;
  void find_surface_temperature(CellView<double> temperature) override;
  std::vector<SurfaceSample> sample_surface() override;

  Flow<Dim>& flow;
  Heat<Dim>& heat;
  Field* air;  ///< Null in pure vapour.
  CellField<float> source;
  /// What a cut cell gives to each fluid's cells around it, for a unit of their weight.
  CellField<float> to_liquid;
  CellField<float> to_gas;
  Buffer<Squeeze> squeeze;
  VapourTotals* totals_on_device;

 private:
  /// While the temperatures are solved for, the air's equations wait in fields that are set anew
  /// afterwards.
  [[nodiscard]] PairedField waiting_equations() const {
    return {{to_liquid.view(), {}}, to_gas.view(), {}};
  }

  std::vector<CarriedScalar<Dim>> carried_air_;  ///< One, or none.
};

extern template class PhaseChange<2>;
extern template class PhaseChange<3>;

/// Sets the source of volume, and in a sealed domain makes room for it in the gas.
template <int Dim>
void change_phase(PhaseChange<Dim>& change, double interval);

/// Adds to the air's equations what new vapour does to it.
template <int Dim>
void dilute_air(PhaseChange<Dim>& change, PairedField air);

/// Adds to the jump that of a tension on the interface's shortest waves.
template <int Dim>
void smooth_ripples(Flow<Dim>& flow, double tension);

}  // namespace velia::VELIA_BACKEND

// Heat: a temperature for each fluid, which meet at the interface.
#pragma once

#include "core/physics/heat/account.h"
#include "core/physics/transport/transport.h"

namespace velia::VELIA_BACKEND {

/// What happens at the interface. That is part of conduction's own equations, so a module that
/// changes it is called from within them.
class SurfaceProcess {
 public:
  virtual ~SurfaceProcess() = default;

  virtual void before_conduction(const Step& /*step*/) {}
  virtual void after_conduction(const Step& /*step*/) {}
  // For any law, these are the kernels of surface_kernels.h.
  virtual void exchange_heat() = 0;
  virtual void find_surface_temperature(CellView<double> temperature) = 0;
  virtual std::vector<SurfaceSample> sample_surface() = 0;
};

/// A part of the gas that changes its weight.
struct Solute {
  const Field* field = nullptr;
  double reference = 0;
  double slope = 0;
};

template <int Dim>
class Heat final : public Module<Dim>, public HeatAccount, public SurfaceProcess {
 public:
  explicit Heat(Flow<Dim>& carrier);

  void resize() override;
  void start() override;
  void mark(Refinement<Dim>& refinement, double scale) override;
  void transport(const Step& step) override;
  void add_forces() override;
  void look_ahead(const Look& look) override;
  CellView<double> show_surface(const std::string& variable) override;

  void warm(double rise) override;
  std::vector<SurfaceSample> surface() override { return process->sample_surface(); }

  // By itself, heat simply passes the interface.
  void exchange_heat() override;
  void find_surface_temperature(CellView<double> values) override;
  std::vector<SurfaceSample> sample_surface() override;

  Flow<Dim>& flow;
  const HeatSettings& settings;
  Field& temperature;
  Transport<Dim> work;
  std::array<CarriedScalar<Dim>, 2> fluids;
  HeatTotals* totals_on_device;

  // A later module may set these.
  SurfaceProcess* process = this;
  Solute solute;
  double coldest = -kHottest;  ///< Of the starting temperatures.

 private:
  static constexpr double kHottest = 1e30;

  Buffer<SideCondition> solids_;
  /// Empty until it is asked for on a mesh.
  std::optional<CellField<double>> surface_temperature_;
};

extern template class Heat<2>;
extern template class Heat<3>;

/// Adds Boussinesq's force to the momentum balance.
template <int Dim>
void add_buoyancy(Heat<Dim>& heat);

/// Sets the totals of the sides and the solids, and the range of the temperature.
template <int Dim>
void survey_heat(Heat<Dim>& heat);

}  // namespace velia::VELIA_BACKEND

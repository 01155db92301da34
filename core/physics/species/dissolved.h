// One species: a concentration in each fluid, with c_liquid = H c_gas at the interface.
#pragma once

#include "core/physics/species/account.h"
#include "core/physics/transport/transport.h"

namespace velia::VELIA_BACKEND {

/// The interface as the midway concentrations meet it, from each fluid's centroid.
struct HenrysLaw {
  CutView cuts;
  Vec<CellView<double>, 2> concentration;
  Vec<double, 2> diffusivity;  ///< Infinite in a gas that is fixed.
  double solubility;

  /// The flux into the liquid is this times the `excess`.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE double conductance(const Cell<Dim>& cell) const {
    return 1 / (cuts.depth(kLiquid, cell) / diffusivity[kLiquid] +
                solubility * cuts.depth(kGas, cell) / diffusivity[kGas]);
  }

  template <int Dim>
  [[nodiscard]] VELIA_DEVICE double excess(const Cell<Dim>& cell) const {
    return solubility * concentration[kGas].at(cell) - concentration[kLiquid].at(cell);
  }
};

template <int Dim>
class Dissolved {
 public:
  Dissolved(Transport<Dim>& transport, const Species& keys, SpeciesTotals& readings);

  void resize();
  void start();
  void mark(Refinement<Dim>& refinement, double error, const SpeciesTotals& totals) const;
  void look_ahead(const Look& look);

  void transport(const Step& step);
  // The same in three parts. After the first another module may add to the liquid's equations, and
  // after the second it may read their solution.
  PairedField begin_transport(const Step& step);
  void end_transport(const Step& step);
  void conclude(const Step& step);

  /// To a module that takes it up at the interface, calls those, and sets the `given_flux`.
  void hand_over(const CellField<float>& flux) { given_flux = &flux; }
  [[nodiscard]] bool is_handed_over() const { return given_flux != nullptr; }

  [[nodiscard]] HenrysLaw law() const;

  Flow<Dim>& flow;
  const Species& species;
  Field& field;
  std::array<CarriedScalar<Dim>, 2> fluids;
  SpeciesTotals* totals_on_device;
  /// The flux into the liquid through each facet, if such a module sets it.
  const CellField<float>* given_flux = nullptr;

 private:
  [[nodiscard]] bool moves_in(int fluid) const;
  void set_conditions(int fluid);
  PairedField set_equations(int fluid, const Step& step, int number);

  Transport<Dim>& work_;
  std::array<bool, 2> is_given_;
  std::array<Buffer<SideCondition>, 2> solids_;
};

extern template class Dissolved<2>;
extern template class Dissolved<3>;

/// Sets the totals, but for those that its transport has left.
template <int Dim>
void survey_species(const Dissolved<Dim>& dissolved);

}  // namespace velia::VELIA_BACKEND

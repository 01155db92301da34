// The interface's balance in a cut cell, and the cells that make room for its phase change.
#pragma once

#include "core/physics/heat/surface_kernels.h"
#include "core/physics/phase_change/interface_balance.h"
#include "core/physics/phase_change/phase_change.h"

namespace velia::VELIA_BACKEND {

/// The volume that a fluid gains goes to cells that are mostly that fluid, where the advection of
/// the interface counts it as such (after Hardt and Wondra 2008). The interface itself then moves
/// with the velocity.
VELIA_DEVICE double receiving_weight(int fluid, double fraction) {
  return square(greater(2 * share_of(fluid, fraction) - 1, 0.0));
}

struct Receivers {
  Vec<double, 2> weights;  ///< Of each fluid.
  /// The means in the gas's.
  double air_fraction;
  double temperature;

  /// A speck or film that fills no cell by half does not change phase.
  [[nodiscard]] VELIA_DEVICE bool has_both() const {
    constexpr double kLeastWeight = 1e-6;
    return lesser(weights[kLiquid], weights[kGas]) > kLeastWeight;
  }
};

template <int Dim>
struct Surface {
  HeatedCuts<Dim> heated;
  CellView<double> air;
  bool has_air;
  InterfaceBalance balance;
  double vapour_capacity;  ///< The gas's, per unit mass of vapour.

  explicit Surface(const PhaseChange<Dim>& change)
      : heated(change.heat),
        air(change.air != nullptr ? change.air->midway() : CellView<double>{}),
        has_air(change.air != nullptr),
        balance(change.flow.setup, change.gas().pressure),
        vapour_capacity(change.flow.setup.fluids.gas.density *
                        change.heat.settings.fluids[kGas].heat_capacity /
                        vapour_density(change.flow.setup)) {}

  [[nodiscard]] VELIA_DEVICE Receivers receivers(const Cell<Dim>& cell) const {
    Receivers found{};
    visit_around(heated.tree, cell, [&](int address, const Index<Dim>& direction) {
      const double weight = nearness(direction) * receiving_weight(kGas, heated.fraction[address]);
      found.weights[kLiquid] +=
          nearness(direction) * receiving_weight(kLiquid, heated.fraction[address]);
      found.weights[kGas] += weight;
      found.temperature += weight * heated.gas[address];
      if (has_air) found.air_fraction += weight * air[address];
    });
    if (found.weights[kGas] == 0) return found;
    found.air_fraction /= found.weights[kGas];
    found.temperature /= found.weights[kGas];
    return found;
  }

  [[nodiscard]] VELIA_DEVICE Evaporation evaporation(const Cell<Dim>& cell,
                                                     const Receivers& around) const {
    const InterfaceSides sides{{heated.liquid.at(cell), heated.gas.at(cell)},
                               {heated.cuts.depth(kLiquid, cell), heated.cuts.depth(kGas, cell)},
                               heated.conductivity,
                               has_air ? air.at(cell) : 0.0};
    return balance.solve(sides, around.has_both());
  }

  /// New vapour takes on the temperature of the cells that receive it, and the surface pays for
  /// that.
  [[nodiscard]] VELIA_DEVICE Exchange exchange(const Cell<Dim>& cell) const {
    const Receivers around = receivers(cell);
    Evaporation found = evaporation(cell, around);
    found.heat_loss[kLiquid] +=
        vapour_capacity * found.mass_flux * (around.temperature - found.temperature);
    return found;
  }
};

}  // namespace velia::VELIA_BACKEND

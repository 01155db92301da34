// The interface's balance in a cut cell, and the cells that make room for its phase change.
#pragma once

#include "core/flow/flow.h"
#include "core/physics/phase_change/interface_balance.h"

namespace velia::VELIA_BACKEND {

/// The volume that a fluid gains goes to cells that are mostly that fluid, where the advection of
/// the interface counts it as such (after Hardt and Wondra 2008). The interface itself then moves
/// with the velocity.
VELIA_DEVICE double receiving_weight(int fluid, double fraction) {
  return square(greater(2 * share_of(fluid, fraction) - 1, 0.0));
}

template <int Dim>
VELIA_DEVICE constexpr double nearness(const Index<Dim>& direction) {
  return 1.0 / (1 << dot(direction, direction));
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
  TreeView<Dim> tree;
  CutView cuts;
  CellView<double> fraction;
  CellView<double> liquid;
  CellView<double> gas;
  CellView<double> air;
  InterfaceBalance balance;
  bool has_air;
  bool changes_phase;

  Surface(const Flow<Dim>& flow, const GasState& state)
      : tree(flow.tree.view()),
        cuts(flow.cuts.view()),
        fraction(flow.interface.fraction.view()),
        liquid(flow.heat.midway[kLiquid].view()),
        gas(flow.heat.midway[kGas].view()),
        air(flow.heat.midway[kAir].view()),
        balance(flow.setup, state.pressure),
        has_air(flow.setup.has_air()),
        changes_phase(flow.setup.changes_phase()) {}

  [[nodiscard]] VELIA_DEVICE Receivers receivers(const Cell<Dim>& cell) const {
    Receivers found{};
    if (!changes_phase) return found;
    visit_around(tree, cell, [&](int address, const Index<Dim>& direction) {
      const double weight = nearness(direction) * receiving_weight(kGas, fraction[address]);
      found.weights[kLiquid] += nearness(direction) * receiving_weight(kLiquid, fraction[address]);
      found.weights[kGas] += weight;
      found.temperature += weight * gas[address];
      if (has_air) found.air_fraction += weight * air[address];
    });
    if (found.weights[kGas] == 0) return found;
    found.air_fraction /= found.weights[kGas];
    found.temperature /= found.weights[kGas];
    return found;
  }

  [[nodiscard]] VELIA_DEVICE Exchange exchange(const Cell<Dim>& cell,
                                               const Receivers& around) const {
    const InterfaceSides sides{{liquid.at(cell), gas.at(cell)},
                               {cuts.depth(kLiquid, cell), cuts.depth(kGas, cell)},
                               has_air ? air.at(cell) : 0.0};
    return balance.solve(sides, around.has_both());
  }

  [[nodiscard]] VELIA_DEVICE Exchange exchange(const Cell<Dim>& cell) const {
    return exchange(cell, receivers(cell));
  }
};

}  // namespace velia::VELIA_BACKEND

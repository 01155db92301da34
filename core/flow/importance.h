// How much each cell counts in the velocity's range and errors. Both have the same weights, so a
// place that counts little still decides where it is all that moves.
#pragma once

#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {

class Importance {
 public:
  template <int Dim>
  explicit Importance(const Flow<Dim>& flow)
      : content_(flow.content.view()),
        liquid_(share_of_flow(flow.setup.fluids.liquid, flow.setup.fluids.gas)),
        gas_(share_of_flow(flow.setup.fluids.gas, flow.setup.fluids.liquid)),
        depth_(flow.tree.depth()) {}

  /// The mesh is finest where the flow matters. An eighth for each level up keeps even a shear,
  /// which grows with distance, from hiding what a drop in it does.
  template <int Dim>
  VELIA_DEVICE double operator()(const Cell<Dim>& cell) const {
    const double fineness = times_power_of_two(1, 3 * (cell.site->tile->level - depth_));
    return (liquid_ + (gas_ - liquid_) * content_.at(cell)) * fineness;
  }

 private:
  /// A fluid that is both lighter and thinner follows the other: its errors neither last nor move
  /// the interface.
  static double share_of_flow(const Fluid& own, const Fluid& other) {
    constexpr double kLeast = 0.01;
    const auto share = [](double mine, double theirs) {
      return mine > 0 ? mine / std::max(mine, theirs) : 0.0;
    };
    return std::max(
        {share(own.density, other.density), share(own.viscosity, other.viscosity), kLeast});
  }

  CellView<float> content_;
  double liquid_;
  double gas_;
  int depth_;
};

}  // namespace velia::VELIA_BACKEND

// One sweep of the interface's advection.
#pragma once

#include "core/vof/interface.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct Sweep {
  CellView<double> start;  ///< The fraction before the first sweep.
  CellView<double> from;
  CellView<double> to;
  FaceView<double> velocity;
  FaceView<float> crossing;
  double interval;
  Wetting<Dim> wetting;
  std::uint32_t fed_sides;
  CellView<float> inflow;
};

/// For the tiles that have a wall, or lie in a solid.
template <int Dim>
void sweep_at_walls(Interface<Dim>& interface, const Sweep<Dim>& sweep, int axis);

}  // namespace velia::VELIA_BACKEND

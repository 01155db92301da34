// What a scalar exchanges with a solid.
//
// Under a given flux a cut cell's value is that of its centre, even if that lies in the solid (Ng,
// Min and Gibou 2009). Under a given value it is that at the depth of the open part's centroid, so
// that the wall's conductance stays positive, and the faces' conductances allow for that. Both are
// exact where the scalar rises evenly from the wall.
#pragma once

#include "amr/loops.h"
#include "core/physics/transport/transport.h"

namespace velia::VELIA_BACKEND {

/// By how many cells the place of a cell's value is further from the wall than its centre.
template <int Dim>
VELIA_DEVICE_COLD double lift_of(const WallView walls, const SideCondition* solids,
                                 const Cell<Dim> cell) {
  const int address = address_of(cell);
  if (!is_mixed(walls.open[address]) || !solids[walls.solid[address]].gives_value) return 0;
  const Point<Dim> slope = walls.slope(cell);
  const double width = greater(sum_of_magnitudes(slope), kTrace);
  const double clearance = walls.clearance_of(cell);
  const double thickness = greater(width / 2 - std::abs(clearance), kTrace);
  const auto volume = [&](double share) {
    return fraction_below(slope, share * thickness - width / 2, 0);
  };
  // The first moment of the smaller part about the wall.
  const double moment = thickness * mean_on_the_way(volume);
  const double depth =
      clearance > 0 ? (clearance + moment) / (1 - volume(1)) : moment / greater(volume(1), 1e-100);
  return depth - clearance;
}

/// What the wall in a cell passes to one fluid.
template <int Dim>
VELIA_DEVICE SideGain through_wall(const Scalar<Dim>& scalar, const CellView<double>& fraction,
                                   const Cell<Dim>& cell, double spacing) {
  const WallView& walls = scalar.walls;
  const double area =
      norm(walls.area_in(cell, walls.opening)) * share_of(scalar.fluid, fraction.at(cell));
  if (area == 0 || walls.open.at(cell) == 0) return {};
  const SideCondition& condition = scalar.solids[walls.solid.at(cell)];
  double depth = walls.clearance_of(cell) + lift_of(walls, scalar.solids, cell);
  if (condition.gives_value) depth = greater(depth, CutView::kLeastDepth / 10);
  return scalar.passed(condition, resized<Dim>(walls.nearest_place(cell)), area, depth * spacing,
                       scalar.value.at(cell));
}

/// Runs `body(cell)` on the cells of a tile that a wall may cut.
template <int Dim, class Body>
VELIA_DEVICE void spread_at_wall(const WallView& walls, const Site<Dim>& site, Body&& body) {
  constexpr float kReach = 2;
  block::spread_where(
      [&](int n) {
        return std::abs(walls.clearance.component(0).in_tile(site.number)[n]) < kReach;
      },
      [&](int n) {
        body(Cell<Dim>{&site, n, {}});
      });
}

/// Amends the conductances of the faces that solids cut.
template <int Dim>
void close_conductances(Flow<Dim>& flow, const Scalar<Dim>& scalar, EllipticOperator matrix);

template <int Dim>
void add_walls(Flow<Dim>& flow, Scalar<Dim> scalar, PairedField equations);

/// Into the cells of a solid that are beside the fluid, which slopes and probes read.
template <int Dim>
void extend_into_solids(Flow<Dim>& flow, CellView<double> value);

}  // namespace velia::VELIA_BACKEND

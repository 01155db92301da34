#include "core/physics/transport/wall_conduction.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
void close_conductances(Flow<Dim>& flow, const Scalar<Dim>& scalar, const EllipticOperator matrix) {
  const WallView walls = scalar.walls;
  const SideCondition* solids = scalar.solids;
  for_each_tile(
      flow.tree, flow.tree.face_holders(), "close conductances",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        if (walls.content(site) == kAllFluid) return;
        spread_faces(site, [&](const Face<Dim>& face) {
          const bool is_closed = lesser(walls.open[face.above], walls.open[face.below()]) == 0;
          matrix.conductance.at(face) *= block::zero_if(is_closed, walls.opening.at(face));
        });
        if (solids == nullptr || walls.content(site) != kHasWall || !site.tile->is_real()) return;
        spread_at_wall(walls, site, [&](const Cell<Dim>& cell) {
          constexpr double kLeastDistance = 0.25;
          constexpr double kLevel = 1e-4;  // A face that is square to the wall keeps its own.
          const double lift = lift_of(walls, solids, cell);
          VELIA_KEEP_ROLLED
          for (int axis = 0; axis < Dim; ++axis) {
            const Cell<Dim> below = cell.moved(axis, -1);
            const double rise = walls.clearance_of(cell) - walls.clearance_of(below);
            const double distance =
                1 + (lift - lift_of(walls, solids, below)) * rise / (square(rise) + kLevel);
            matrix.conductance.at(cell.low_face(axis)) /=
                static_cast<float>(clamped(distance, kLeastDistance, 1.0));
          }
        });
      });
}

template <int Dim>
void add_walls(Flow<Dim>& flow, const Scalar<Dim> scalar, const PairedField equations) {
  const CellView<double> fraction = flow.interface.fraction.view();
  const double spacing = flow.tree.layout().finest_spacing();
  for_each_tile(flow.tree, flow.tree.finest(), "scalar on walls",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  if (scalar.walls.content(site) != kHasWall) return;
                  spread_at_wall(scalar.walls, site, [&](const Cell<Dim>& cell) {
                    const SideGain passed = through_wall(scalar, fraction, cell, spacing);
                    equations.right.at(cell) += static_cast<float>(passed.gain);
                    equations.matrix.mass.at(cell) += static_cast<float>(passed.conductance);
                  });
                });
}

template <int Dim>
void extend_into_solids(Flow<Dim>& flow, const CellView<double> value) {
  const WallView walls = flow.walls.view();
  const TreeView<Dim> tree = flow.tree.view();
  for_each_tile(flow.tree, flow.tree.finest(), "extend scalar",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  if (walls.content(site) != kHasWall) return;
                  spread_at_wall(walls, site, [&](const Cell<Dim>& cell) {
                    if (walls.open.at(cell) > 0) return;
                    double sum = 0;
                    double weights = 0;
                    visit_around(tree, cell, [&](int address, const Index<Dim>& direction) {
                      if (walls.open[address] == 0) return;
                      const double weight = walls.open[address] * square(nearness(direction));
                      sum += weight * value[address];
                      weights += weight;
                    });
                    if (weights > 0) value.at(cell) = sum / weights;
                  });
                });
}

#define VELIA_INSTANTIATE(Dim)                                                        \
  template void close_conductances(Flow<Dim>&, const Scalar<Dim>&, EllipticOperator); \
  template void add_walls(Flow<Dim>&, Scalar<Dim>, PairedField);                      \
  template void extend_into_solids(Flow<Dim>&, CellView<double>);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

// Dropping what the mesh cannot hold: it has no curvature, and no motion of its own.
#include "amr/halo.h"
#include "amr/loops.h"
#include "core/vof/band.h"
#include "core/vof/interface.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Where the flow along an interface converges and the interface stays in place on the mesh, it is
/// drawn out over two layers of cells, whose planes no longer join. The height of a column through
/// both is still right, so a plane that is far from that height moves towards it.
template <int Dim>
VELIA_DEVICE double joined_offset(const CellView<double>& fraction, const Cell<Dim>& cell,
                                  const Plane<Dim>& plane) {
  constexpr int kReach = 3;
  // As a share of the cell. Curvature alone makes this much of it at a radius of two cells.
  constexpr double kMostMisfit = 0.03;
  int axis = 0;
  for (int other = 1; other < Dim; ++other) {
    if (std::abs(along(plane.normal, other)) > std::abs(along(plane.normal, axis))) axis = other;
  }
  const double steepness = along(plane.normal, axis);
  const auto column = [&](int steps) {
    return fraction.read(*cell.site, shifted(cell.index(), axis, steepness > 0 ? steps : -steps));
  };
  if (column(-kReach) < 1 || column(kReach) > 0) return plane.offset;
  double height = -kReach - 0.5;
  for (int steps = -kReach; steps <= kReach; ++steps) height += column(steps);
  const double offset = std::abs(steepness) * height;
  const double misfit = fraction_below(plane.normal, offset, cell.taper()) - fraction.at(cell);
  // Only the excess goes, since a leap would set off capillary waves.
  const double share = 1 - kMostMisfit / greater(std::abs(misfit), kMostMisfit);
  return plane.offset + share * (offset - plane.offset);
}

template <int Dim>
VELIA_DEVICE double trimmed(const CellView<double>& fraction, const Cell<Dim>& cell,
                            double swelling) {
  const Neighbourhood<Dim> around(fraction, *cell.site, cell.index());
  double least = 1;
  double most = 0;
  unrolled<kLinks<Dim>>([&](auto link) {
    least = lesser(least, around.values[link]);
    most = greater(most, around.values[link]);
  });
  // Each cell of a resolved interface touches one that is all gas, and one that is all liquid. A
  // sheet of gas that has no such cell rolls up and tears. A film of liquid may rest on a wall.
  constexpr double kNearlyGas = 0.95;
  if (most < kNearlyGas) return 0;
  if (least > 0.5) return 1;
  const Plane<Dim> plane = reconstruct(fraction, *cell.site, cell.index());
  const double offset = joined_offset(fraction, cell, plane) +
                        swelling * norm(physical_normal(plane.normal, *cell.site));
  return offset == plane.offset ? fraction.at(cell)
                                : fraction_below(plane.normal, offset, cell.taper());
}

}  // namespace

template <int Dim>
void trim(Interface<Dim>& interface, double swelling) {
  const Tree<Dim>& tree = interface.tree;
  const CellView<double> from = interface.fraction.view();
  const CellView<double> to = interface.earlier.view();
  for_each_tile(tree, tree.finest(), "trim interface", [=] VELIA_KERNEL(const Site<Dim>& site) {
    spread_cells(site, [&](const Cell<Dim>& cell) { to.at(cell) = from.at(cell); });
    block::barrier();
    block::spread_where([&](int n) { return is_mixed(from.in_tile(site.number)[n]); },
                        [&](int n) {
                          const Cell<Dim> cell{&site, n, {}};
                          to.at(cell) = trimmed(from, cell, swelling);
                        });
  });
  share_with_guests(interface, to);
  mirror_into(tree, tree.boundaries(tree.layout().finest_level), to);
  refresh(tree, kColumns.in_band(), to);
  std::swap(interface.fraction, interface.earlier);
}

template void trim(Interface<2>&, double);
template void trim(Interface<3>&, double);

}  // namespace velia::VELIA_BACKEND

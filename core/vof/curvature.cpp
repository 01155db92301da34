// Curvature in each interfacial cell: from heights; failing that, the mean of the neighbours that
// have heights; failing that, from a fitted paraboloid.
#include "amr/loops.h"
#include "core/vof/band.h"
#include "core/vof/interface.h"
#include "core/vof/surface_fit.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Over the cells up to `Reach` away.
template <int Reach, int Dim>
VELIA_DEVICE double mean_of_neighbours(const TreeView<Dim>& tree,
                                       const CellView<double>& from_heights,
                                       const Cell<Dim>& cell) {
  constexpr int kSpan = 2 * Reach + 1;
  constexpr int kCells = power(kSpan, Dim);
  double sum = 0;
  int count = 0;
  VELIA_KEEP_ROLLED
  for (int n = 0; n < kCells; ++n) {
    const Index<Dim> offset = unravel<Dim>(n, kSpan) - Index<Dim>::filled(Reach);
    const int address = address_through(cell.site->links, cell.index() + offset);
    if (!tree.tiles[address / kTileCells].is_real() || from_heights[address] == kNoHeights)
      continue;
    sum += from_heights[address];
    ++count;
  }
  return count > 0 ? sum / count : kNoHeights;
}

/// A borrowed curvature knows nothing of a line's own angle. This adds the pull by which that
/// differs from the angles around it, without which a pinned line would come loose there.
template <int Dim>
VELIA_DEVICE_COLD double pull_of_own_angle(const TreeView<Dim> tree, const Wetting<Dim> wetting,
                                           const CellView<double> fraction, const Cell<Dim> cell) {
  constexpr int kSpan = 5;
  constexpr int kCells = power(kSpan, Dim - 1);
  const auto cosine_of = [](double cotangent) {
    return cotangent / std::sqrt(1 + square(cotangent));
  };
  double pull = 0;
  VELIA_KEEP_ROLLED
  for (int axis = 0; axis < Dim; ++axis) {
    const int wall = wetting.wall_beside(tree.forest, cell, axis);
    const double own = wall == 0 ? 0.0 : wetting.cotangent(cell, axis, wall > 0);
    if (!is_angle(own)) continue;
    double sum = 0;
    double weights = 1e-100;
    VELIA_KEEP_ROLLED
    for (int n = 0; n < kCells; ++n) {
      const Index<Dim> offset =
          with(unravel_layer<Dim>(n, kSpan, axis) - Index<Dim>::filled(kSpan / 2), axis, 0);
      const Cell<Dim> other = cell_at(*cell.site, cell.index() + offset);
      const double cotangent = wetting.cotangent(other, axis, wall > 0);
      const double content = fraction[address_of(other)];
      if (!is_angle(cotangent)) continue;
      sum += content * (1 - content) * (cosine_of(own) - cosine_of(cotangent));
      weights += content * (1 - content);
    }
    pull += sum / weights * cell.inverse_spacing(axis);
  }
  return pull;
}

/// For a cell that has no heights of its own.
template <int Dim>
VELIA_DEVICE double curvature_from_around(const TreeView<Dim>& tree, const Wetting<Dim>& wetting,
                                          const CellView<double>& fraction,
                                          const CellView<double>& from_heights,
                                          const Cell<Dim>& cell) {
  if (const double mean = mean_of_neighbours<1>(tree, from_heights, cell); mean != kNoHeights)
    return mean;
  // At a contact line only heights know the angle, so they are sought further off.
  Index<Dim> walls{};
  unrolled<Dim>([&](int axis) { walls[axis] = wetting.wall_beside(tree.forest, cell, axis); });
  const double mean =
      dot(walls, walls) > 0 ? mean_of_neighbours<2>(tree, from_heights, cell) : kNoHeights;
  return mean != kNoHeights ? mean
                            : fitted_curvature(fraction, cell, walls, tree.forest.axisymmetric);
}

}  // namespace

template <int Dim>
void update_curvature(Interface<Dim>& interface, const JumpLaw<Dim>& jump_law) {
  const Tree<Dim>& tree = interface.tree;
  const TreeView<Dim> view = tree.view();
  const JumpLaw<Dim> law = jump_law;
  const Wetting<Dim> wetting = interface.wetting();
  const CellView<double> fraction = interface.fraction.view();
  const CellView<double> geometry = interface.geometry();
  const Hosts hosts = interface.hosts;
  const CellView<double> from_heights = interface.scratch.view();
  const CellView<float> curvature = interface.curvature.view();
  const CellView<double> jump = interface.jump.view();
  int* active = interface.active.data();

  for_each_tile(tree, tree.finest(), "height functions", [=] VELIA_KERNEL(const Site<Dim>& site) {
    const bool varies = varies_in(fraction, site);
    active[site.number] = varies ? 1 : 0;
    spread_cells(site, [&](const Cell<Dim>& cell) {
      from_heights.at(cell) = kNoHeights;
      curvature.at(cell) = 0;
      jump.at(cell) = 0;
    });
    if (!varies) return;
    spread_interfacial(fraction, hosts, site, [&](const Cell<Dim>& cell) {
      const Bend<Dim> bend = bend_from_heights(view, geometry, wetting, cell);
      if (bend.found) from_heights.at(cell) = bend.curvature;
      const Point<Dim> position =
          bend.found ? bend.position : resized<Dim>(Patch<Dim>(geometry, cell).position);
      jump.at(cell) = dot(law.slope, position - law.origin);
    });
  });

  refresh(tree, (interface.angled_sides != 0 ? kAround : kTouching).in_band().of_real(),
          from_heights);
  for_each_tile(tree, tree.finest(), "complete curvature", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (active[site.number] == 0) return;
    spread_interfacial(fraction, hosts, site, [&](const Cell<Dim>& cell) {
      double value = from_heights[cell];
      if (value == kNoHeights) {
        value = curvature_from_around(view, wetting, geometry, from_heights, cell);
        if (wetting.local_sides != 0) value += pull_of_own_angle(view, wetting, fraction, cell);
      }
      curvature.at(cell) = static_cast<float>(value);
      jump.at(cell) += law.surface_tension * value;
    });
  });
  share_with_guests(interface, curvature);
  share_with_guests(interface, jump);
}

template <int Dim>
int tiles_in_column(const Interface<Dim>& interface) {
  const int reach =
      interface.angled_sides != 0 ? Columns<Dim>::kReachAlongWall : Columns<Dim>::kReach;
  return (kWidth<Dim> - 1 + reach) / kWidth<Dim>;
}

template int tiles_in_column(const Interface<2>&);
template int tiles_in_column(const Interface<3>&);
template void update_curvature(Interface<2>&, const JumpLaw<2>&);
template void update_curvature(Interface<3>&, const JumpLaw<3>&);

}  // namespace velia::VELIA_BACKEND

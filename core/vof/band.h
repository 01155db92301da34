// How wide the band of finest cells around the interface is.
#pragma once

#include "amr/loops.h"
#include "core/vof/hosts.h"
#include "core/vof/reconstruction.h"

namespace velia::VELIA_BACKEND {

/// Adaptation leaves at least this many finest cells on each side of the interface.
inline constexpr int kBandMargin = 4;
/// With fewer than this many left, the mesh must adapt before the next step.
inline constexpr int kLeastMargin = 2;

/// Whether a cell of the finest level is within `kLeastMargin` of a coarser one.
template <int Dim>
VELIA_DEVICE bool is_at_band_edge(const TreeView<Dim>& tree, const Site<Dim>& site,
                                  const Index<Dim>& index) {
  Index<Dim> towards{};
  for (int axis = 0; axis < Dim; ++axis) {
    towards[axis] =
        index[axis] < kLeastMargin ? -1 : (index[axis] < kWidth<Dim> - kLeastMargin ? 0 : 1);
  }
  for (int axes = 1; axes < kChildren<Dim>; ++axes) {
    Index<Dim> direction{};
    for (int axis = 0; axis < Dim; ++axis)
      direction[axis] = has_bit(axes, axis) ? towards[axis] : 0;
    if (tree.tiles[site.links[link_number(direction)]].kind == TileKind::halo) return true;
  }
  return false;
}

/// Whether the fraction varies in a tile or across its sides.
template <int Dim>
VELIA_DEVICE bool varies_in(const CellView<double>& fraction, const Site<Dim>& site) {
  return any_cell(site, [&](const Cell<Dim>& cell) {
    double variation = fraction[cell] * (1 - fraction[cell]);
    unrolled<2 * Dim>([&](int side) {
      variation +=
          std::abs(fraction[cell.moved(side / 2, side % 2 == 1 ? 1 : -1)] - fraction[cell]);
    });
    return variation > 0;
  });
}

/// Runs `body(cell)` on the interfacial cells of a tile: a vector pass finds them first.
template <int Dim, class Body>
VELIA_DEVICE void spread_interfacial(const CellView<double>& fraction, const Site<Dim>& site,
                                     Body&& body) {
  block::spread_where(
      [&](int n) {
        return is_interfacial(fraction, Cell<Dim>{&site, n, {}});
      },
      [&](int n) {
        body(Cell<Dim>{&site, n, {}});
      });
}

/// Likewise on those that are hosts.
template <int Dim, class Body>
VELIA_DEVICE void spread_interfacial(const CellView<double>& fraction, const Hosts& hosts,
                                     const Site<Dim>& site, Body&& body) {
  spread_interfacial(fraction, site, [&](const Cell<Dim>& cell) {
    if (hosts.is_host(cell.address())) body(cell);
  });
}

}  // namespace velia::VELIA_BACKEND

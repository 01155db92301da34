// The connected pieces of the interface, as kernels see them.
#pragma once

#include "core/flow/piece_sums.h"
#include "core/vof/band.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct Pieces : SummedLabels<PieceSums<Dim>> {
  TreeView<Dim> tree;

  /// -1 unless the neighbour is a labelled cell.
  [[nodiscard]] VELIA_DEVICE int neighbour(const Cell<Dim>& cell, int link) const {
    const int address = address_through(cell.site->links, cell.index() + link_direction<Dim>(link));
    const bool is_in_band =
        address / kTileCells >= this->first_tile && address / kTileCells < this->end_tile;
    return is_in_band ? block::blend(atomic_read(this->labels.links[address]) >= 0, address, -1)
                      : -1;
  }

  /// Runs `body(cell)` on the labelled cells of a tile, once all are joined.
  template <class Body>
  VELIA_DEVICE void spread(const Site<Dim>& site, Body&& body) const {
    const int* links = this->labels.links + site.number * kTileCells;
    block::spread_where([&](int n) { return links[n] >= 0; },
                        [&](int n) {
                          body(Cell<Dim>{&site, n, {}});
                        });
  }
};

}  // namespace velia::VELIA_BACKEND

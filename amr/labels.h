// Connected regions of cells, by a union-find that all threads work on at once (Komura 2015). A
// region's label is its lowest address, so it depends on no order.
#pragma once

#include "amr/tile.h"
#include "gpu/atomic.h"

namespace velia::VELIA_BACKEND {

/// Each cell's link towards its region's first cell, and -1 in a cell of no region.
struct Labels {
  int* links;

  [[nodiscard]] VELIA_DEVICE int root(int address) const {
    for (int next = atomic_read(links[address]); next != address;
         next = atomic_read(links[address]))
      address = next;
    return address;
  }

  VELIA_DEVICE void join(int first, int second) const {
    const int first_link = atomic_read(links[first]);
    const int second_link = atomic_read(links[second]);
    if (first_link < 0 || second_link < 0 || first_link == second_link) return;
    int a = root(first);
    int b = root(second);
    while (a != b) {
      // If another thread has linked the higher root meanwhile, go on from where it linked it to.
      const int higher = greater(a, b);
      a = lesser(a, b);
      b = atomic_lower(links[higher], a);
      b = b == higher ? a : root(b);
    }
    atomic_lower(links[first], a);  // Shortens later searches.
    atomic_lower(links[second], a);
  }
};

/// A region keeps its sums with the tile of its first cell. No more that the mesh resolves can
/// start in one tile.
inline constexpr int kRegionsInTile = 4;

template <class Sums>
struct SummedLabels {
  Labels labels;
  int first_tile;
  int end_tile;
  std::uint64_t* roots;  ///< Of each tile, a bit for each cell that starts a region.
  Sums* sums;

  /// Of the region that a labelled cell is in. Null for specks, of which a tile may hold too many.
  [[nodiscard]] VELIA_DEVICE Sums* of(int address) const {
    const int root = labels.root(address);
    const int tile = root / kTileCells - first_tile;
    int rank = 0;
    for (std::uint64_t before = roots[tile] & ((std::uint64_t{1} << root % kTileCells) - 1);
         before != 0; before &= before - 1)
      ++rank;
    return rank < kRegionsInTile ? &sums[tile * kRegionsInTile + rank] : nullptr;
  }

  /// After all joins: finds the regions that start in a tile, and clears their sums.
  VELIA_DEVICE void list(int tile) const {
    const int first = tile * kTileCells;
    std::uint64_t found = 0;
    for (int n = 0; n < kTileCells; ++n)
      found |= std::uint64_t{labels.links[first + n] == first + n ? 1U : 0U} << n;
    roots[tile - first_tile] = found;
    for (int rank = 0; rank < kRegionsInTile && found != 0; ++rank)
      sums[(tile - first_tile) * kRegionsInTile + rank] = {};
  }
};

}  // namespace velia::VELIA_BACKEND

// The tiles of a tree that one rank holds: its own, and the remote ones that those read or write.
//
// A rank serves its own tiles, their parents and their children, and holds all the neighbours of
// what it serves. In each group its own tiles come first. The tiles that only columns of heights
// read come last of all, after the one that stands for none, so that most fields can leave them
// out.
#pragma once

#include "amr/partition.h"
#include "amr/tile_search.h"
#include "gpu/buffer.h"

namespace velia::VELIA_BACKEND {

/// Where a tile is on the curve.
template <int Dim>
VELIA_ANYWHERE TileKey place_on_curve(const Forest<Dim>& forest, TileKey key) {
  const int level = level_of(key);
  if (group_of(key) != TileGroup::boundary) return ancestor_of<Dim>(key, level);
  Index<Dim> position = position_of<Dim>(key);
  for (int axis = 0; axis < Dim; ++axis)
    position[axis] = clamped(position[axis], 0, forest.tiles_along(axis, level) - 1);
  return key_of(TileGroup::real, level, position);
}

/// Gives every rank the keys of all, sorted and each once, and returns how many there are.
int unite_keys(Buffer<TileKey>& keys, int count);

/// Moves each cut that lies within a leaf to that leaf's end.
template <int Dim>
void mend_cuts(Queue& queue, KeyList real, Partition& partition);

/// Those of the real keys that are this rank's.
template <int Dim>
Buffer<TileKey> own_keys(Queue& queue, KeyList real, const Partition& partition);

struct HeldTiles {
  Buffer<int> numbers;  ///< Of each, in the whole tree, and -1 for the one that stands for none.
  Buffer<int> places;   ///< For each tile of the whole tree: its number here, or -1.
  /// For each group and level, and after each group's last level: the first own tile.
  std::vector<int> level_starts;
};

template <int Dim>
HeldTiles choose_tiles(Queue& queue, WholeTree<Dim> whole, int depth, const Partition& partition);

}  // namespace velia::VELIA_BACKEND

// Finding a tile by its position, among the keys of a whole tree.
#pragma once

#include "amr/tile_key.h"
#include "amr/tree_view.h"
#include "gpu/algorithms.h"

namespace velia::VELIA_BACKEND {

/// The key of the tile at `position`: the real one if it is among `real`, and otherwise a halo or
/// boundary tile's. `place` is set to the real one's number, or to -1.
template <int Dim>
VELIA_DEVICE TileKey key_at(const Forest<Dim>& forest, const KeyList& real, int level,
                            Index<Dim> position, int& place) {
  place = -1;
  bool outside = false;
  for (int axis = 0; axis < Dim; ++axis) {
    const int count = forest.tiles_along(axis, level);
    if (position[axis] >= 0 && position[axis] < count) continue;
    if (forest.periodic[axis]) {
      position[axis] = (position[axis] % count + count) % count;
    } else if (position[axis] < -1 || position[axis] > count) {
      return kNoKey;
    } else {
      outside = true;
    }
  }
  if (outside) return key_of(TileGroup::boundary, level, position);
  const TileKey key = key_of(TileGroup::real, level, position);
  place = real.find(key);
  return place >= 0 ? key : key | key_prefix(TileGroup::halo, 0);
}

template <int Dim>
struct WholeTree {
  Forest<Dim> forest;
  KeyList all;
  KeyList real;  ///< The first of those.

  /// The number of the tile at `position`, or -1.
  [[nodiscard]] VELIA_DEVICE int find(int level, const Index<Dim>& position) const {
    int place = 0;
    const TileKey key = key_at(forest, real, level, position, place);
    if (place >= 0) return place;
    const int other = KeyList{all.keys + real.count, all.count - real.count}.find(key);
    return other < 0 ? -1 : real.count + other;
  }
  /// Of a real tile or a halo. -1 on the first level.
  [[nodiscard]] VELIA_DEVICE int parent_of(TileKey key) const {
    return level_of(key) == 0 ? -1 : real.find(ancestor_of<Dim>(key, level_of(key) - 1));
  }
};

}  // namespace velia::VELIA_BACKEND

// The keys by which tiles are sorted: group, then level, then Morton code.
#pragma once

#include "amr/layout.h"
#include "amr/tile.h"

namespace velia::VELIA_BACKEND {

using TileKey = std::uint64_t;

enum class TileGroup : int { real, halo, boundary };
inline constexpr int kTileGroups = 3;
/// Each group has a start for each level, and an end.
inline constexpr int kLevelStarts = kTileGroups * (kMostLevels + 1);

inline constexpr int kMortonBits = 57;
inline constexpr int kLevelBits = 5;

/// The first possible key of a level.
VELIA_ANYWHERE TileKey key_prefix(TileGroup group, int level) {
  return (static_cast<TileKey>(group) << kLevelBits | static_cast<TileKey>(level)) << kMortonBits;
}

VELIA_ANYWHERE TileGroup group_of(TileKey key) {
  return static_cast<TileGroup>(key >> (kMortonBits + kLevelBits));
}

VELIA_ANYWHERE int level_of(TileKey key) {
  return static_cast<int>(key >> kMortonBits & ((1U << kLevelBits) - 1));
}

VELIA_ANYWHERE TileKey morton_of(TileKey key) {
  return key & ((TileKey{1} << kMortonBits) - 1);
}

/// Boundary tiles start at position -1.
VELIA_ANYWHERE int position_bias(TileGroup group) {
  return group == TileGroup::boundary ? 1 : 0;
}

/// Moves each bit of a position to Dim times its place: halves first, then quarters, and so on.
template <int Dim>
VELIA_ANYWHERE TileKey interleaved(TileKey bits) {
  if constexpr (Dim == 2) {
    bits = (bits | bits << 16U) & 0x0000ffff0000ffffU;
    bits = (bits | bits << 8U) & 0x00ff00ff00ff00ffU;
    bits = (bits | bits << 4U) & 0x0f0f0f0f0f0f0f0fU;
    bits = (bits | bits << 2U) & 0x3333333333333333U;
    return (bits | bits << 1U) & 0x5555555555555555U;
  } else {
    bits = (bits | bits << 32U) & 0x001f00000000ffffU;
    bits = (bits | bits << 16U) & 0x001f0000ff0000ffU;
    bits = (bits | bits << 8U) & 0x100f00f00f00f00fU;
    bits = (bits | bits << 4U) & 0x10c30c30c30c30c3U;
    return (bits | bits << 2U) & 0x1249249249249249U;
  }
}

template <int Dim>
VELIA_ANYWHERE TileKey key_of(TileGroup group, int level, const Index<Dim>& position) {
  TileKey key = key_prefix(group, level);
  for (int axis = 0; axis < Dim; ++axis)
    key |= interleaved<Dim>(static_cast<TileKey>(position[axis]) + position_bias(group)) << axis;
  return key;
}

template <int Dim>
VELIA_ANYWHERE Index<Dim> position_of(TileKey key) {
  Index<Dim> position{};
  TileKey morton = morton_of(key);
  for (int place = 0; morton != 0; ++place) {
    for (int axis = 0; axis < Dim; ++axis, morton >>= 1U) {
      position[axis] |= static_cast<int>(morton & 1U) << place;
    }
  }
  return position - Index<Dim>::filled(position_bias(group_of(key)));
}

/// Of the real tile on a level that covers a real tile or a halo.
template <int Dim>
VELIA_ANYWHERE TileKey ancestor_of(TileKey key, int level) {
  return key_prefix(TileGroup::real, level) | morton_of(key) >> Dim * (level_of(key) - level);
}

/// The keys of the other children follow it.
template <int Dim>
VELIA_ANYWHERE TileKey first_child_of(TileKey key) {
  return key_prefix(TileGroup::real, level_of(key) + 1) | morton_of(key) << Dim;
}

/// Sorted keys on the device.
struct KeyList {
  const TileKey* keys;
  int count;

  [[nodiscard]] VELIA_DEVICE int first_not_below(TileKey key) const {
    return lower_bound(keys, count, key);
  }

  /// The key's place, or -1.
  [[nodiscard]] VELIA_DEVICE int find(TileKey key) const {
    const int place = first_not_below(key);
    return place < count && keys[place] == key ? place : -1;
  }
};

}  // namespace velia::VELIA_BACKEND

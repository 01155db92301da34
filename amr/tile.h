// A node of the tree: a tile of cells, with links to its parent, children and neighbours.
#pragma once

#include <cstdint>

#include "amr/layout.h"
#include "gpu/block.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
inline constexpr int kWidth = tile_width(Dim);

static_assert(power(kWidth<2>, 2) == kTileCells && power(kWidth<3>, 3) == kTileCells);
static_assert(kTileCells == block::kThreads);

template <int Dim>
inline constexpr int kChildren = 1 << Dim;
/// A tile's neighbours, corners included, and the tile itself in the middle.
template <int Dim>
inline constexpr int kLinks = power(3, Dim);

/// How many cells beyond a real tile its stencils may reach.
inline constexpr int kHaloDepth = 2;

enum class TileKind : int {
  leaf,      ///< Holds part of the solution.
  parent,    ///< Holds the average of its children.
  halo,      ///< A neighbour where the mesh is coarser, interpolated from its parent.
  boundary,  ///< A neighbour outside the domain, filled by the boundary condition.
  none       ///< The one tile, all zeros, that stands for a halo's missing neighbours.
};

template <int Dim>
struct Tile {
  Index<Dim> position;  ///< In tiles of its level, from the domain's origin.
  int level;
  TileKind kind;
  int parent;
  int first_child;  ///< The first that the rank holds, or -1.
  /// Bit `link_number(direction)` is set where the neighbour is a leaf or a parent.
  std::uint32_t real_neighbours;
  /// Bit `side_number(axis, high)` is set where leaves of two levels meet at that side.
  std::uint32_t seams;
  /// Of a halo: bit n is set if its `n`th family of 2^Dim cells is within a stencil's reach.
  std::uint32_t needed_families;

  [[nodiscard]] VELIA_ANYWHERE bool is_real() const { return kind <= TileKind::parent; }
};

/// A family is the 2^Dim cells that one cell of the parent covers.
template <int Dim>
inline constexpr int kFamilies = kTileCells / kChildren<Dim>;

/// For a direction whose components are -1, 0 or 1.
template <int Dim>
VELIA_ANYWHERE constexpr int link_number(const Index<Dim>& direction) {
  return ravel(direction + Index<Dim>::filled(1), 3);
}

template <int Dim>
VELIA_ANYWHERE constexpr Index<Dim> link_direction(int number) {
  return unravel<Dim>(number, 3) - Index<Dim>::filled(1);
}

VELIA_ANYWHERE constexpr int side_number(int axis, bool high) {
  return 2 * axis + (high ? 1 : 0);
}

VELIA_ANYWHERE constexpr bool has_bit(std::uint32_t bits, int number) {
  return (bits >> number & 1U) != 0;
}

/// The distance in memory between neighbouring cells of a tile.
template <int Dim>
VELIA_ANYWHERE constexpr int stride(int axis) {
  return axis == 0 ? 1 : (axis == 1 ? kWidth<Dim> : square(kWidth<Dim>));
}

/// The cell of its parent at which a tile starts.
template <int Dim>
VELIA_ANYWHERE Index<Dim> corner_in_parent(const Tile<Dim>& tile) {
  Index<Dim> corner{};
  for (int axis = 0; axis < Dim; ++axis) corner[axis] = (tile.position[axis] & 1) * kWidth<Dim> / 2;
  return corner;
}

/// The `number`th index of a layer `width` wide across `axis`, with 0 along it.
template <int Dim>
VELIA_ANYWHERE constexpr Index<Dim> unravel_layer(int number, int width, int axis) {
  Index<Dim> index{};
  for (int other = 0; other < Dim; ++other) {
    if (other == axis) continue;
    index[other] = number % width;
    number /= width;
  }
  return index;
}

/// Whether a cell is within `depth` cells of the tile's neighbour in `direction`.
template <int Dim>
VELIA_ANYWHERE bool is_near(const Index<Dim>& cell, const Index<Dim>& direction, int depth) {
  for (int axis = 0; axis < Dim; ++axis) {
    if (direction[axis] < 0 && cell[axis] >= depth) return false;
    if (direction[axis] > 0 && cell[axis] < kWidth<Dim> - depth) return false;
  }
  return true;
}

/// Some tiles: a list of tile numbers, or a range of them that may have one gap.
struct Tiles {
  int first = 0;
  int count = 0;
  const int* list = nullptr;
  int before_gap = 0;
  int gap = 0;

  VELIA_DEVICE int operator[](int n) const {
    return list != nullptr ? block::unchanging(list[n]) : first + n + (n < before_gap ? 0 : gap);
  }
  /// For a range with no gap.
  [[nodiscard]] VELIA_ANYWHERE bool has(int tile) const {
    return tile >= first && tile < first + count;
  }
};

/// Two ranges as one.
VELIA_ANYWHERE Tiles joined(const Tiles& a, const Tiles& b) {
  return {a.first, a.count + b.count, nullptr, a.count, b.first - a.first - a.count};
}

/// The tiles that a rank owns: a range of the real ones, of the halos and of the boundary tiles.
struct Ownership {
  Vec<Tiles, 3> groups;

  [[nodiscard]] VELIA_ANYWHERE bool has(int tile) const {
    return groups[0].has(tile) || groups[1].has(tile) || groups[2].has(tile);
  }
};

}  // namespace velia::VELIA_BACKEND

// The tree as kernels see it.
#pragma once

#include "amr/cell.h"

namespace velia::VELIA_BACKEND {

/// Where a value is in a field: its tile's number times kTileCells, plus its place in the tile.
template <int Dim>
VELIA_ANYWHERE int address_of(int tile, const Index<Dim>& index) {
  return tile * kTileCells + ravel(index, kWidth<Dim>);
}

/// The address of a cell up to one tile's width outside the tile whose links are given.
template <class Links, int Dim>
VELIA_DEVICE int address_through(const Links& links, const Index<Dim>& index) {
  Index<Dim> zone{};
  Index<Dim> within{};
  for (int axis = 0; axis < Dim; ++axis) {
    const auto from_low_neighbour = static_cast<unsigned>(index[axis] + kWidth<Dim>);
    zone[axis] = static_cast<int>(from_low_neighbour / kWidth<Dim>);
    within[axis] = static_cast<int>(from_low_neighbour % kWidth<Dim>);
  }
  return address_of(links[ravel(zone, 3)], within);
}

/// The shape of the domain, in a form that kernels can take.
template <int Dim>
struct Forest {
  Point<Dim> origin;
  Point<Dim> root_spacing;
  Point<Dim> inverse_root_spacing;
  double root_box;
  double inverse_root_box;
  Index<Dim> roots;
  Vec<bool, Dim> periodic;
  bool axisymmetric;
  int finest_level;

  [[nodiscard]] VELIA_ANYWHERE int tiles_along(int axis, int level) const {
    return along(roots, axis) << level;
  }

  /// Where the domain ends along an axis.
  [[nodiscard]] VELIA_ANYWHERE double far_side(int axis) const {
    return along(origin, axis) + along(roots, axis) * kWidth<Dim> * along(root_spacing, axis);
  }

  /// -1 below the domain, 1 above it, and 0 within.
  [[nodiscard]] VELIA_ANYWHERE int outside(const Tile<Dim>& tile, int axis) const {
    const int position = along(tile.position, axis);
    return position < 0 ? -1 : (position < tiles_along(axis, tile.level) ? 0 : 1);
  }

  /// Whether a tile's side is on the side of the domain.
  [[nodiscard]] VELIA_ANYWHERE bool is_last(const Tile<Dim>& tile, int axis, bool high) const {
    return along(tile.position, axis) == (high ? tiles_along(axis, tile.level) - 1 : 0);
  }

  /// Whether it is so, and that side is not periodic.
  [[nodiscard]] VELIA_ANYWHERE bool ends_at(const Tile<Dim>& tile, int axis, bool high) const {
    return !along(periodic, axis) && is_last(tile, axis, high);
  }
};

template <int Dim>
struct TreeView {
  Forest<Dim> forest;
  const Tile<Dim>* tiles;
  const int* links;

  [[nodiscard]] VELIA_DEVICE const int* links_of(int tile) const {
    return links + static_cast<std::ptrdiff_t>(tile) * kLinks<Dim>;
  }

  [[nodiscard]] VELIA_DEVICE int neighbour(int tile, const Index<Dim>& direction) const {
    return links_of(tile)[link_number(direction)];
  }

  [[nodiscard]] VELIA_DEVICE int neighbour(int tile, int axis, int step) const {
    return neighbour(tile, shifted(Index<Dim>{}, axis, step));
  }

  [[nodiscard]] VELIA_DEVICE int locate(int tile, const Index<Dim>& index) const {
    return address_through(links_of(tile), index);
  }

  /// Each component of `half` is 0 or 1.
  [[nodiscard]] VELIA_DEVICE int child(int parent, Index<Dim> half) const {
    const int known = tiles[parent].first_child;
    for (int axis = 0; axis < Dim; ++axis) half[axis] -= tiles[known].position[axis] & 1;
    return neighbour(known, half);
  }

  /// The child of `parent` that covers its cell `index`, which becomes the first cell there.
  VELIA_DEVICE int descend(int parent, Index<Dim>& index) const {
    Index<Dim> half{};
    for (int axis = 0; axis < Dim; ++axis) {
      half[axis] = 2 * index[axis] < kWidth<Dim> ? 0 : 1;
      index[axis] = 2 * index[axis] - half[axis] * kWidth<Dim>;
    }
    return child(parent, half);
  }

  [[nodiscard]] VELIA_DEVICE Site<Dim> site(int number) const {
    constexpr double kTwoPi = 6.283185307179586;
    const Tile<Dim>& tile = tiles[number];
    const int level = block::unchanging(tile.level);
    Site<Dim> site{};
    site.number = number;
    site.tile = &tile;
    if constexpr (block::kRunsVectors) {
      unrolled<kLinks<Dim>>([&](int link) { site.links[link] = links_of(number)[link]; });
    } else {
      site.links = links_of(number);
    }
    site.seams = block::unchanging(tile.seams);
    site.box = times_power_of_two(forest.root_box, -Dim * level);
    site.inverse_box = times_power_of_two(forest.inverse_root_box, Dim * level);
    for (int axis = 0; axis < Dim; ++axis) {
      site.spacing[axis] = times_power_of_two(forest.root_spacing[axis], -level);
      site.inverse_spacing[axis] = times_power_of_two(forest.inverse_root_spacing[axis], level);
      site.corner[axis] = forest.origin[axis] +
                          block::unchanging(tile.position[axis]) * kWidth<Dim> * site.spacing[axis];
    }
    site.ring_at_zero = forest.axisymmetric ? 0.0 : 1.0;
    site.ring_slope = forest.axisymmetric ? kTwoPi : 0.0;
    return site;
  }

  /// That of the `n`th of some tiles that are taken in order.
  [[nodiscard]] VELIA_DEVICE Site<Dim> site(const Tiles& list, int n) const {
    // The more tiles there are, the further from the core their values lie.
    constexpr int kMostInCache = 400;
    constexpr int kTilesPerStepAhead = 2048;
    constexpr int kFurthest = 12;
    const int ahead = clamped(list.count / kTilesPerStepAhead, 3, kFurthest);
    Site<Dim> own = site(list[n]);
    if (block::kRunsVectors && list.count > kMostInCache) {
      own.coming = links_of(list[lesser(n + ahead, list.count - 1)]);
      const int later = list[lesser(n + 2 * ahead, list.count - 1)];
      block::prefetch(tiles + later);
      block::prefetch(links_of(later));
      block::prefetch(links_of(later) + kLinks<Dim> / 2);
    }
    return own;
  }
};

/// A cell of a site by its index, which may lie in a neighbouring tile.
template <int Dim>
VELIA_DEVICE Cell<Dim> cell_at(const Site<Dim>& site, const Index<Dim>& index) {
  return {&site, 0, index};
}

}  // namespace velia::VELIA_BACKEND

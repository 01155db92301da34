// The correspondence between a tile and its part of its parent.
#pragma once

#include "amr/tree_view.h"

namespace velia::VELIA_BACKEND {

/// The 2^Dim cells of a tile that one cell of its parent covers.
template <int Dim>
struct Family {
  int number;

  /// In cells of the parent, from the tile's corner.
  [[nodiscard]] VELIA_DEVICE constexpr Index<Dim> index() const {
    return unravel<Dim>(number, kWidth<Dim> / 2);
  }

  /// The place of the coarse cell, from `start_in_parent`.
  [[nodiscard]] VELIA_DEVICE constexpr int coarse() const { return ravel(index(), kWidth<Dim>); }

  /// The place of a fine cell in the tile.
  [[nodiscard]] VELIA_DEVICE constexpr int member(int child) const {
    return 2 * coarse() + ravel(unravel<Dim>(child, 2), kWidth<Dim>);
  }

  /// The place of a fine face on the family's low side.
  [[nodiscard]] VELIA_DEVICE constexpr int low_face(int axis, int part) const {
    return 2 * coarse() + ravel(unravel_layer<Dim>(part, 2, axis), kWidth<Dim>);
  }
};

/// The address of the coarse cell that covers a tile's first family.
template <int Dim>
VELIA_DEVICE int start_in_parent(const Tile<Dim>& tile) {
  return address_of(tile.parent, corner_in_parent(tile));
}

/// The place of the coarse cell that covers cell `n`, from `start_in_parent`.
template <int Dim>
VELIA_DEVICE constexpr int covering(int n) {
  // Halving each field of the number at once: the bits that cross into the next field are dropped.
  constexpr int kFields = ravel(Index<Dim>::filled(kWidth<Dim> / 2 - 1), kWidth<Dim>);
  return (n >> 1) & kFields;
}

/// A phase of a tile program: `body(family)` for each family, with no barrier.
template <int Dim, class Body>
VELIA_DEVICE void spread_families(Body&& body) {
  block::spread_unrolled<kFamilies<Dim>>([&](int number) { body(Family<Dim>{number}); });
}

/// Calls `body(place of the coarse cell, sum)` with the sum of each family's values, in pairs.
template <int Dim, class Body>
VELIA_DEVICE void sum_families(block::Lanes& values, Body&& body) {
  unrolled<Dim>([&](auto axis) { values.add_partners<stride<Dim>(decltype(axis)::kValue)>(); });
  constexpr int kMemberBits = ravel(Index<Dim>::filled(1), kWidth<Dim>);
  block::spread_without<kMemberBits>([&](int n) { body(covering<Dim>(n), values[n]); });
}

/// Sets the faces that a tile covers in its parent to `merge(fine faces, coarse index, axis)`.
/// That includes the high faces on the domain's boundary, which no other tile covers.
template <int Dim, class View, class Merge>
VELIA_DEVICE void merge_faces(const TreeView<Dim>& tree, const Site<Dim>& site, const View& field,
                              const Merge& merge) {
  constexpr int kParts = kChildren<Dim> / 2;
  const Tile<Dim>& tile = *site.tile;
  unrolled<Dim>([&](int axis) {
    const auto component = field.component(axis);
    using Fine = Vec<std::remove_reference_t<decltype(component[0])>, kParts>;
    auto* coarse = &component[start_in_parent(tile)];
    const auto* own = component.in_tile(site.number);
    spread_families<Dim>([&](const Family<Dim>& family) {
      Fine fine{};
      for (int part = 0; part < kParts; ++part) fine[part] = own[family.low_face(axis, part)];
      coarse[family.coarse()] = merge(fine, family.index(), axis);
    });
    if (!tree.forest.ends_at(tile, axis, true)) return;
    const auto* beyond = component.in_tile(tree.neighbour(site.number, axis, 1));
    const int start = tree.locate(tile.parent, with(corner_in_parent(tile), axis, kWidth<Dim>));
    block::spread(kFamilies<Dim> / (kWidth<Dim> / 2), [&](int n) {
      const Family<Dim> family{
          ravel(unravel_layer<Dim>(n, kWidth<Dim> / 2, axis), kWidth<Dim> / 2)};
      Fine fine{};
      for (int part = 0; part < kParts; ++part) fine[part] = beyond[family.low_face(axis, part)];
      component[start + family.coarse()] = merge(fine, family.index(), axis);
    });
  });
}

}  // namespace velia::VELIA_BACKEND

// A copy of a tree on the host, with geometry worked out independently of the kernels'.
#pragma once

#include <functional>
#include <numbers>

#include "amr/refinement.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct HostCell {
  int tile;
  int address;
  Index<Dim> index;
  Point<Dim> centre;
  Point<Dim> spacing;
  bool axisymmetric;

  [[nodiscard]] Point<Dim> face(int axis, bool high) const {
    return shifted(centre, axis, (high ? 0.5 : -0.5) * spacing[axis]);
  }

  [[nodiscard]] double volume_at(const Point<Dim>& point) const {
    double box = axisymmetric ? 2 * std::numbers::pi * point[1] : 1.0;
    for (int axis = 0; axis < Dim; ++axis) box *= spacing[axis];
    return box;
  }

  [[nodiscard]] double volume() const { return volume_at(centre); }
  [[nodiscard]] double area(int axis, bool high) const {
    return volume_at(face(axis, high)) / spacing[axis];
  }
};

template <int Dim>
struct HostTree {
  explicit HostTree(const Tree<Dim>& tree)
      : layout(tree.layout()), tiles(tree.download_tiles()), links(tree.download_links()) {
    for (int tile = 0; tile + 1 < size(); ++tile) {
      for (int n = 0; n < kTileCells; ++n) {
        cells.push_back(cell(tile, n));
        if (tiles[tile].kind == TileKind::leaf) leaves.push_back(cells.back());
      }
    }
  }

  [[nodiscard]] int size() const { return static_cast<int>(tiles.size()); }
  [[nodiscard]] int neighbour(int tile, const Index<Dim>& direction) const {
    return links[tile * kLinks<Dim> + link_number(direction)];
  }

  [[nodiscard]] HostCell<Dim> cell(int tile, int n) const {
    HostCell<Dim> result{tile, tile * kTileCells + n, unravel<Dim>(n, kWidth<Dim>), {},
                         {},   layout.axisymmetric};
    for (int axis = 0; axis < Dim; ++axis) {
      result.spacing[axis] = layout.spacing(tiles[tile].level, axis);
      result.centre[axis] = layout.origin[axis] +
                            (tiles[tile].position[axis] * kWidth<Dim> + result.index[axis] + 0.5) *
                                result.spacing[axis];
    }
    return result;
  }

  /// `value(cell)` on every tile.
  template <class T = double>
  [[nodiscard]] std::vector<T> tabulate(
      const std::function<double(const HostCell<Dim>&)>& value) const {
    std::vector<T> values;
    values.reserve(cells.size());
    for (const HostCell<Dim>& each : cells) values.push_back(static_cast<T>(value(each)));
    return values;
  }

  [[nodiscard]] double integral(const CellField<double>& field) const {
    const std::vector<double> values = field.download(0, size());
    double sum = 0;
    for (const HostCell<Dim>& leaf : leaves) sum += values[leaf.address] * leaf.volume();
    return sum;
  }

  /// The largest outflow of a leaf cell, per unit face area.
  [[nodiscard]] double largest_leak(const FaceField<double, Dim>& velocity) const {
    std::vector<double> outflow(cells.size());
    for (int axis = 0; axis < Dim; ++axis) {
      const std::vector<double> values = velocity.download(0, size(), axis);
      for (const HostCell<Dim>& leaf : leaves) {
        const bool is_last = leaf.index[axis] == kWidth<Dim> - 1;
        const int tile = is_last ? neighbour(leaf.tile, shifted(Index<Dim>{}, axis, 1)) : leaf.tile;
        const int high =
            address_of(tile, with(leaf.index, axis, is_last ? 0 : leaf.index[axis] + 1));
        outflow[leaf.address] +=
            values[high] * leaf.area(axis, true) - values[leaf.address] * leaf.area(axis, false);
      }
    }
    double largest = 0;
    for (const HostCell<Dim>& leaf : leaves)
      largest = greater(largest, std::abs(outflow[leaf.address]) / leaf.area(0, false));
    return largest;
  }

  Layout layout;
  std::vector<Tile<Dim>> tiles;
  std::vector<int> links;
  std::vector<HostCell<Dim>> cells;
  std::vector<HostCell<Dim>> leaves;
};

/// Marks the real tiles that `splits` picks.
template <int Dim>
void mark_from_host(const Tree<Dim>& tree, const Refinement<Dim>& refinement,
                    const std::function<bool(const Tile<Dim>&)>& splits) {
  std::vector<int> marks;
  for (const Tile<Dim>& tile : tree.download_tiles()) {
    if (tile.is_real())
      marks.push_back(tile.level < tree.layout().finest_level && splits(tile) ? 1 : 0);
  }
  tree.queue().upload(refinement.marks().marks, marks.data(), marks.size() * sizeof(int));
}

}  // namespace velia::VELIA_BACKEND

// Deciding which tiles have children, and building the tree that results.
#pragma once

#include <optional>

#include "amr/field.h"
#include "amr/tree.h"

namespace velia::VELIA_BACKEND {

/// What kernels mark. A real tile keeps or gets children if it is marked, and loses them if not.
template <int Dim>
struct SplitMarks {
  TreeView<Dim> tree;
  int* marks;

  VELIA_DEVICE void split(int tile) const {
    if (tree.tiles[tile].level < tree.forest.finest_level) marks[tile] = 1;
  }

  /// Makes the neighbour of a real tile in `direction` real too. Direction zero keeps the tile.
  VELIA_DEVICE void require(int tile, const Index<Dim>& direction) const {
    const int parent = tree.tiles[tree.neighbour(tile, direction)].parent;
    if (parent >= 0) marks[parent] = 1;
  }
};

template <int Dim>
class Refinement {
 public:
  /// Starts by marking the tiles below `least_level`.
  Refinement(const Tree<Dim>& tree, int least_level);

  [[nodiscard]] SplitMarks<Dim> marks() const { return {tree_.view(), marks_.data()}; }

  /// Marks where linear interpolation from a tile's own level would miss `velocity` by more than
  /// `tolerance`. The velocity's halos must be filled.
  void mark_interpolation_error(FaceView<double> velocity, double tolerance);

  /// Likewise for a field of cells.
  void mark_interpolation_error(CellView<double> field, double tolerance);

  /// Adds the marks that 2:1 balance needs. Returns the new tree, unless it equals the old one.
  /// A leaf is split once at most, but any number of levels may go.
  [[nodiscard]] std::optional<Tree<Dim>> build();

 private:
  const Tree<Dim>& tree_;
  Buffer<int> marks_;
};

}  // namespace velia::VELIA_BACKEND

// The bottom of the multigrid: the root tiles as one structured grid, halved down to a single cell.
// Its small levels run in one block, and the phases of any others as kernels of their own.
#pragma once

#include "amr/elliptic_operator.h"
#include "amr/tree.h"

namespace velia::VELIA_BACKEND {

/// The small levels have this many places in all, so that their vectors fit in shared memory.
inline constexpr int kMostSmallPlaces = 3584;

/// A level, with a layer of ghost cells around it. Arrays start at `start`, x fastest.
/// Level 0 is the single cell.
template <int Dim>
struct GridLevel {
  Index<Dim> cells;
  Index<Dim> strides;
  int start;
  int size;
  int first_wrap;  ///< Its entries in the list of periodic ghosts.
  int wraps;
};

/// A periodic ghost cell and the cell that it copies.
struct Wrap {
  int ghost;
  int source;
};

template <int Dim>
struct RootGridView {
  const GridLevel<Dim>* levels;
  int level_count;
  int small_levels;
  int roots;
  Vec<bool, Dim> periodic;
  const Wrap* wraps;
  const int* parents;         ///< A ghost's parent is a corner ghost, which is always zero.
  const int* first_children;  ///< For a ghost on the high side, the fine ghost there.
  Vec<float*, Dim> conductance;
  float* mass;
  float* inverse_diagonal;  ///< Zero in ghosts.
  float* source;
  float* solution;
  float* scratch;
};

template <int Dim>
class RootGrid {
 public:
  RootGrid(Queue& queue, const Layout& layout);

  /// Forgets all values, which a failed solve may have left not finite.
  void clear() { values_.zero(); }

  /// Takes the operator from the root tiles and coarsens it.
  void prepare(const Tree<Dim>& tree, const EllipticOperator& matrix);

  // A V-cycle is the first of these, then `cycle_in_block`, then the second.
  void descend_large_levels(const Tree<Dim>& tree, CellView<float> source) const;
  void ascend_large_levels(const Tree<Dim>& tree, CellView<float> solution) const;

  [[nodiscard]] bool has_large_levels() const { return view_.small_levels < view_.level_count; }
  [[nodiscard]] const RootGridView<Dim>& view() const { return view_; }

 private:
  std::vector<GridLevel<Dim>> host_levels_;
  Buffer<GridLevel<Dim>> levels_;
  Buffer<Wrap> wraps_;
  Buffer<int> parents_;
  Buffer<int> first_children_;
  Buffer<float> values_;
  RootGridView<Dim> view_{};
};

}  // namespace velia::VELIA_BACKEND

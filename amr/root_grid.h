// The bottom of the multigrid: the root tiles as one structured grid, halved down to a single cell.
// All its levels run in one kernel, since none has enough work to pay for a launch.
#pragma once

#include "amr/elliptic_operator.h"
#include "amr/tree.h"

namespace velia::VELIA_BACKEND {

/// A level, with a layer of ghost cells around it. Arrays start at `start`, x fastest.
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

  /// One V-cycle for `source` on the root tiles, from zero, into `solution` there.
  void cycle(const Tree<Dim>& tree, CellView<float> source, CellView<float> solution);

 private:
  Buffer<GridLevel<Dim>> levels_;
  Buffer<Wrap> wraps_;
  Buffer<int> parents_;
  Buffer<int> first_children_;
  Buffer<float> values_;
  RootGridView<Dim> view_{};
};

}  // namespace velia::VELIA_BACKEND

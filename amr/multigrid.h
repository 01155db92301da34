// A symmetric V-cycle on the tree, in single precision: the preconditioner of every solve.
//
// Each level is smoothed by itself, with its halos holding the correction of the level above.
// Transfers are piecewise constant and coarse conductances are half the sum of the fine ones, which
// keeps a 5- or 7-point stencil and stays robust across a jump in density.
#pragma once

#include <memory>
#include <optional>

#include "amr/gathered_levels.h"
#include "amr/root_grid.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct TiledOperator;
template <int Dim>
struct CycleView;

template <int Dim>
class Multigrid {
 public:
  explicit Multigrid(const Tree<Dim>& tree);

  /// Follows an adaptation of the tree.
  void resize();

  /// To be set by the caller: masses on the leaves, conductances on the face holders.
  [[nodiscard]] EllipticOperator matrix() const { return {mass_.view(), conductance_.view()}; }
  /// The same for kernels that apply it, once it is prepared.
  [[nodiscard]] TiledOperator<Dim> tiled() const;
  /// The right-hand side, on the leaves. A cycle overwrites it.
  [[nodiscard]] CellView<float> source() const { return source_.view(); }
  /// After a cycle it is fresh `kBeside` the own tiles.
  [[nodiscard]] CellView<float> solution() const { return solution_.view(); }

  /// Derives the coarse operators from the leaves'.
  void prepare();
  /// A `thorough` cycle smooths twice as much. That pays where many digits are wanted across a
  /// jump.
  void cycle(bool thorough);

  /// Two sweeps on one level, as on the way up.
  void smooth(int level);

 private:
  [[nodiscard]] CycleView<Dim> view() const;

  const Tree<Dim>& tree_;
  CellField<float> mass_;
  FaceField<float, Dim> conductance_;
  CellField<float> inverse_diagonal_;
  Buffer<TileCoefficients<Dim>> coefficients_;
  CellField<float> source_;
  CellField<float> solution_;
  CellField<float> scratch_;
  /// The bottom of the cycle: the root grid, or for a tree that is cut a cycle on its coarse
  /// levels.
  std::optional<RootGrid<Dim>> roots_;
  std::optional<GatheredLevels<Dim>> gathered_;
  std::unique_ptr<Multigrid> coarse_;
};

}  // namespace velia::VELIA_BACKEND

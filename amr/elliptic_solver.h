// Solves m x - div(c grad x) = b on the leaves by conjugate gradients with a multigrid
// preconditioner. Its scalars stay on the device, and an iteration replays as one graph.
#pragma once

#include "amr/multigrid.h"

namespace velia::VELIA_BACKEND {

/// When to stop. The norm is the largest residual per unit face area.
struct Goal {
  /// Single precision cannot promise more. Callers that need more solve again for what is left.
  static constexpr double kDeepestReduction = 1e-5;

  /// Even a small residual is cut this far: if it is smooth, it adds up over many cells.
  static constexpr double kLeastReduction = 0.1;

  double reduction = kDeepestReduction;
  /// A norm at which to stop sooner.
  double small_enough = 0;
  /// Whether x is fixed only up to a constant. The mean of b is then removed.
  bool singular = false;
  /// Whether some cells are coupled to nothing. Their b is then dropped.
  bool has_holes = false;
  /// After this many iterations the multigrid cycles are thorough ones.
  int light_iterations = 3;
  /// If set, the solution is added to this field, on the leaves, and is not kept.
  CellView<double> onto{};
};

struct Convergence {
  double first_norm;
  double norm;
  double target;
  double removed_mean;  ///< Of b, per unit volume.
  int iterations;
  bool done;  ///< The target is met, or the norm is not a number.
};

/// The scalars of the iteration, on the device.
struct KrylovState {
  Convergence convergence;
  double alpha;
  double beta;
  double energy;  ///< p . A p
  double volume;  ///< Of the domain if the problem is singular, and otherwise zero.
  /// The mean that rounding has given the residual. No step could remove it.
  double stray_mean;
  CellView<double> x;  ///< Here a graph finds it anew for each solve.
  bool has_holes;
  bool x_counts;  ///< Whether the first step adds to it.
};

template <int Dim>
class EllipticSolver {
 public:
  explicit EllipticSolver(const Tree<Dim>& tree);

  /// Follows an adaptation of the tree.
  void resize();

  /// To be set by the caller, before `prepare`: masses on leaves, conductances on face holders.
  [[nodiscard]] EllipticOperator matrix() const { return multigrid_.matrix(); }
  /// To be set to b, integrated over each leaf cell, before `solve`.
  [[nodiscard]] CellView<float> residual() const { return residual_.view(); }
  /// On the leaves. Every other tile holds zeros.
  [[nodiscard]] CellView<double> solution() const { return solution_.view(); }

  void prepare();

  /// Starts from zero. Throws RunError if the iteration fails.
  Convergence solve(const Goal& goal);

  /// Sets the solution to that of one multigrid cycle: rough, but linear in b.
  void estimate();

  /// Adds a constant to the solution where `fraction` exceeds 1/2, or else where it does not,
  /// such that the residual there sums to zero. The edge of that region must not lie on a seam.
  void cancel_residual_in(CellView<double> fraction, bool exceeds);

  [[nodiscard]] Multigrid<Dim>& multigrid() { return multigrid_; }

 private:
  const Tree<Dim>& tree_;
  Multigrid<Dim> multigrid_;
  CellField<double> solution_;
  CellField<double> direction_;
  CellField<float> residual_;
  CellField<float> direction_image_;
  CellField<float> guess_image_;
  Buffer<KrylovState> state_;
  Replay preparation_;
  Replay light_iteration_;
  Replay thorough_iteration_;
  Replay estimation_;
};

}  // namespace velia::VELIA_BACKEND

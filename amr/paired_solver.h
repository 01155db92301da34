// Solves for one field, or for two that share the cells between them and are linked in those that
// hold both:
//   m_i x_i - div(c_i grad x_i) + link (x_i - x_j) = b_i.
//
// Their difference is a local matter. So a multigrid cycle on the merged field, and then a sweep
// that solves each cell's pair together, precondition the system whatever its coefficients.
#pragma once

#include <array>
#include <optional>

#include "amr/elliptic_solver.h"
#include "amr/gmres.h"

namespace velia::VELIA_BACKEND {

/// One field's equations, to be set by the caller as for the scalar solver, and its solution.
struct PairedField {
  EllipticOperator matrix;
  CellView<float> right;
  CellView<float> solution;  ///< Zero in a cell that the field has no part in.
};

template <int Dim>
class PairedSolver {
 public:
  /// It holds no memory until `resize`.
  PairedSolver(const Tree<Dim>& tree, EllipticSolver<Dim>& merged);

  /// Follows an adaptation of the tree.
  void resize();

  [[nodiscard]] PairedField field(int number) const;
  /// On the finest tiles, and away from their seams.
  [[nodiscard]] CellView<float> link() const { return link_.view(); }

  /// For the first field alone, or for both. Whatever the reduction, the solution meets the sum of
  /// all equations, and so conserves. Returns the iterations.
  int solve(int fields, double reduction);

 private:
  struct Storage {
    explicit Storage(Queue& queue)
        : mass(queue), conductance(queue), right(queue), solution(queue), image(queue) {}

    CellField<float> mass;
    FaceField<float, Dim> conductance;
    CellField<float> right;
    CellField<float> solution;
    CellField<float> image;
  };

  const Tree<Dim>& tree_;
  EllipticSolver<Dim>& merged_;
  std::array<Storage, 2> storage_;
  CellField<float> link_;
  std::array<std::optional<Gmres>, 2> gmres_;  ///< For one field and for two.
  Buffer<double> shift_;
};

}  // namespace velia::VELIA_BACKEND

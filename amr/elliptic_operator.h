// The operator m x - div(c grad x), integrated over each cell, and how it is smoothed.
#pragma once

#include "amr/field.h"

namespace velia::VELIA_BACKEND {

/// A face's conductance is its coefficient times its area over the spacing. Beyond the boundary x
/// is zero: a conductance of zero there gives a Neumann condition, and a doubled one a Dirichlet.
template <class Masses, class Conductances>
struct Stencil {
  /// A cell that is coupled to nothing has this, and takes no part.
  static constexpr float kLeastDiagonal = 1e-37F;

  Masses mass;
  Conductances conductance;

  template <int Dim>
  [[nodiscard]] VELIA_DEVICE float diagonal(const Cell<Dim>& cell) const {
    float sum = mass[cell] + kLeastDiagonal;
    unrolled<Dim>([&](int axis) {
      sum += conductance[cell.low_face(axis)] + conductance[cell.high_face(axis)];
    });
    return sum;
  }

  /// Zero for a cell that is coupled to nothing.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE float inverse_diagonal(const Cell<Dim>& cell) const {
    const float sum = diagonal(cell);
    return block::zero_if(sum == kLeastDiagonal, 1 / sum);
  }

  /// A x on one level. Differences come first, which keeps the digits that single precision has.
  template <bool SkipSeams = false, class Field, int Dim>
  [[nodiscard]] VELIA_DEVICE float apply(const Field& x, const Cell<Dim>& cell) const {
    const float own = x[cell];
    float sum = mass[cell] * own;
    const auto add = [&](const Face<Dim>& face, const Cell<Dim>& other) {
      const float flux = conductance[face] * (own - x[other]);
      sum += SkipSeams ? block::zero_if(face.on_seam(), flux) : flux;
    };
    unrolled<Dim>([&](int axis) {
      add(cell.low_face(axis), cell.moved(axis, -1));
      add(cell.high_face(axis), cell.moved(axis, 1));
    });
    return sum;
  }
};

using EllipticOperator = Stencil<CellView<float>, FaceView<float>>;

/// What is known of the operator in one tile. All zeros stand for nothing.
template <int Dim>
struct TileCoefficients {
  bool is_uniform;
  bool is_massless;
  // These are of a uniform tile.
  float mass;
  float inverse_diagonal;
  Vec<float, Dim> conductance;
};

/// What multiplies the conductance of the faces on each side of the domain, by `side_number`.
template <int Dim>
struct SideFactors {
  static constexpr float kNeumann = 0;
  static constexpr float kDirichlet = 2;

  Vec<float, 2 * Dim> factors;

  /// The factor for a tile's first layer of faces normal to `axis`: 1 inside the domain.
  [[nodiscard]] VELIA_DEVICE float first_layer(const Forest<Dim>& forest, const Tile<Dim>& tile,
                                               int axis) const {
    if (forest.ends_at(tile, axis, false)) return factors[side_number(axis, false)];
    return forest.outside(tile, axis) > 0 ? factors[side_number(axis, true)] : 1.0F;
  }
};

/// A Jacobi sweep of weight w removes the mode whose eigenvalue of A / diag(A) is 1 / w. One of
/// two sweeps aims at 2 / Dim, the staircase that a piecewise-constant transfer leaves on a smooth
/// error: any rest of it would add up over the levels. The other aims near the checkerboard, at 2.
template <int Dim>
VELIA_ANYWHERE constexpr float sweep_weight(int sweep) {
  constexpr float kNearCheckerboard = 1.75F;
  return sweep == 0 ? 1 / kNearCheckerboard : Dim / 2.0F;
}

/// Two further sweeps, which with those come close to the Chebyshev polynomial of degree four.
template <int Dim>
constexpr float further_sweep_weight(int sweep) {
  return Dim == 2 ? (sweep == 0 ? 0.55F : 2.2F) : (sweep == 0 ? 0.68F : 2.2F);
}

}  // namespace velia::VELIA_BACKEND

// GMRES (Saad and Schultz 1986), for systems that couple several fields or are not symmetric.
//
// The caller gives it a preconditioned operator, whose residual is then an estimate of the error.
// Its vectors are single precision, and live only as long as it does.
#pragma once

#include <functional>
#include <vector>

#include "amr/layout.h"
#include "gpu/buffer.h"

namespace velia::VELIA_BACKEND {

/// Some values for each cell of a list of tiles.
struct Packed {
  float* data;
  int components;

  /// `place` is the tile's in the list.
  [[nodiscard]] VELIA_DEVICE float& at(int place, int component, int n) const {
    return data[(static_cast<std::ptrdiff_t>(place) * components + component) * kTileCells + n];
  }
};

/// Norms are roots of the mean, over the cells, of the sum of the components' squares.
struct GmresGoal {
  double error = 0;
  /// Or this share of the first residual, if that is more.
  double reduction = 0;
  /// The smallest singular value that the operator may have, though no iteration has shown it yet.
  double weakest = 1;
  int most_iterations = 1;
  /// An error at the start that is not worth an iteration.
  double negligible = 0;
};

struct GmresOutcome {
  int iterations = 0;
  double weakest = 1;
  double error = 0;  ///< The residual, over the smallest singular value.
};

class Gmres {
 public:
  using Operator = std::function<void(Packed vector, Packed image)>;

  Gmres(Queue& queue, int tiles, int components);

  /// To be set to the right side before `solve`, which leaves the solution there.
  [[nodiscard]] Packed vector() const { return basis(0); }

  /// Starts from zero. Throws RunError if the numbers are not finite.
  GmresOutcome solve(const GmresGoal& goal, const Operator& apply);

 private:
  [[nodiscard]] Packed basis(std::size_t n) const { return {basis_[n].data(), components_}; }
  /// Makes the `n`th vector a unit one, square to those before it. Returns its old coordinates.
  std::vector<double> orthonormalise(int n);

  Queue& queue_;
  int rows_;  ///< Of `kTileCells` values.
  int components_;
  double cells_;  ///< On all ranks.
  std::vector<Buffer<float>> basis_;
  Buffer<double> products_;
};

}  // namespace velia::VELIA_BACKEND

// Curvature where no heights can be had: a paraboloid through nearby pieces of the interface.
#pragma once

#include "core/vof/heights.h"

namespace velia::VELIA_BACKEND {

/// A few linear equations, whose matrix is near enough to positive definite to need no pivoting.
template <int Terms>
struct LinearSystem {
  using Row = Vec<double, Terms>;

  Row matrix[Terms] = {};
  Row right{};

  /// `ridge` pulls to zero whatever the equations do not settle.
  VELIA_DEVICE Row solve(double ridge) {
    for (int n = 0; n < Terms; ++n) matrix[n][n] += ridge;
    for (int pivot = 0; pivot < Terms; ++pivot) {
      for (int n = 0; n < Terms; ++n) {
        const double factor = n == pivot ? 0.0 : matrix[n][pivot] / matrix[pivot][pivot];
        matrix[n] = matrix[n] - factor * matrix[pivot];
        right[n] -= factor * right[pivot];
      }
    }
    for (int n = 0; n < Terms; ++n) right[n] /= matrix[n][n];
    return right;
  }
};

/// Weighted least squares in `Terms` unknowns, by the normal equations.
template <int Terms>
struct LeastSquares : LinearSystem<Terms> {
  using Row = Vec<double, Terms>;

  VELIA_DEVICE void add(const Row& basis, double value, double weight) {
    for (int n = 0; n < Terms; ++n) this->matrix[n] = this->matrix[n] + weight * basis[n] * basis;
    this->right = this->right + weight * value * basis;
  }
};

/// The middle of a cell's facet, and its unit normal.
template <int Dim>
struct Patch {
  Point<3> position;
  Point<3> normal;

  VELIA_DEVICE Patch(const CellView<double>& fraction, const Cell<Dim>& cell) {
    const Plane<Dim> plane = reconstruct(fraction, *cell.site, cell.index());
    const Point<Dim> gradient = physical_normal(plane.normal, *cell.site);
    position = resized<3>(physical_point(cell, edge_crossings(plane).mean()));
    normal = resized<3>((1 / norm(gradient)) * gradient);
  }
};

/// `walls` has the steps from the cell to those with an angle of their own. The mirror image beyond
/// them would make a kink, and is left out.
template <int Dim>
VELIA_DEVICE_COLD double fitted_curvature(const CellView<double> fraction, const Cell<Dim> cell,
                                          const Index<Dim> walls, bool axisymmetric) {
  constexpr int kTerms = Dim == 2 ? 3 : 6;
  constexpr double kRidge = 1e-3;
  const Patch<Dim> own(fraction, cell);
  const Point<3> helper = std::abs(own.normal[2]) < 0.7 ? Point<3>{0, 0, 1} : Point<3>{1, 0, 0};
  const Point<3> tangent = (1 / norm(cross(own.normal, helper))) * cross(own.normal, helper);
  const Point<3> binormal = cross(own.normal, tangent);

  LeastSquares<kTerms> fit;
  VELIA_KEEP_ROLLED
  for (int link = 0; link < kLinks<Dim>; ++link) {
    const Index<Dim> direction = link_direction<Dim>(link);
    bool is_beyond_wall = false;
    unrolled<Dim>(
        [&](int axis) { is_beyond_wall = is_beyond_wall || direction[axis] * walls[axis] > 0; });
    const Cell<Dim> other = cell_at(*cell.site, cell.index() + direction);
    const double content = fraction.read(*cell.site, other.index());
    if (is_beyond_wall || !is_mixed(content)) continue;
    const Patch<Dim> patch(fraction, other);
    // The far side of a thin sheet is another surface.
    if (dot(patch.normal, own.normal) < 0) continue;
    const Point<3> offset = cell.inverse_spacing(0) * (patch.position - own.position);
    const double s = dot(offset, tangent);
    const double t = dot(offset, binormal);
    const Vec<double, 6> basis{1, s, s * s, t, t * t, s * t};
    // A sliver's plane is poorly known.
    fit.add(resized<kTerms>(basis), dot(offset, own.normal),
            2 * std::sqrt(content * (1 - content)));
  }
  const Vec<double, 6> terms = resized<6>(fit.solve(kRidge));
  double curvature =
      Graph{{terms[1], terms[3]}, {2 * terms[2], 2 * terms[4]}, terms[5]}.curvature() *
      cell.inverse_spacing(0);
  if (axisymmetric) curvature += own.normal[1] / greater(own.position[1], cell.spacing(1) / 2);
  // No mesh can show more than a sphere one cell in radius.
  return clamped(curvature, -2 * cell.inverse_spacing(0), 2 * cell.inverse_spacing(0));
}

}  // namespace velia::VELIA_BACKEND

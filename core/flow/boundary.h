// Boundary conditions on the velocity, at the sides and in the solids.
#pragma once

#include "amr/field.h"
#include "amr/tree.h"
#include "core/case/case.h"
#include "core/case/expression/library.h"
#include "core/solids/walls.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct Side {
  BoundaryType type;
  Vec<Expression, Dim> velocity;  ///< In the laboratory frame.
  double slip_length = 0;
  bool is_still = false;

  [[nodiscard]] VELIA_ANYWHERE bool sets_velocity() const {
    return type == BoundaryType::wall || type == BoundaryType::velocity;
  }
};

template <int Dim>
class Boundaries {
 public:
  Boundaries(const Case& setup, ExpressionLibrary& library, const Walls<Dim>& walls);

  /// The same kinds of side, at rest in the mesh's frame.
  [[nodiscard]] Boundaries still() const;

  /// Given the faces of the leaves, fills those of all other tiles.
  void fill(const Tree<Dim>& tree, FaceView<double> velocity) const;

  /// Makes the faces of the leaves agree with the boundary and with each other across seams.
  void reconcile(const Tree<Dim>& tree, FaceView<double> velocity) const;

  [[nodiscard]] bool has_outlet() const { return outlets_ != 0; }
  /// Bit `side_number(axis, high)` is set for each outflow and pressure side.
  [[nodiscard]] std::uint32_t outlets() const { return outlets_; }
  [[nodiscard]] const Side<Dim>& side(int axis, bool high) const {
    return sides_[side_number(axis, high)];
  }

 private:
  void hold_solids(FaceView<double> velocity) const { walls_->hold(velocity, sides_[0].is_still); }
  void apply(const Tree<Dim>& tree, FaceView<double> velocity, bool beside_real) const;

  Vec<Side<Dim>, 2 * Dim> sides_{};
  std::uint32_t outlets_ = 0;
  const Globals* globals_;
  const Walls<Dim>* walls_;
};

/// The mean of an expression over the face normal to `axis` about `centre`, by Gauss's two-point
/// rule, so that a parabolic profile carries exactly its flux.
template <int Dim>
VELIA_DEVICE double mean_over_face(const Expression& expression, const Site<Dim>& site,
                                   const Point<Dim>& centre, int axis) {
  constexpr double kNode = 0.28867513459481287;  // 1 / sqrt(12)
  if (expression.is_constant()) return expression.constant;
  double sum = 0;
  double weights = 0;
  VELIA_KEEP_ROLLED
  for (int node = 0; node < kChildren<Dim> / 2; ++node) {
    const Index<Dim> corner = unravel_layer<Dim>(node, 2, axis);
    Point<Dim> point = centre;
    for (int other = 0; other < Dim; ++other) {
      if (other != axis) point[other] += (2 * corner[other] - 1) * kNode * site.spacing[other];
    }
    const double weight = axis == 1 ? 1.0 : std::abs(site.ring(point[1]));
    sum += weight * expression.at(point);
    weights += weight;
  }
  return sum / weights;
}

/// A face cut into equal parts, for what changes within it too suddenly for Gauss's rule.
template <int Dim>
struct FaceParts {
  static constexpr int kAcross = Dim == 2 ? 256 : 16;
  static constexpr int kCount = power(kAcross, Dim - 1);
  /// The nodes that tell whether it does: the middle, and just inside the edges and corners.
  static constexpr int kNodes = power(3, Dim - 1);
  static constexpr double kReach = 0.499;

  const Site<Dim>& site;
  Point<Dim> centre;
  int axis;

  [[nodiscard]] VELIA_DEVICE Point<Dim> part(int n) const {
    return at(unravel_layer<Dim>(n, kAcross, axis), kAcross, 1.0 / kAcross);
  }
  [[nodiscard]] VELIA_DEVICE Point<Dim> node(int n) const {
    return at(unravel_layer<Dim>(n, 3, axis), 3, kReach);
  }
  [[nodiscard]] VELIA_DEVICE double weight(const Point<Dim>& point) const {
    return axis == 1 ? 1.0 : std::abs(site.ring(point[1]));
  }

 private:
  [[nodiscard]] VELIA_DEVICE Point<Dim> at(const Index<Dim>& index, int count, double step) const {
    Point<Dim> point = centre;
    for (int other = 0; other < Dim; ++other) {
      if (other != axis)
        point[other] += (index[other] - (count - 1) / 2.0) * step * site.spacing[other];
    }
    return point;
  }
};

}  // namespace velia::VELIA_BACKEND

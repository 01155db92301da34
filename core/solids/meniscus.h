// The interface where it meets a solid: a quadric that stands on the wall at an angle, and holds as
// much gas as the hosts around it do. The angle is that at the wall itself, and not in the first
// row of cells, so a drop's shape is of second order wherever the wall cuts the mesh.
//
// Places are in cells, from the centre of the cell that the meniscus is fitted for.
#pragma once

#include "core/solids/walls.h"
#include "core/vof/cox.h"
#include "core/vof/cut_cells.h"
#include "core/vof/surface_fit.h"

namespace velia::VELIA_BACKEND {

/// A function near a point: its value and its gradient.
template <int Dim>
struct Level {
  double value;
  Point<Dim> slope;
};

/// The sides of a cell, by its least.
template <int Dim>
VELIA_DEVICE Point<Dim> proportions(const Site<Dim>& site) {
  double least = site.spacing[0];
  for (int axis = 1; axis < Dim; ++axis) least = lesser(least, site.spacing[axis]);
  return (1 / least) * site.spacing;
}

template <int Dim, class T>
VELIA_DEVICE Point<Dim> stretched(const Vec<T, Dim>& vector, Point<Dim> factors) {
  for (int axis = 0; axis < Dim; ++axis) factors[axis] *= vector[axis];
  return factors;
}

template <int Dim>
VELIA_DEVICE Point<Dim> unit(const Point<Dim>& vector) {
  return (1 / greater(norm(vector), 1e-100)) * vector;
}

/// On a tilted wall the tip of a wedge may lie in a host that its fluid cannot reach yet. That must
/// not hide a wrong angle. So as far as a host of the first row is pure, it follows the menisci and
/// does not place them.
VELIA_DEVICE double purity(double fraction) {
  return square(1 - 2 * fraction);
}

/// The part of a vector that is square to a unit normal.
template <int Dim>
VELIA_DEVICE Point<Dim> square_to(const Point<Dim>& normal, const Point<Dim>& vector) {
  return vector - dot(vector, normal) * normal;
}

/// The distance of a place from the wall, and the wall's unit normal into the fluid.
template <int Dim>
VELIA_DEVICE_COLD Level<Dim> wall_at(const WallView walls, const Cell<Dim> cell,
                                     const Point<Dim> place) {
  constexpr double kReach = 2.99;  // Beyond the tile's neighbours, the wall goes on straight.
  const Point<Dim> sides = proportions(*cell.site);
  Point<Dim> within{};
  Index<Dim> first{};
  for (int axis = 0; axis < Dim; ++axis) {
    within[axis] = clamped(place[axis] / sides[axis], -kReach, kReach);
    first[axis] = static_cast<int>(std::floor(within[axis]));
  }
  Level<Dim> wall{};
  VELIA_KEEP_ROLLED
  for (int corner = 0; corner < kChildren<Dim>; ++corner) {
    const Index<Dim> offset = first + unravel<Dim>(corner, 2);
    double weight = 1;
    for (int axis = 0; axis < Dim; ++axis) weight *= 1 - std::abs(within[axis] - offset[axis]);
    const Cell<Dim> other = cell_at(*cell.site, cell.index() + offset);
    wall.value += weight * walls.clearance_of(other);
    wall.slope = wall.slope + weight * walls.slope(other);
  }
  for (int axis = 0; axis < Dim; ++axis) wall.slope[axis] /= sides[axis];
  const Point<Dim> normal = unit(wall.slope);
  return {wall.value / greater(norm(wall.slope), WallView::kLeastSlope) +
              dot(normal, place - stretched(within, sides)),
          normal};
}

template <int Dim>
struct Meniscus {
  Point<Dim> foot;    ///< On the contact line.
  Point<Dim> normal;  ///< There, from the gas to the liquid.
  Point<Dim> up;      ///< Along the interface, away from the wall.
  double bend;        ///< The curvature that way, which is positive for a bubble.
  double bend_along;  ///< And along the line.

  /// Negative in the gas. The tangent plane cuts from a cell at that place what the quadric does.
  [[nodiscard]] VELIA_DEVICE Level<Dim> at(const Point<Dim>& place) const {
    const Point<Dim> offset = place - foot;
    const Point<Dim> across = dot(offset, normal) * normal + dot(offset, up) * up;
    const Point<Dim> beside = offset - across;
    const double value =
        dot(offset, normal) + (bend * dot(across, across) + bend_along * dot(beside, beside)) / 2;
    return {value + bend * lesser(square(value), 1.0) / 2 + (bend + bend_along) / 24,
            normal + bend * across + bend_along * beside};
  }
};

template <int Dim>
struct MeniscusFit {
  /// What a fit may change. The last two are in 3D alone.
  enum Unknown { kShift, kTilt, kBend, kTurn, kBendAlong };
  static constexpr int kUnknowns = 2 * Dim - 1;
  using Row = Vec<double, kUnknowns>;

  Point<Dim> foot;
  Point<Dim> wall;     ///< Its normal at the foot.
  Point<Dim> wetward;  ///< Within the wall, square to the line and towards the liquid.
  double angle;
  double bend;
  double bend_along;

  [[nodiscard]] VELIA_DEVICE Meniscus<Dim> shape() const {
    const double sine = std::sin(angle);
    const double cosine = std::cos(angle);
    return {foot, sine * wetward - cosine * wall, sine * wall + cosine * wetward, bend, bend_along};
  }

  [[nodiscard]] VELIA_DEVICE Point<Dim> along_line() const {
    return resized<Dim>(cross(resized<3>(wall), resized<3>(wetward)));
  }

  /// Puts the foot on the wall.
  VELIA_DEVICE void land(const WallView& walls, const Cell<Dim>& cell) {
    constexpr double kFurthest = 6;
    foot = lesser(kFurthest / greater(norm(foot), 1.0), 1.0) * foot;
    const Level<Dim> near = wall_at(walls, cell, foot);
    foot = foot - near.value * near.slope;
    wall = near.slope;
    wetward = unit(square_to(wall, wetward));
  }
};

/// Gauss and Newton's equations for the fractions of the hosts up to two cells away. They go by
/// volume, so a sliver counts for as little as it holds.
template <int Dim>
VELIA_DEVICE_COLD LinearSystem<2 * Dim - 1> misfit_of(const MeniscusFit<Dim> fit, const Hosts hosts,
                                                      const CellView<double> fraction,
                                                      const Cell<Dim> cell) {
  constexpr int kSpan = 5;
  constexpr int kCells = power(kSpan, Dim);
  constexpr int kMostSquare = 6;
  constexpr double kDepth = 2;         // What lies further from the quadric is another surface.
  constexpr double kMostDoubt = 0.99;  // An interface may lie on a face.
  const Meniscus<Dim> shape = fit.shape();
  const Point<Dim> sides = proportions(*cell.site);
  const Point<Dim> along_line = fit.along_line();
  const double sine = dot(shape.up, fit.wall);
  LinearSystem<2 * Dim - 1> system;
  VELIA_KEEP_ROLLED
  for (int n = 0; n < kCells; ++n) {
    const Index<Dim> offset = unravel<Dim>(n, kSpan) - Index<Dim>::filled(kSpan / 2);
    const Cell<Dim> other = cell_at(*cell.site, cell.index() + offset);
    if (dot(offset, offset) > kMostSquare || !hosts.is_host(address_of(other))) continue;
    const Level<Dim> level = shape.at(stretched(offset, sides));
    if (std::abs(level.value) >= kDepth) continue;
    const Point<Dim> normal = stretched(level.slope, sides);
    const double scale = 1 / greater(sum_of_magnitudes(normal), 1e-100);
    const Cut cut = cut_by(Plane<Dim>{scale * normal, -scale * level.value}, other.taper());
    const double misfit = fraction[address_of(other)] - cut.fraction;
    if (misfit == 0 && cut.rate == 0) continue;
    const Point<Dim> place = stretched(offset, sides) - fit.foot;
    const double up = dot(place, shape.up);
    const double beside = dot(place, along_line);
    const auto rises = resized<2 * Dim - 1>(Vec<double, 5>{
        dot(level.slope, fit.wetward) / sine, -up, -square(up) / 2, -beside, -square(beside) / 2});
    double weight = nearness(offset) * (1 - square(square(level.value / kDepth)));
    if (hosts.is_at_wall(other)) weight *= 1 - kMostDoubt * purity(fraction[address_of(other)]);
    for (int row = 0; row < 2 * Dim - 1; ++row)
      system.matrix[row] = system.matrix[row] + (weight * scale * cut.rate * rises[row]) * rises;
    system.right = system.right + (weight * misfit) * rises;
  }
  return system;
}

/// The change of the unknowns, with those of the bits `held` changed by what is `given`.
template <int Terms>
VELIA_DEVICE_COLD Vec<double, Terms> solve_holding(LinearSystem<Terms> system, std::uint32_t held,
                                                   const Vec<double, Terms> given) {
  constexpr double kRidge = 1e-3;
  unrolled<Terms>([&](int n) {
    if (!has_bit(held, n)) return;
    system.matrix[n] = {};
    system.matrix[n][n] = 1 - kRidge;
    system.right[n] = given[n];
  });
  return system.solve(kRidge);
}

/// Improves a fit, but for the unknowns of the bits `held`.
template <int Dim>
VELIA_DEVICE_COLD MeniscusFit<Dim> refined(MeniscusFit<Dim> fit, std::uint32_t held,
                                           const WallView walls, const Hosts hosts,
                                           const CellView<double> fraction, const Cell<Dim> cell) {
  using Fit = MeniscusFit<Dim>;
  constexpr int kMostRounds = 8;
  constexpr double kTolerance = 1e-4;
  constexpr double kLongestStep = 0.5;  // In cells, or radians.
  constexpr double kFlattest = 0.1;
  // Within this many cells the quadric must not turn back out of the solid.
  constexpr double kStraightFor = 4;
  constexpr std::uint32_t kBends = 1U << Fit::kBend | 1U << Fit::kBendAlong;
  VELIA_KEEP_ROLLED
  for (int round = 0; round < kMostRounds; ++round) {
    const auto system = misfit_of(fit, hosts, fraction, cell);
    const std::uint32_t first_held = round == 0 ? held | kBends : held;
    Vec<double, 5> step = resized<5>(solve_holding(system, first_held, typename Fit::Row{}));
    const double most = lesser(fit.angle, kStraightAngle - fit.angle) / kStraightFor;
    Vec<double, 5> allowed{};
    allowed[Fit::kBend] = clamped(step[Fit::kBend], -most - fit.bend, most - fit.bend);
    allowed[Fit::kBendAlong] = clamped(step[Fit::kBendAlong], -kLongestStep - fit.bend_along,
                                       kLongestStep - fit.bend_along);
    if (allowed[Fit::kBend] != step[Fit::kBend] ||
        allowed[Fit::kBendAlong] != step[Fit::kBendAlong])
      step = resized<5>(solve_holding(system, held | kBends, resized<Fit::kUnknowns>(allowed)));
    step = lesser(kLongestStep / greater(norm(step), kTolerance), 1.0) * step;
    const double per_sine = 1 / std::sin(fit.angle);
    fit.foot = fit.foot + (per_sine * step[Fit::kShift]) * fit.wetward;
    fit.wetward = fit.wetward + (per_sine * step[Fit::kTurn]) * fit.along_line();
    fit.angle = clamped(fit.angle + step[Fit::kTilt], kFlattest, kStraightAngle - kFlattest);
    fit.bend += step[Fit::kBend];
    fit.bend_along += step[Fit::kBendAlong];
    fit.land(walls, cell);
    if (round > 0 && norm(step) < kTolerance) break;
  }
  return fit;
}

}  // namespace velia::VELIA_BACKEND

// A plane in a cell, and the volume that it cuts off (after Scardovelli and Zaleski 2000).
//
// Coordinates run from -1/2 to 1/2 across the cell. Under axisymmetry volumes are volumes of
// revolution: a point has the weight 1 + taper y, where the taper is the cell's h / r.
#pragma once

#include "gpu/vec.h"

namespace velia {

/// Gas lies where normal . x < offset. The normal's components sum to 1 in magnitude.
template <int Dim>
struct Plane {
  Point<Dim> normal;
  double offset;
};

/// The share of a cell on the gas side of a plane, and its derivative by the offset.
struct Cut {
  double fraction;
  double rate;
};

template <int Dim>
VELIA_ANYWHERE double sum_of_magnitudes(const Point<Dim>& vector) {
  double sum = 0;
  for (int axis = 0; axis < Dim; ++axis) sum += std::abs(vector[axis]);
  return sum;
}

namespace plane_detail {

// These take a `depth` of at most 1/2, measured from the corner that lies deepest in the gas.

/// With the first moment about the centre along y, which is what a taper adds.
struct SquareCut {
  Cut area;
  Cut moment;
};

VELIA_ANYWHERE SquareCut cut_square(double mx, double my, double depth) {
  if (depth < lesser(mx, my)) {  // A triangle.
    const double rate = depth / (mx * my);
    const double height = rate * mx;
    const double area = rate * depth / 2;
    return {{area, rate}, {area * (height * (1.0 / 3) - 0.5), rate * (height - 1) / 2}};
  }
  if (mx <= my) {  // The line crosses both upright sides.
    const double rate = 1 / my;
    const double mean = (depth - mx / 2) * rate;
    return {{mean, rate},
            {mean * (mean - 1) / 2 + square(mx * rate) * (1.0 / 24), (mean - 0.5) * rate}};
  }
  const double rate = 1 / mx;
  return {{(depth - my / 2) * rate, rate}, {-my * rate * (1.0 / 12), 0}};
}

VELIA_ANYWHERE Point<3> sorted_magnitudes(const Point<3>& normal) {
  const double low = lesser(std::abs(normal[0]), std::abs(normal[1]));
  const double high = greater(std::abs(normal[0]), std::abs(normal[1]));
  const double third = std::abs(normal[2]);
  return {lesser(low, third), clamped(third, low, high), greater(high, third)};
}

VELIA_ANYWHERE Cut cut_cube(const Point<3>& m, double depth) {
  if (depth >= m[0] + m[1]) return {(depth - (m[0] + m[1]) / 2) / m[2], 1 / m[2]};
  const double scale = 1 / (6 * m[1] * m[2]);
  if (depth < m[0]) {
    const double rate = 3 * scale * square(depth) / m[0];
    return {rate * depth / 3, rate};
  }
  Cut cut{scale * (3 * depth * (depth - m[0]) + square(m[0])), scale * (6 * depth - 3 * m[0])};
  for (int n = 1; n < 3; ++n) {
    // The tetrahedra that stick out past the next corners. `past` is below m[0], so this is safe.
    const double past = depth - m[n];
    if (past <= 0) break;
    const double rate = 3 * scale * square(past) / m[0];
    cut = {cut.fraction - rate * past / 3, cut.rate - rate};
  }
  return cut;
}

/// The depth at which a square is cut to `fraction`.
VELIA_ANYWHERE double depth_in_square(double small, double large, double fraction) {
  if (2 * large * fraction < small) return std::sqrt(2 * small * large * fraction);
  return large * fraction + small / 2;
}

/// The root of t^3 - 3 p t + q = 0 that is nearest to zero (Viete).
VELIA_ANYWHERE double middle_root(double p, double q) {
  const double radius = std::sqrt(p);
  return 2 * radius * std::sin(std::asin(lesser(q / (2 * p * radius), 1.0)) / 3);
}

VELIA_ANYWHERE double depth_in_cube(const Point<3>& m, double fraction) {
  const double corner = m[0] + m[1];
  if (2 * m[2] * fraction >= corner) return m[2] * fraction + corner / 2;
  const double scaled = 6 * m[1] * m[2] * fraction;
  if (scaled < square(m[0])) return std::cbrt(scaled * m[0]);
  if (scaled <= 3 * m[1] * (m[1] - m[0]) + square(m[0]))
    return m[0] / 2 + std::sqrt(scaled / 3 - square(m[0]) / 12);
  // The cubics are best conditioned about the centre for a hexagon, and otherwise about `corner`.
  const double product = m[0] * m[1];
  const double reach = 0.5 - m[2];
  const double p = product - square(reach);
  const double q = 3 * product * m[2] * (0.5 - fraction);
  if (reach > 0 && q < reach * (3 * p - square(reach))) return 0.5 - middle_root(p, q);
  return corner - middle_root(2 * product, 3 * product * (corner - 2 * m[2] * fraction));
}

}  // namespace plane_detail

template <int Dim>
VELIA_ANYWHERE Cut cut_by(const Plane<Dim>& plane, double taper) {
  // The liquid side of one plane is the gas side of its image through the centre.
  const double depth = 0.5 - std::abs(plane.offset);
  const bool mostly_gas = plane.offset > 0;
  if (depth <= 0) return {mostly_gas ? 1.0 : 0.0, 0};
  Cut cut{};
  if constexpr (Dim == 3) {
    cut = plane_detail::cut_cube(plane_detail::sorted_magnitudes(plane.normal), depth);
  } else {
    const auto [area, moment] =
        plane_detail::cut_square(std::abs(plane.normal[0]), std::abs(plane.normal[1]), depth);
    const double weight = (plane.normal[1] < 0) == mostly_gas ? taper : -taper;
    cut = {area.fraction + weight * moment.fraction, area.rate + weight * moment.rate};
  }
  return {mostly_gas ? 1 - cut.fraction : cut.fraction, cut.rate};
}

/// The plane with this normal that cuts off `fraction`.
template <int Dim>
VELIA_ANYWHERE Plane<Dim> plane_for(const Point<Dim>& normal, double fraction, double taper) {
  const double lesser_part = lesser(fraction, 1 - fraction);
  double depth = 0;
  if constexpr (Dim == 3) {
    depth = plane_detail::depth_in_cube(plane_detail::sorted_magnitudes(normal), lesser_part);
  } else {
    const double small = lesser(std::abs(normal[0]), std::abs(normal[1]));
    depth = plane_detail::depth_in_square(small, 1 - small, lesser_part);
  }
  Plane<Dim> plane{normal, fraction < 0.5 ? depth - 0.5 : 0.5 - depth};
  if (Dim == 3 || taper == 0) return plane;

  // A taper takes Newton's method, with bisection whenever it would leave the bracket.
  constexpr int kMostIterations = 60;
  constexpr double kTolerance = 1e-14;
  double low = -0.5;
  double high = 0.5;
  for (int n = 0; n < kMostIterations; ++n) {
    const Cut cut = cut_by(plane, taper);
    const double excess = cut.fraction - fraction;
    if (std::abs(excess) < kTolerance) break;
    (excess > 0 ? high : low) = plane.offset;
    const double next = cut.rate > 0 ? plane.offset - excess / cut.rate : low;
    const bool is_bracketed = next > low && next < high;
    const double step = next - plane.offset;
    plane.offset = is_bracketed ? next : (low + high) / 2;
    // The fraction's second derivative is about 1 / |n_x n_y| at most, which bounds the next
    // excess.
    if (is_bracketed && square(step) < kTolerance * std::abs(normal[0] * normal[1])) break;
  }
  return plane;
}

/// The gas fraction on the side normal . x < offset, for a normal of any length.
template <int Dim>
VELIA_ANYWHERE double fraction_below(const Point<Dim>& normal, double offset, double taper) {
  const double length = sum_of_magnitudes(normal);
  if (2 * std::abs(offset) >= length) return offset > 0 ? 1.0 : 0.0;
  return cut_by(Plane<Dim>{(1 / length) * normal, offset / length}, taper).fraction;
}

/// The mean of `volume(share)`, which a plane cuts off as it moves from a corner to its place.
/// Gauss's rule is exact for a slab, a wedge and a corner. Times the way, it is the part's first
/// moment.
template <class Volume>
VELIA_ANYWHERE double mean_on_the_way(const Volume& volume) {
  constexpr double kNode = 0.21132486540518713;  // (1 - 1 / sqrt(3)) / 2
  return (volume(kNode) + volume(1 - kNode)) / 2;
}

/// How far from a cell's centre, in cells, the volume counted from the centre reaches `volume`,
/// in cell volumes: the root of s + taper s^2 / 2 = volume.
VELIA_ANYWHERE double distance_holding(double volume, double taper) {
  if (taper == 0) return volume;
  return 2 * volume / (1 + std::sqrt(greater(1 + 2 * taper * volume, 0.0)));
}

/// The gas fraction in the slab against one face that holds the share `share` of the cell's volume.
template <int Dim>
VELIA_ANYWHERE double fraction_in_slab(const Plane<Dim>& plane, int axis, bool high, double share,
                                       double taper) {
  const double side = high ? 1 : -1;
  const double outward_taper = axis == 1 ? side * taper : 0.0;
  const double inner_edge = distance_holding(0.5 + outward_taper / 8 - share, outward_taper);
  const double width = 0.5 - inner_edge;
  const double centre = side * (0.5 + inner_edge) / 2;
  const double component = along(plane.normal, axis);
  const double slab_taper = axis == 1 ? taper * width / (1 + taper * centre) : taper;
  return fraction_below(with(plane.normal, axis, component * width),
                        plane.offset - component * centre, slab_taper);
}

/// The points where a plane crosses the cell's edges, in no order.
template <int Dim>
struct Crossings {
  static constexpr int kMost = Dim == 2 ? 2 : 6;
  Point<Dim> points[kMost];
  int count;

  [[nodiscard]] VELIA_ANYWHERE Point<Dim> mean() const {
    Point<Dim> sum{};
    for (int n = 0; n < count; ++n) sum = sum + points[n];
    return (1.0 / greater(count, 1)) * sum;
  }
};

template <int Dim>
VELIA_ANYWHERE Crossings<Dim> edge_crossings(const Plane<Dim>& plane) {
  Crossings<Dim> crossings{};
  for (int corner = 0; corner < 1 << Dim; ++corner) {
    Point<Dim> start{};
    for (int axis = 0; axis < Dim; ++axis) start[axis] = (corner >> axis & 1) - 0.5;
    const double from = dot(plane.normal, start) - plane.offset;
    for (int axis = 0; axis < Dim; ++axis) {
      const double to = dot(plane.normal, with(start, axis, 0.5)) - plane.offset;
      if ((from < 0) == (to < 0) || crossings.count == Crossings<Dim>::kMost) continue;
      crossings.points[crossings.count++] = shifted(start, axis, from / (from - to));
    }
  }
  return crossings;
}

/// Orders the points of a convex polygon anticlockwise about `normal`.
VELIA_ANYWHERE void order_around(Crossings<3>& polygon, const Point<3>& normal) {
  const Point<3> centre = polygon.mean();
  const Point<3> first = polygon.points[0] - centre;
  const Point<3> second = cross(normal, first);
  double angles[Crossings<3>::kMost] = {};
  for (int n = 0; n < polygon.count; ++n) {
    const Point<3> point = polygon.points[n];
    const double angle = std::atan2(dot(point - centre, second), dot(point - centre, first));
    int place = n;
    for (; place > 0 && angles[place - 1] > angle; --place) {
      angles[place] = angles[place - 1];
      polygon.points[place] = polygon.points[place - 1];
    }
    angles[place] = angle;
    polygon.points[place] = point;
  }
}

/// Orders the ends of a segment so that `normal` is on its right.
VELIA_ANYWHERE void order_around(Crossings<2>& segment, const Point<2>& normal) {
  const Point<2> first = segment.points[0];
  const Point<2> tangent = segment.points[1] - first;
  if (segment.count < 2 || tangent[0] * normal[1] <= tangent[1] * normal[0]) return;
  segment.points[0] = segment.points[1];
  segment.points[1] = first;
}

}  // namespace velia

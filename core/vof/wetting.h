// The angles at which the interface meets the sides of the domain.
#pragma once

#include "amr/tree_view.h"
#include "core/vof/reconstruction.h"

namespace velia::VELIA_BACKEND {

/// As a cotangent, this stands for a hole with no contact line, on which liquid lies flat. Its
/// negative is for gas, and zero for a place with no interface.
inline constexpr double kFlat = 1e-200;

VELIA_ANYWHERE bool is_angle(double cotangent) {
  return std::abs(cotangent) > kFlat;
}

template <int Dim>
struct Wetting {
  /// Of the angle through the liquid, by `side_number`.
  Vec<double, 2 * Dim> cotangents;
  /// A bit for each side that has an angle of its own. The others are mirrors.
  std::uint32_t angled_sides;
  /// Of those, the sides whose cotangent is in `local`, for each cell beside them.
  std::uint32_t local_sides;
  Vec<CellView<double>, Dim> local;

  [[nodiscard]] VELIA_DEVICE bool has_angles() const { return angled_sides != 0; }

  [[nodiscard]] VELIA_DEVICE bool has_angle(int axis, bool high) const {
    return has_bit(angled_sides, side_number(axis, high));
  }

  /// At the place on a side that is nearest to a cell.
  [[nodiscard]] VELIA_DEVICE double cotangent(const Cell<Dim>& cell, int axis, bool high) const {
    if (has_bit(local_sides, side_number(axis, high))) {
      return along(local, axis)
          .read(*cell.site, with(cell.index(), axis, high ? kWidth<Dim> - 1 : 0));
    }
    double found = 0;
    unrolled<2 * Dim>(
        [&](int side) { found = side == side_number(axis, high) ? cotangents[side] : found; });
    return found;
  }

  /// The step along `axis` from a cell towards a side with an angle of its own, or 0 if the cell is
  /// not in the first `rows` of one.
  [[nodiscard]] VELIA_DEVICE int wall_beside(const Forest<Dim>& forest, const Cell<Dim>& cell,
                                             int axis, int rows = 1) const {
    const bool high =
        forest.ends_at(*cell.site->tile, axis, true) &&
        (cell.index(axis) >= kWidth<Dim> / 2 || !forest.ends_at(*cell.site->tile, axis, false));
    const int row = high ? kWidth<Dim> - 1 - cell.index(axis) : cell.index(axis);
    const bool touches = row < rows && forest.ends_at(*cell.site->tile, axis, high);
    return touches && has_angle(axis, high) ? (high ? 1 : -1) : 0;
  }

  /// Whether the cell is near a side of this axis, at a place that has no contact line.
  [[nodiscard]] VELIA_DEVICE bool lacks_line(const Forest<Dim>& forest, const Cell<Dim>& cell,
                                             int axis) const {
    const int wall = wall_beside(forest, cell, axis, kWidth<Dim>);
    return wall != 0 && !is_angle(cotangent(cell, axis, wall > 0));
  }

  /// The plane that cuts as much from the cell, and meets the walls beside it at their angles.
  [[nodiscard]] VELIA_DEVICE Plane<Dim> tilted(Plane<Dim> plane, const Forest<Dim>& forest,
                                               const Cell<Dim>& cell) const {
    if (!has_angles()) return plane;
    VELIA_KEEP_ROLLED
    for (int axis = 0; axis < Dim; ++axis) {
      const int wall = wall_beside(forest, cell, axis);
      const Point<Dim> along_wall = with(plane.normal, axis, 0.0);
      if (wall == 0) continue;
      const double lean = cotangent(cell, axis, wall > 0);
      double across = wall * lean * norm(physical_normal(along_wall, *cell.site));
      if (!is_angle(lean)) {
        // What comes out of a hole lifts the other fluid off it.
        across = -along(plane.normal, axis) * cell.inverse_spacing(axis);
        if (lean == 0 || across == 0 || (across > 0) != (wall * lean > 0)) continue;
      } else if (across == 0) {
        continue;
      }
      const Point<Dim> normal = with(along_wall, axis, across * cell.spacing(axis));
      plane = plane_for((1 / sum_of_magnitudes(normal)) * normal,
                        cut_by(plane, cell.taper()).fraction, cell.taper());
    }
    return plane;
  }
};

}  // namespace velia::VELIA_BACKEND

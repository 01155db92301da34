// Curvature from height functions (Cummins, Francois and Kothe 2005; Popinet 2009).
#pragma once

#include "core/vof/reconstruction.h"
#include "core/vof/wetting.h"

namespace velia::VELIA_BACKEND {

/// After an update of the curvature, this stands in the interface's scratch field wherever heights
/// gave nothing.
inline constexpr double kNoHeights = 1e300;

/// The interface near a cell. The curvature is positive for a bubble.
template <int Dim>
struct Bend {
  bool found;
  double curvature;
  Point<Dim> position;
};

/// The curvature of z(s, t), with the gas below it, from its derivatives.
struct Graph {
  double slope[2];
  double second[2];
  double mixed;

  [[nodiscard]] VELIA_DEVICE double stretch() const {
    return std::sqrt(1 + square(slope[0]) + square(slope[1]));
  }

  [[nodiscard]] VELIA_DEVICE double curvature() const {
    const double bend = second[0] * (1 + square(slope[1])) + second[1] * (1 + square(slope[0])) -
                        2 * mixed * slope[0] * slope[1];
    return -bend / (stretch() * square(stretch()));
  }
};

template <int Dim>
struct Columns {
  /// How far a column may reach from its first cell. On a diagonal of a cube it needs five.
  static constexpr int kReach = 5;
  /// Along a wall, the interface may be far from square to the columns.
  static constexpr int kReachAlongWall = 9;
  /// A cell this nearly pure ends a column.
  static constexpr double kPure = 1e-6;

  TreeView<Dim> tree;
  CellView<double> fraction;
  int axis;
  int up;        ///< The direction along the axis from gas to liquid.
  double taper;  ///< Along that direction.
  int reach;
  Vec<bool, 2> has_angle;  ///< Whether the low and high sides are no mirrors.
  bool ends_at_side;       ///< Whether a column may stand on such a side.

  /// Adds up the volume of one fluid from the cell at `address` on, until a cell has none: gas
  /// going up (`sense` 1), or liquid going down (-1). Fails on meeting a second interface.
  VELIA_DEVICE bool gather(int address, int sense, double& volume) const {
    const int step = sense * up;
    const int distance = stride<Dim>(axis);
    const int last_place = step > 0 ? (kWidth<Dim> - 1) * distance : 0;
    const auto content = [&] { return sense > 0 ? fraction[address] : 1 - fraction[address]; };
    double last = content();
    for (int n = 1; last > kPure; ++n) {
      const double weight = 1 + sense * n * taper;
      if (n > reach || weight <= 0) return false;
      if ((address & (kWidth<Dim> - 1) * distance) == last_place) {
        const int next =
            tree.links_of(address / kTileCells)[kLinks<Dim> / 2 + step * power(3, axis)];
        const TileKind kind = tree.tiles[next].kind;
        if (kind == TileKind::none) return false;
        if (kind == TileKind::boundary && (step > 0 ? has_angle[1] : has_angle[0]) &&
            tree.forest.outside(tree.tiles[next], axis) != 0)
          return ends_at_side;
        address = next * kTileCells + address % kTileCells - step * kWidth<Dim> * distance;
      }
      address += step * distance;
      if (content() >= 1 - kPure && last < 1 - kPure) return false;
      last = content();
      volume += sense * weight * last;
    }
    return true;
  }

  /// The height of the interface above the centre of the cell at `address`, in cells.
  VELIA_DEVICE bool height(int address, double& result) const {
    double volume = fraction[address] - 0.5 + taper / 8;
    if (!gather(address, 1, volume) || !gather(address, -1, volume)) return false;
    result = distance_holding(volume, taper);
    return true;
  }
};

/// Replaces the mirrored heights beyond a wall by those that give its angle (Afkhami and Bussmann
/// 2008, 2009): the slope across the wall is cot(angle) sqrt(1 + the slope along it squared).
template <int Dim>
VELIA_DEVICE_COLD void lean_on_walls(double* height, const Wetting<Dim> wetting,
                                     const Index<Dim> walls, const Cell<Dim> cell, int axis) {
  // In a corner each wall's heights depend on the other's.
  constexpr int kRounds = Dim == 2 ? 1 : 4;
  const int across[2] = {axis == 0 ? 1 : 0, axis == 2 ? 1 : 2};
  double* middle = height + kLinks<Dim> / 6;
  VELIA_KEEP_ROLLED
  for (int turn = 0; turn < kRounds * (Dim - 1); ++turn) {
    const int n = turn % (Dim - 1);
    const int wall = along(walls, across[n]);
    if (wall == 0) continue;
    const int beside = power(3, 1 - n);
    const double slope =
        Dim == 2 ? 0.0
                 : (middle[beside] - middle[-beside]) / 2 * cell.inverse_spacing(across[1 - n]);
    const double drop = wetting.cotangent(cell, across[n], wall > 0) * cell.spacing(across[n]) *
                        std::sqrt(1 + square(slope));
    for (int row = 2 - Dim; row <= Dim - 2; ++row) {
      middle[row * beside + wall * power(3, n)] = middle[row * beside] - drop;
    }
  }
}

/// A lens that lies flat over a hole ends at its rim. The columns beyond that have an angle, or are
/// empty, and take the mirror image of the middle one.
template <int Dim>
VELIA_DEVICE_COLD void pin_lens(double* height, const Wetting<Dim> wetting, int wall,
                                const Cell<Dim> cell, int axis, int up) {
  constexpr double kEmpty = 1e-5;
  const int row = wall > 0 ? kWidth<Dim> - 1 - cell.index(axis) : cell.index(axis);
  const double at_wall = up * wall * (row + 0.5) * cell.spacing(axis);
  const double middle = height[kLinks<Dim> / 6];
  for (int n = 0; n < kLinks<Dim> / 3; ++n) {
    const Index<Dim> offset = unravel_layer<Dim>(n, 3, axis) - with(Index<Dim>::filled(1), axis, 0);
    const bool has_angle =
        is_angle(wetting.cotangent(cell_at(*cell.site, cell.index() + offset), axis, wall > 0));
    if (std::abs(height[n] - at_wall) < (has_angle ? 1 : kEmpty) * cell.spacing(axis))
      height[n] = 2 * at_wall - middle;
  }
}

/// Beside one wall in 3D: minus the divergence of grad z / sqrt(1 + |grad z|^2), whose flux through
/// the wall is the cosine of its angle. Heights beyond the wall would be a cell or two off along a
/// line that is oblique and bent. The strides lead from the `middle` height inwards and along.
VELIA_DEVICE_COLD double curvature_at_wall(const double* middle, int inward, int beside,
                                           double inverse_depth, double inverse_width,
                                           double cotangent) {
  const auto slope_inward = [&](int row) {
    return (middle[row * beside + inward] - middle[row * beside]) * inverse_depth;
  };
  const auto slope_along = [&](int depth, int side) {
    return side * (middle[depth * inward + side * beside] - middle[depth * inward]) * inverse_width;
  };
  const auto cosine_of = [](double across, double along_wall) {
    return across / std::sqrt(1 + square(across) + square(along_wall));
  };
  const double at_wall = cosine_of(cotangent, 0);
  double divergence = 0;
  double mean_slope = 0;
  for (int side = -1; side <= 1; side += 2) {
    const double slope = (slope_along(0, side) + slope_along(1, side)) / 2;
    const double cosine =
        (at_wall + cosine_of((slope_inward(0) + slope_inward(side)) / 2, slope)) / 2;
    divergence +=
        side * cosine_of(slope_along(0, side), 0) * std::sqrt(1 - square(cosine)) * inverse_width;
    mean_slope += slope / 2;
  }
  return -divergence - (cosine_of(slope_inward(0), mean_slope) - at_wall) * inverse_depth;
}

/// `walls` has the steps from the cell to those with an angle of their own.
template <int Dim>
VELIA_DEVICE Bend<Dim> bend_along(const TreeView<Dim>& tree, const CellView<double>& fraction,
                                  const Wetting<Dim>& wetting, const Index<Dim>& walls,
                                  const Cell<Dim>& cell, int axis, int up, bool ends_at_side) {
  constexpr int kColumns = kLinks<Dim> / 3;
  constexpr int kMiddle = kColumns / 2;

  const bool is_lens = wetting.local_sides != 0 && wetting.lacks_line(tree.forest, cell, axis);
  const Columns<Dim> columns{
      tree,
      fraction,
      axis,
      up,
      axis == 1 ? up * cell.taper() : 0.0,
      wetting.has_angles() ? Columns<Dim>::kReachAlongWall : Columns<Dim>::kReach,
      {wetting.has_angle(axis, false), wetting.has_angle(axis, true)},
      ends_at_side || is_lens};
  const Index<Dim> first = cell.index() - with(Index<Dim>::filled(1), axis, 0);
  double height[kColumns];
  for (int n = 0; n < kColumns; ++n) {
    const int address = address_through(cell.site->links, first + unravel_layer<Dim>(n, 3, axis));
    if (!columns.height(address, height[n])) return {};
    height[n] *= cell.spacing(axis);
  }

  if (is_lens)
    pin_lens(height, wetting, wetting.wall_beside(tree.forest, cell, axis, kWidth<Dim>), cell, axis,
             up);
  const Point<Dim> position = shifted(cell.centre(), axis, up * height[kMiddle]);
  if (Dim == 3 && dot(walls, walls) == 1 && along(walls, axis) == 0) {
    const int across[2] = {axis == 0 ? 1 : 0, axis == 2 ? 1 : 2};
    const int n = along(walls, across[0]) != 0 ? 0 : 1;
    const int wall = along(walls, across[n]);
    return {true,
            curvature_at_wall(height + kMiddle, -wall * power(3, n), power(3, 1 - n),
                              cell.inverse_spacing(across[n]), cell.inverse_spacing(across[1 - n]),
                              wetting.cotangent(cell, across[n], wall > 0)),
            position};
  }
  if (dot(walls, walls) > 0) lean_on_walls(height, wetting, walls, cell, axis);
  Graph graph{};
  const double inverse[2] = {cell.inverse_spacing(axis == 0 ? 1 : 0),
                             cell.inverse_spacing(axis == 2 ? 1 : 2)};
  for (int n = 0; n < Dim - 1; ++n) {
    const double above = height[kMiddle + power(3, n)];
    const double below = height[kMiddle - power(3, n)];
    graph.slope[n] = (above - below) / 2 * inverse[n];
    const auto bend_in = [&](int row) {
      const double* middle = &height[kMiddle + row * power(3, 1 - n)];
      return middle[power(3, n)] - 2 * middle[0] + middle[-power(3, n)];
    };
    double second = bend_in(0);
    if constexpr (Dim == 3) {
      // Near a diagonal this smoothing across cancels most of the error (Lopez et al. 2009).
      constexpr double kSmoothing = 0.2;
      second = (second + kSmoothing * (bend_in(-1) + bend_in(1))) / (1 + 2 * kSmoothing);
    }
    graph.second[n] = second * square(inverse[n]);
  }
  if constexpr (Dim == 3)
    graph.mixed = (height[8] - height[6] - height[2] + height[0]) / 4 * inverse[0] * inverse[1];

  Bend<Dim> bend{true, graph.curvature(), position};
  if (tree.forest.axisymmetric) {
    const double radial_normal = (axis == 1 ? up : -graph.slope[0]) / graph.stretch();
    bend.curvature += radial_normal / greater(bend.position[1], cell.spacing(1) / 2);
  }
  return bend;
}

/// Tries the axes from the one nearest the normal to the furthest.
///
/// At a contact line the columns must run along the wall. A moving line leaves fractions in its
/// first rows that are true along one axis and not along another, and a switch between them would
/// hide a kink. So there the curvature is a mean over all axes that have heights, which favours
/// those along the wall. Where none has, above the first row of a flat interface, columns may stand
/// on the wall: the first row's curvature would not resist a bulge there.
template <int Dim>
VELIA_DEVICE Bend<Dim> bend_from_heights(const TreeView<Dim>& tree,
                                         const CellView<double>& fraction,
                                         const Wetting<Dim>& wetting, const Cell<Dim>& cell) {
  constexpr int kRowsNearWall = 4;
  Point<Dim> normal = youngs_normal<Dim>(Neighbourhood<Dim>(fraction, *cell.site, cell.index()));
  Index<Dim> walls{};
  Point<Dim> to_walls{};
  double largest = 0;
  unrolled<Dim>([&](int axis) { largest = greater(largest, std::abs(normal[axis])); });
  bool is_near_wall = false;
  unrolled<Dim>([&](int axis) {
    const int wall =
        wetting.has_angles() ? wetting.wall_beside(tree.forest, cell, axis, kRowsNearWall) : 0;
    if (wall == 0) return;
    if (wetting.lacks_line(tree.forest, cell, axis)) {
      // Columns along the side would see a mirror image.
      if (wetting.wall_beside(tree.forest, cell, axis) != 0)
        normal = with(Point<Dim>{}, axis, normal[axis]);
      return;
    }
    is_near_wall = true;
    walls[axis] = wetting.wall_beside(tree.forest, cell, axis);
    if (walls[axis] == 0 && std::abs(normal[axis]) >= largest) to_walls[axis] = normal[axis];
    normal[axis] *= walls[axis] != 0
                        ? 0.0
                        : 1 / greater(2 * std::abs(wetting.cotangent(cell, axis, wall > 0)), 1.0);
  });
  Bend<Dim> mean{};
  double weights = 0;
  for (int attempt = 0; attempt <= Dim; ++attempt) {
    const bool is_last = attempt == Dim;
    if (is_last) normal = mean.found ? Point<Dim>{} : to_walls;
    int axis = 0;
    for (int other = 1; other < Dim; ++other) {
      if (std::abs(along(normal, other)) > std::abs(along(normal, axis))) axis = other;
    }
    const double component = along(normal, axis);
    if (component == 0) continue;
    normal = with(normal, axis, 0.0);
    const Bend<Dim> bend =
        bend_along(tree, fraction, wetting, walls, cell, axis, component > 0 ? 1 : -1, is_last);
    if (!bend.found) continue;
    if (!is_near_wall) return bend;
    if (!mean.found) mean = bend;
    weights += square(square(component));
    mean.curvature += square(square(component)) / weights * (bend.curvature - mean.curvature);
  }
  return mean;
}

}  // namespace velia::VELIA_BACKEND

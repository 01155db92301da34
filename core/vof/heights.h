// Curvature from height functions (Cummins, Francois and Kothe 2005; Popinet 2009).
#pragma once

#include "core/vof/reconstruction.h"

namespace velia::VELIA_BACKEND {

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

/// Heights may be extrapolated by `lead` times the interface's last move.
struct MovingFraction {
  CellView<double> now;
  CellView<double> earlier;
  double lead;

  VELIA_DEVICE double ahead(int address) const {
    return now[address] + lead * (now[address] - earlier[address]);
  }
};

template <int Dim>
struct Columns {
  /// How far a column may reach from its first cell. On a diagonal of a cube it needs five.
  static constexpr int kReach = 5;
  /// A cell this nearly pure ends a column.
  static constexpr double kPure = 1e-6;

  TreeView<Dim> tree;
  MovingFraction fraction;
  int axis;
  int up;        ///< The direction along the axis from gas to liquid.
  double taper;  ///< Along that direction.

  /// Adds up the volume of one fluid from the cell at `address` on, until a cell has none: gas
  /// going up (`sense` 1), or liquid going down (-1). Fails on meeting a second interface.
  VELIA_DEVICE bool gather(int address, int sense, double& volume) const {
    const int step = sense * up;
    const int distance = stride<Dim>(axis);
    const int last_place = step > 0 ? (kWidth<Dim> - 1) * distance : 0;
    const auto share = [&](double gas) { return sense > 0 ? gas : 1 - gas; };
    const auto content = [&] { return share(fraction.now[address]); };
    double last = content();
    for (int n = 1; greater(last, share(fraction.earlier[address])) > kPure; ++n) {
      const double weight = 1 + sense * n * taper;
      if (n > kReach || weight <= 0) return false;
      if ((address & (kWidth<Dim> - 1) * distance) == last_place) {
        const int next =
            tree.links_of(address / kTileCells)[kLinks<Dim> / 2 + step * power(3, axis)];
        if (tree.tiles[next].kind == TileKind::none) return false;
        address = next * kTileCells + address % kTileCells - step * kWidth<Dim> * distance;
      }
      address += step * distance;
      if (content() >= 1 - kPure && last < 1 - kPure) return false;
      last = content();
      volume += sense * weight * share(fraction.ahead(address));
    }
    return true;
  }

  /// The height of the interface above the centre of the cell at `address`, in cells.
  VELIA_DEVICE bool height(int address, double& result) const {
    double volume = fraction.ahead(address) - 0.5 + taper / 8;
    if (!gather(address, 1, volume) || !gather(address, -1, volume)) return false;
    result = distance_holding(volume, taper);
    return true;
  }
};

template <int Dim>
VELIA_DEVICE Bend<Dim> bend_along(const TreeView<Dim>& tree, const MovingFraction& fraction,
                                  const Cell<Dim>& cell, int axis, int up) {
  constexpr int kColumns = kLinks<Dim> / 3;
  constexpr int kMiddle = kColumns / 2;
  const Columns<Dim> columns{tree, fraction, axis, up, axis == 1 ? up * cell.taper() : 0.0};
  const Index<Dim> first = cell.index() - with(Index<Dim>::filled(1), axis, 0);
  double height[kColumns];
  for (int n = 0; n < kColumns; ++n) {
    const int address = address_through(cell.site->links, first + unravel_layer<Dim>(n, 3, axis));
    if (!columns.height(address, height[n])) return {};
    height[n] *= cell.spacing(axis);
  }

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

  Bend<Dim> bend{true, graph.curvature(), shifted(cell.centre(), axis, up * height[kMiddle])};
  if (tree.forest.axisymmetric) {
    const double radial_normal = (axis == 1 ? up : -graph.slope[0]) / graph.stretch();
    bend.curvature += radial_normal / greater(bend.position[1], cell.spacing(1) / 2);
  }
  return bend;
}

/// Tries the axes from the one nearest the normal to the furthest.
template <int Dim>
VELIA_DEVICE Bend<Dim> bend_from_heights(const TreeView<Dim>& tree, const MovingFraction& fraction,
                                         const Cell<Dim>& cell) {
  Point<Dim> normal =
      youngs_normal<Dim>(Neighbourhood<Dim>(fraction.now, *cell.site, cell.index()));
  for (int attempt = 0; attempt < Dim; ++attempt) {
    int axis = 0;
    for (int other = 1; other < Dim; ++other) {
      if (std::abs(along(normal, other)) > std::abs(along(normal, axis))) axis = other;
    }
    if (along(normal, axis) == 0) break;
    const Bend<Dim> bend = bend_along(tree, fraction, cell, axis, along(normal, axis) > 0 ? 1 : -1);
    if (bend.found) return bend;
    normal = with(normal, axis, 0.0);
  }
  return {};
}

}  // namespace velia::VELIA_BACKEND

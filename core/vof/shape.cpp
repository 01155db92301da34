// Gas fractions from a function that is positive in the gas.
#include "amr/loops.h"
#include "core/vof/interface.h"
#include "core/vof/reconstruction.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The function near a cell's centre, to second order, in the cell's own coordinates.
template <int Dim>
struct Quadric {
  double value;
  Point<Dim> slope;
  Point<Dim> hessian[Dim];

  [[nodiscard]] VELIA_DEVICE Point<Dim> gradient(const Point<Dim>& x) const {
    Point<Dim> result = slope;
    for (int axis = 0; axis < Dim; ++axis) result[axis] += dot(hessian[axis], x);
    return result;
  }

  VELIA_DEVICE double operator()(const Point<Dim>& x) const {
    return value + dot(slope + gradient(x), x) / 2;
  }

  /// A bound on how far it strays from its value at `x` within a cube `width` wide.
  [[nodiscard]] VELIA_DEVICE double variation(const Point<Dim>& x, double width) const {
    double bend = 0;
    for (int axis = 0; axis < Dim; ++axis) bend += sum_of_magnitudes(hessian[axis]);
    return sum_of_magnitudes(gradient(x)) * width / 2 + bend * square(width) / 8;
  }
};

/// Samples the function on the cell's faces, and if `with_cross_terms` on its edges too.
template <int Dim>
VELIA_DEVICE Quadric<Dim> fit_quadric(const Expression& shape, const Cell<Dim>& cell,
                                      bool with_cross_terms) {
  const auto sample = [&](const Point<Dim>& local) {
    return shape.at(physical_point(cell, local));
  };
  Quadric<Dim> quadric{};
  quadric.value = sample({});
  for (int a = 0; a < Dim; ++a) {
    const Point<Dim> high = shifted(Point<Dim>{}, a, 0.5);
    const Point<Dim> low = -1.0 * high;
    const double above = sample(high);
    const double below = sample(low);
    quadric.slope[a] = above - below;
    quadric.hessian[a][a] = 4 * (above + below - 2 * quadric.value);
    for (int b = 0; b < a && with_cross_terms; ++b) {
      const auto change = [&](const Point<Dim>& x) {
        return sample(shifted(x, b, 0.5)) - sample(shifted(x, b, -0.5));
      };
      quadric.hessian[a][b] = quadric.hessian[b][a] = change(high) - change(low);
    }
  }
  return quadric;
}

/// The gas fraction of a cube within a cell: halved `Depth` times, then cut by planes.
template <int Depth, int Dim>
VELIA_DEVICE double fraction_of_cube(const Quadric<Dim>& quadric, const Point<Dim>& centre,
                                     double width, double taper) {
  const double value = quadric(centre);
  const double own_taper = taper * width / (1 + taper * centre[1]);
  if constexpr (Depth == 0) {
    return fraction_below(-width * quadric.gradient(centre), value, own_taper);
  } else {
    if (std::abs(value) >= quadric.variation(centre, width)) return value > 0 ? 1.0 : 0.0;
    double sum = 0;
    VELIA_KEEP_ROLLED
    for (int child = 0; child < kChildren<Dim>; ++child) {
      Point<Dim> offset{};
      for (int axis = 0; axis < Dim; ++axis) offset[axis] = has_bit(child, axis) ? 0.25 : -0.25;
      sum += (1 + own_taper * offset[1]) *
             fraction_of_cube<Depth - 1>(quadric, centre + width * offset, width / 2, taper);
    }
    return sum / kChildren<Dim>;
  }
}

/// Whether the zero level may pass through a cell. Twice the estimate allows for rough functions.
template <int Dim>
VELIA_DEVICE bool may_cross(const Quadric<Dim>& rough) {
  return std::abs(rough.value) < 2 * rough.variation({}, 1);
}

/// Likewise from the function's values at the centres of a cell and its neighbours. Beyond a side
/// of the domain they may be no numbers.
template <int Dim>
VELIA_DEVICE bool may_cross(const CellView<double>& values, const Cell<Dim>& cell) {
  const double own = values.at(cell);
  double variation = 0;
  for (int side = 0; side < 2 * Dim; ++side) {
    const int step = side % 2 == 1 ? 1 : -1;
    variation += std::abs(values.read(*cell.site, shifted(cell.index(), side / 2, step)) - own) / 2;
  }
  return !(std::abs(own) > variation);
}

template <int Dim>
VELIA_DEVICE double fraction_of(const Expression& shape, const Cell<Dim>& cell) {
  // The planes leave an error of about 4^-depth of what the curvature adds to a height.
  constexpr int kDepth = Dim == 2 ? 6 : 4;
  return without_trace(
      fraction_of_cube<kDepth>(fit_quadric(shape, cell, true), {}, 1, cell.taper()));
}

}  // namespace

template <int Dim>
void mark_shape(const Tree<Dim>& tree, const SplitMarks<Dim> marks, const Expression shape,
                const KeyList examined) {
  const KeyList keys = tree.real_keys();
  const Tiles splittable{0, tree.real().count - tree.finest().count};
  for_each_tile(tree, splittable, "mark shape", [=] VELIA_KERNEL(const Site<Dim>& site) {
    const bool is_parent = site.tile->kind == TileKind::parent;
    if (!is_parent && examined.find(keys.keys[site.number]) >= 0) return;
    const bool crossed = is_parent || any_cell(site, [&](const Cell<Dim>& cell) {
                           return may_cross(fit_quadric(shape, cell, false));
                         });
    if (crossed) marks.split(site.number);
  });
}

template <int Dim>
void fill(Interface<Dim>& interface, const Expression shape) {
  const Tree<Dim>& tree = interface.tree;
  interface.fraction.resize(tree.size());
  const CellView<double> fraction = interface.fraction.view();
  const int finest_level = tree.layout().finest_level;
  interface.scratch.resize(tree.size());
  const CellView<double> values = interface.scratch.view();
  for_each_tile(tree, tree.all(), "sample shape", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (site.tile->kind != TileKind::leaf && site.tile->level < finest_level) return;
    spread_cells(site, [&](const Cell<Dim>& cell) { values.at(cell) = shape.at(cell.centre()); });
  });
  for_each_cell(tree, tree.leaves(), "fill with gas", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    if (cell.site->tile->level == finest_level && may_cross(values, cell)) {
      fraction.at(cell) = fraction_of(shape, cell);
    } else {
      fraction.at(cell) = values.at(cell) > 0 ? 1.0 : 0.0;
    }
  });
  settle(interface);
}

template void mark_shape(const Tree<2>&, SplitMarks<2>, Expression, KeyList);
template void mark_shape(const Tree<3>&, SplitMarks<3>, Expression, KeyList);
template void fill(Interface<2>&, Expression);
template void fill(Interface<3>&, Expression);

}  // namespace velia::VELIA_BACKEND

// The area of the interface beside the walls that it meets at an angle.
#include "amr/loops.h"
#include "core/measure/measure.h"
#include "core/vof/band.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Youngs's gradient spreads a facet's area over this many rows on each side of it, together.
constexpr int kRowsOfSpread = 2;

/// From its shadow along each axis: what it cuts from one face of the cell, and not from the other.
template <int Dim>
VELIA_DEVICE double facet_area(const Plane<Dim>& plane, const Cell<Dim>& cell, double radius) {
  Point<Dim> shadow{};
  unrolled<Dim>([&](int axis) {
    const Point<Dim> within_face = with(plane.normal, axis, 0.0);
    shadow[axis] = fraction_below(within_face, plane.offset + plane.normal[axis] / 2, 0) -
                   fraction_below(within_face, plane.offset - plane.normal[axis] / 2, 0);
  });
  return norm(physical_normal(shadow, *cell.site)) * cell.site->box * cell.site->ring(radius);
}

/// The part of a cell's facet whose gradient lies in the first rows, or beyond the walls.
template <int Dim>
VELIA_DEVICE double area_in_first_rows(const CellView<double>& fraction,
                                       const Wetting<Dim>& wetting, const Forest<Dim>& forest,
                                       const Cell<Dim>& cell) {
  const Plane<Dim> plane =
      wetting.tilted(reconstruct(fraction, *cell.site, cell.index()), forest, cell);
  const Point<Dim> middle = edge_crossings(plane).mean();
  double share_further = 1;
  unrolled<Dim>([&](int axis) {
    const int wall = wetting.wall_beside(forest, cell, axis, kRowsOfSpread);
    const double from_low_side = cell.index(axis) + 0.5 + middle[axis];
    if (wall != 0)
      share_further *= (wall < 0 ? from_low_side : kWidth<Dim> - from_low_side) / kRowsOfSpread;
  });
  return (1 - share_further) * facet_area(plane, cell, physical_point(cell, middle)[1]);
}

template <int Dim>
VELIA_DEVICE bool is_near_wall(const Wetting<Dim>& wetting, const Forest<Dim>& forest,
                               const Cell<Dim>& cell, int rows) {
  bool is_near = false;
  unrolled<Dim>(
      [&](int axis) { is_near = is_near || wetting.wall_beside(forest, cell, axis, rows) != 0; });
  return is_near;
}

}  // namespace

template <int Dim>
void correct_area_at_walls(const Flow<Dim>& flow, Buffer<Bulk>& place) {
  using Sum = Tally<1, 0>;
  const Forest<Dim> forest = flow.tree.view().forest;
  const Wetting<Dim> wetting = flow.interface.wetting();
  const CellView<double> fraction = flow.interface.fraction.view();
  Bulk* bulk = place.data();
  reduce_tiles<Sum>(
      flow.tree, flow.tree.finest(), "area at walls",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sum& tally) {
        if (!varies_in(fraction, site)) return;
        block::spread_where(
            [&](int n) {
              return is_near_wall(wetting, forest, Cell<Dim>{&site, n, {}}, kRowsOfSpread);
            },
            [&](int n) {
              const Cell<Dim> cell{&site, n, {}};
              if (is_near_wall(wetting, forest, cell, 1))
                tally.add(0, n, -area_by_gradient(fraction, cell));
              if (is_interfacial(fraction, cell) && fraction[cell] > 0)
                tally.add(0, n, area_in_first_rows(fraction, wetting, forest, cell));
            });
      },
      [=] VELIA_KERNEL(const Sum::Result& totals) { bulk->interface_area += totals.sum(0); });
}

template void correct_area_at_walls(const Flow<2>&, Buffer<Bulk>&);
template void correct_area_at_walls(const Flow<3>&, Buffer<Bulk>&);

}  // namespace velia::VELIA_BACKEND

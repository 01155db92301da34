// Split geometric advection with the dilation term of Weymouth and Yue (2010):
//   f += -(gas out - gas in) / V + c (volume out - volume in) / V,   c = 1 if f > 1/2 at the start.
// Over the sweeps of a step the dilation sums to c div u, so the gas volume is kept exactly.
#include "amr/halo.h"
#include "amr/loops.h"
#include "core/vof/sweep.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The gas fraction of the volume `swept` that leaves a mixed cell through one face.
template <int Dim>
VELIA_DEVICE double leaving(const Sweep<Dim>& sweep, const Forest<Dim>& forest,
                            const Cell<Dim>& donor, int axis, double swept) {
  const Plane<Dim> plane =
      sweep.wetting.tilted(plane_in(sweep.from, *donor.site, donor.index()), forest, donor);
  const double share = lesser(std::abs(swept) * donor.inverse_volume(), 1.0);
  return fraction_in_slab(plane, axis, swept > 0, share, donor.taper());
}

template <int Dim>
VELIA_DEVICE double swept_through(const Sweep<Dim>& sweep, const Face<Dim>& face) {
  return sweep.velocity[face] * (face.area() * sweep.interval);
}

template <int Dim>
VELIA_DEVICE double upwind_fraction(const Sweep<Dim>& sweep, const Face<Dim>& face) {
  return block::blend(sweep.velocity[face] > 0, sweep.from[face.below()], sweep.from[face.above]);
}

/// For a face whose upwind cell is mixed. What enters the domain is like the cell that it enters,
/// unless the side is fed.
template <int Dim>
VELIA_DEVICE double geometric_fraction(const Sweep<Dim>& sweep, const Forest<Dim>& forest,
                                       const Face<Dim>& face) {
  const double swept = swept_through(sweep, face);
  const Cell<Dim> donor = face.above.moved(face.axis, swept > 0 ? -1 : 0);
  const int index = donor.index(face.axis);
  const bool beyond_tile = index < 0 || index == kWidth<Dim>;
  if (swept == 0 || (beyond_tile && forest.ends_at(*donor.site->tile, face.axis, index > 0))) {
    return upwind_fraction(sweep, face);
  }
  return leaving(sweep, forest, donor, face.axis, swept);
}

template <int Axis, int Dim>
VELIA_DEVICE void sweep_tile(const Sweep<Dim>& sweep, const Forest<Dim>& forest,
                             const Site<Dim>& site) {
  constexpr int kLast = kWidth<Dim> - 1;
  constexpr int kStride = stride<Dim>(Axis);
  // The gas fraction of what crosses each cell's low face, and then its high face.
  VELIA_SHARED double crossed[2 * kTileCells];
  double* low = crossed;
  double* high = crossed + kTileCells;
  const auto cell_of = [&](int n) { return Cell<Dim>{&site, n % kTileCells, {}}; };
  spread_cells_short(site, [&](const Cell<Dim>& cell) {
    low[cell.n] = upwind_fraction(sweep, cell.low_face(Axis));
    high[cell.n] = upwind_fraction(sweep, cell.high_face(Axis));
  });
  // Only the last layer's high faces are not also low faces.
  block::spread_where<2>(
      [&](int n) {
        const bool is_repeated = (n >= kTileCells) & (cell_of(n).index(Axis) < kLast);
        return is_mixed(block::zero_if(is_repeated, crossed[n]));
      },
      [&](int n) {
        const Face<Dim> face = cell_of(n).moved(Axis, n / kTileCells).low_face(Axis);
        crossed[n] = geometric_fraction(sweep, forest, face);
        if (n < kTileCells && cell_of(n).index(Axis) > 0) high[n - kStride] = low[n];
      });
  unrolled<2>([&](int end) {
    const Edge edge{side_number(Axis, end == 1)};
    if (!has_bit(sweep.fed_sides, edge.side) || !forest.ends_at(*site.tile, Axis, end == 1)) return;
    block::barrier();
    spread_edge(edge, forest, site, [&](int, const Cell<Dim>& cell) {
      if (edge.outward() * sweep.velocity.component(Axis)[address_of(edge.face(cell).above)] >= 0)
        return;
      (end == 1 ? high : low)[address_of(cell) % kTileCells] =
          sweep.inflow[address_of(edge.ghost(cell))];
    });
  });
  spread_cells_short(site, [&](const Cell<Dim>& cell) {
    const double indicator = sweep.start[cell] > 0.5 ? 1.0 : 0.0;
    const double gained = (low[cell.n] - indicator) * swept_through(sweep, cell.low_face(Axis)) -
                          (high[cell.n] - indicator) * swept_through(sweep, cell.high_face(Axis));
    sweep.to.at(cell) = without_trace(sweep.from[cell] + gained * cell.inverse_volume());
    sweep.crossing.at(cell.low_face(Axis)) = static_cast<float>(low[cell.n]);
  });
  if (!forest.ends_at(*site.tile, Axis, true)) return;
  block::barrier();
  const Edge end{side_number(Axis, true)};
  spread_edge(end, forest, site, [&](int, const Cell<Dim>& cell) {
    sweep.crossing.component(Axis)[address_of(end.ghost(cell))] =
        static_cast<float>(high[address_of(cell) % kTileCells]);
  });
}

/// A tile that has only one fluid in and beside it keeps that, whatever the velocity.
template <int Axis, int Dim>
VELIA_DEVICE bool keeps_one_fluid(const Sweep<Dim>& sweep, const Forest<Dim>& forest,
                                  const Site<Dim>& site) {
  if (forest.ends_at(*site.tile, Axis, false) || forest.ends_at(*site.tile, Axis, true))
    return false;
  const double fluid = sweep.from.in_tile(site.number)[0] > 0.5 ? 1.0 : 0.0;
  const bool varies = any_cell(site, [&](const Cell<Dim>& cell) {
    return (sweep.start.at(cell) != fluid) | (sweep.from[cell.moved(Axis, -1)] != fluid) |
           (sweep.from[cell.moved(Axis, 1)] != fluid);
  });
  if (varies) return false;
  spread_cells(site, [&](const Cell<Dim>& cell) {
    sweep.to.at(cell) = fluid;
    sweep.crossing.at(cell.low_face(Axis)) = static_cast<float>(fluid);
  });
  return true;
}

template <int Axis, int Dim>
void run_sweep(Interface<Dim>& interface, const Sweep<Dim> sweep) {
  const Tree<Dim>& tree = interface.tree;
  const Hosts hosts = interface.hosts;
  const Forest<Dim> forest = tree.view().forest;
  for_each_tile(tree, tree.finest(), "advect interface", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (hosts.is_walled(site.number)) return;
    prefetch(site, sweep.start, sweep.from, sweep.to, sweep.velocity.component(Axis),
             sweep.crossing.component(Axis));
    if (!keeps_one_fluid<Axis>(sweep, forest, site)) sweep_tile<Axis>(sweep, forest, site);
  });
  if (hosts.exist()) sweep_at_walls(interface, sweep, Axis);
  mirror_into(tree, tree.boundaries(forest.finest_level), sweep.to);
}

}  // namespace

template <int Dim>
void advect(Interface<Dim>& interface, FaceView<double> velocity, double interval, int first_axis,
            FaceView<float> crossing) {
  const CellView<double> start = interface.fraction.view();
  Sweep<Dim> sweep{start,
                   start,
                   {},
                   velocity,
                   crossing,
                   interval,
                   interface.wetting(),
                   interface.fed_sides,
                   interface.inflow.view()};
  for (int n = 0; n < Dim; ++n) {
    // The two spare fields alternate, so that the last sweep ends in `earlier`.
    sweep.to = (Dim - n) % 2 == 1 ? interface.earlier.view() : interface.scratch.view();
    with_axis<Dim>((first_axis + n) % Dim,
                   [&](auto axis) { run_sweep<decltype(axis)::kValue>(interface, sweep); });
    const Reach for_next_sweep = interface.hosts.exist() ? kNeighbours : kAround;
    refresh(interface.tree, (n == Dim - 1 ? kColumns : for_next_sweep).in_band(), sweep.to);
    sweep.from = sweep.to;
  }
  refresh(interface.tree, kTouching.in_band(), crossing);
  std::swap(interface.fraction, interface.earlier);
}

template void advect(Interface<2>&, FaceView<double>, double, int, FaceView<float>);
template void advect(Interface<3>&, FaceView<double>, double, int, FaceView<float>);

}  // namespace velia::VELIA_BACKEND

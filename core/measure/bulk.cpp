// The measures that every step takes, in one pass over the leaves.
#include "amr/loops.h"
#include "core/measure/measure.h"
#include "core/vof/band.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The places of the sums, and then of the maxima.
template <int Dim>
struct Slots {
  static constexpr int kVolume = 0;
  static constexpr int kArea = 1;
  static constexpr int kFaults = 2;  ///< Not a number if any velocity is not.
  static constexpr int kSolid = 3;
  static constexpr int kMoment = 4;
  static constexpr int kMomentum = kMoment + Dim;

  static constexpr int kSpeedSquared = 0;
  static constexpr int kCourantRate = 1;
  static constexpr int kNose = 2;
  static constexpr int kThinBand = 3;

  static constexpr int kNearEnds = 4;

  using Sums = Tally<kMomentum + Dim, kNearEnds + Dim>;
};

template <int Dim>
using BulkTally = typename Slots<Dim>::Sums;

/// In the gas, the Courant number counts with the weight `in_gas`.
template <int Dim>
VELIA_DEVICE void add_speeds(const FaceView<double>& velocity, const CellView<double>& fraction,
                             double in_gas, const Point<3>& frame, const Site<Dim>& site,
                             BulkTally<Dim>& tally) {
  spread_cells_short(site, [&](const Cell<Dim>& cell) {
    double speed_squared = 0;
    double rate = 0;
    unrolled<Dim>([&](int axis) {
      const double low = velocity[cell.low_face(axis)];
      const double high = velocity[cell.high_face(axis)];
      speed_squared += square((low + high) / 2 + frame[axis]);
      rate += greater(std::abs(low), std::abs(high)) * cell.inverse_spacing(axis);
    });
    tally.add(Slots<Dim>::kFaults, cell.n, speed_squared);
    tally.raise(Slots<Dim>::kSpeedSquared, cell.n, speed_squared);
    tally.raise(Slots<Dim>::kCourantRate, cell.n,
                rate * block::blend(fraction.at(cell) > 0.5, in_gas, 1.0));
  });
}

/// `open(cell)` is the share that no solid takes.
template <int Dim, class Open>
VELIA_DEVICE void add_body(const FaceView<double>& velocity, const CellView<double>& fraction,
                           double ambient, const Open& open, const Site<Dim>& site,
                           BulkTally<Dim>& tally) {
  spread_cells_short(site, [&](const Cell<Dim>& cell) {
    const double volume = std::abs(fraction[cell] - ambient) * open(cell) * cell.volume();
    tally.add(Slots<Dim>::kVolume, cell.n, volume);
    unrolled<Dim>([&](int axis) {
      tally.add(Slots<Dim>::kMoment + axis, cell.n, volume * cell.centre(axis));
      tally.add(Slots<Dim>::kMomentum + axis, cell.n, volume * mean_at(velocity, cell, axis));
    });
  });
}

template <int Dim, class Open>
VELIA_DEVICE void add_area(const CellView<double>& fraction, const Open& open,
                           const Site<Dim>& site, BulkTally<Dim>& tally) {
  spread_cells_short(site, [&](const Cell<Dim>& cell) {
    tally.add(Slots<Dim>::kArea, cell.n, open(cell) * area_by_gradient(fraction, cell));
  });
}

/// Where a column along x passes from gas to liquid, if it does so around this cell.
template <int Dim>
VELIA_DEVICE double front_in(const CellView<double>& fraction, const Cell<Dim>& cell,
                             double otherwise) {
  constexpr double kNearlyGas = 0.99;
  const auto column = [&](int steps) {
    return fraction.read(*cell.site, shifted(cell.index(), 0, steps));
  };
  if (column(-2) < kNearlyGas) return otherwise;
  return cell.centre(0) + (column(-1) + column(0) + column(1) - 1.5) * cell.spacing(0);
}

template <int Dim>
VELIA_DEVICE void add_interface(const TreeView<Dim>& tree, const CellView<double>& fraction,
                                const Hosts& hosts, const Site<Dim>& site, BulkTally<Dim>& tally) {
  const double start = tree.forest.origin[0];
  spread_interfacial(fraction, hosts, site, [&](const Cell<Dim>& cell) {
    tally.raise(Slots<Dim>::kNose, cell.n, front_in(fraction, cell, start) - start);
    if (is_at_band_edge(tree, site, cell.index())) tally.raise(Slots<Dim>::kThinBand, cell.n, 1);
  });
}

template <int Dim>
VELIA_DEVICE Bulk bulk_of(const typename BulkTally<Dim>::Result& totals,
                          const Forest<Dim>& forest) {
  using Slot = Slots<Dim>;
  Bulk bulk;
  bulk.gas_volume = totals.sum(Slot::kVolume);
  bulk.solid_volume = totals.sum(Slot::kSolid);
  bulk.interface_area = totals.sum(Slot::kArea);
  for (int axis = 0; axis < (forest.axisymmetric ? 1 : Dim) && bulk.gas_volume > 0; ++axis) {
    bulk.centroid[axis] = totals.sum(Slot::kMoment + axis) / bulk.gas_volume;
    bulk.gas_velocity[axis] = totals.sum(Slot::kMomentum + axis) / bulk.gas_volume;
  }
  for (int axis = 0; axis < Dim; ++axis)
    bulk.gas_near_ends[axis] = totals.maximum(Slot::kNearEnds + axis) > 0;
  bulk.nose = forest.origin[0] + totals.maximum(Slot::kNose);
  const double faults = totals.sum(Slot::kFaults);
  bulk.max_speed = std::isfinite(faults) ? std::sqrt(totals.maximum(Slot::kSpeedSquared)) : faults;
  bulk.courant_rate = totals.maximum(Slot::kCourantRate);
  bulk.band_is_thin = totals.maximum(Slot::kThinBand) > 0;
  return bulk;
}

}  // namespace

template <int Dim>
Bulk measure_bulk(const Flow<Dim>& flow, const Point<3>& frame_velocity, Buffer<Bulk>& place) {
  const TreeView<Dim> tree = flow.tree.view();
  const FaceView<double> velocity = flow.velocity.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const Point<3> frame = frame_velocity;
  // With no interface to carry, a gas may outrun the Courant limit as far as it diffuses faster.
  const Fluid& gas = flow.setup.fluids.gas;
  const Fluid& liquid = flow.setup.fluids.liquid;
  constexpr double kLeastWeight = 0.1;
  const bool may_outrun =
      flow.setup.fluids.has_fixed_interface && gas.viscosity > 0 && liquid.density > 0;
  const double in_gas =
      may_outrun ? std::clamp(liquid.viscosity * gas.density / (liquid.density * gas.viscosity),
                              kLeastWeight, 1.0)
                 : 1.0;
  // The gas fraction around the body.
  const double ambient = flow.setup.body_fluid() == kGas ? 0 : 1;
  const Hosts hosts = flow.interface.hosts;
  FlowScalars* scalars = flow.scalars.data();
  Bulk* result = place.data();
  reduce_tiles<BulkTally<Dim>>(
      flow.tree, flow.tree.leaves(), "measure",
      [=] VELIA_KERNEL(const Site<Dim>& site, BulkTally<Dim>& tally) {
        prefetch_both_faces(site, velocity);
        prefetch(site, fraction);
        add_speeds(velocity, fraction, in_gas, frame, site, tally);
        const bool in_band = site.tile->level == tree.forest.finest_level;
        const bool is_walled = hosts.is_walled(site.number);
        const auto whole = [](const Cell<Dim>&) { return 1.0; };
        const auto open = [&](const Cell<Dim>& cell) { return double{hosts.open.at(cell)}; };
        if (is_walled) {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            tally.add(Slots<Dim>::kSolid, cell.n, (1 - open(cell)) * cell.volume());
          });
          if (hosts.contents[site.number] != kHasWall) return;
        }
        if (in_band && varies_in(fraction, site))
          is_walled ? add_area(fraction, open, site, tally)
                    : add_area(fraction, whole, site, tally);
        if (ambient == 0 &&
            !any_cell(site, [&](const Cell<Dim>& cell) { return fraction[cell] > 0; }))
          return;
        is_walled ? add_body(velocity, fraction, ambient, open, site, tally)
                  : add_body(velocity, fraction, ambient, whole, site, tally);
        if (in_band) add_interface(tree, fraction, hosts, site, tally);
        for (int axis = 0; axis < Dim; ++axis) {
          const bool at_end = tree.forest.is_last(*site.tile, axis, false) ||
                              tree.forest.is_last(*site.tile, axis, true);
          if (at_end) tally.raise(Slots<Dim>::kNearEnds + axis, 0, 1);
        }
      },
      [=] VELIA_KERNEL(const typename BulkTally<Dim>::Result& totals) {
        *result = bulk_of(totals, tree.forest);
        result->traffic = scalars->traffic;
        result->velocity = scalars->velocity;
        result->damping_power = scalars->damping_power;
        result->slip_energy = scalars->slip_energy;
        scalars->traffic = {};
      });
  if (flow.interface.angled_sides != 0) correct_area_at_walls(flow, place);
  Bulk bulk = place.read();
  if (ambient == 1) bulk.gas_volume = flow.setup.volume() - bulk.gas_volume;
  bulk.cells = flow.tree.leaf_cells();
  return bulk;
}

template Bulk measure_bulk(const Flow<2>&, const Point<3>&, Buffer<Bulk>&);
template Bulk measure_bulk(const Flow<3>&, const Point<3>&, Buffer<Bulk>&);

}  // namespace velia::VELIA_BACKEND

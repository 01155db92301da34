// Finite volumes on one fluid's part of each cell and face:
//   C V (s' - s) / dt = sum F (s_face - s),
// with the fluxes F that moved the interface, which makes it conservative. It is explicit and
// second order: Hancock's scheme with Koren's slopes.
#include "amr/loops.h"
#include "amr/metric.h"
#include "core/flow/koren.h"
#include "core/physics/transport/transport.h"

namespace velia::VELIA_BACKEND {
namespace {

struct Balance {
  FaceView<float> flux;         ///< Of capacity.
  FaceView<float> smooth_flux;  ///< The part of that which carries a slope.
  CellView<float> gain;
  CellView<float> capacity;  ///< Over the interval.
  /// More than its own volume may pass through a sliver, which then takes the inflow's value: this
  /// is the larger of its capacity and its inflow.
  CellView<float> inertia;
  CellView<float> lead;
};

template <int Dim>
void set_fluxes(Flow<Dim>& flow, const Scalar<Dim> scalar, const FaceView<float> leaks,
                const Balance balance) {
  const int finest_level = flow.tree.layout().finest_level;
  const FaceView<float> aperture = flow.cuts.aperture.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<float> crossing =
      flow.setup.fluids.has_fixed_interface ? aperture : flow.mass_flux.view();
  for_each_tile(
      flow.tree, flow.tree.face_holders(), "scalar fluxes",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        const Metric<Dim> metric(site);
        const int fluid = scalar.fluid;
        const bool in_band = site.tile->level == finest_level && site.tile->kind != TileKind::halo;
        unrolled<Dim>([&](auto axis) {
          const float* crossed =
              (in_band ? crossing : aperture).component(axis).in_tile(site.number);
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const Face<Dim> face = cell.low_face(axis);
            const float area = metric.box * metric.inverse_spacing[axis] * metric.ring(face);
            const auto speed = static_cast<float>(velocity.at(face));
            const float share = share_of(fluid, crossed[cell.n]);
            const float flux = scalar.capacity * speed * area * share;
            // A sliver that holds less than its face lets through has no slope to give.
            const float held =
                share_of(fluid, block::blend(speed > 0, static_cast<float>(fraction[face.below()]),
                                             static_cast<float>(fraction[cell])));
            balance.flux.at(face) = flux;
            balance.smooth_flux.at(face) = block::zero_if(
                face.on_seam(), flux * square(lesser(held / greater(share, 1e-20F), 1.0F)));
          });
        });
        if (scalar.walls.content(site) == kAllFluid) return;
        // A cut cell has no slope either.
        spread_faces(site, [&](const Face<Dim>& face) {
          const WallView& walls = scalar.walls;
          const float least = lesser(walls.open[face.above], walls.open[face.below()]);
          balance.flux.at(face) *= block::zero_if(least == 0, walls.opening.at(face));
          balance.smooth_flux.at(face) = block::zero_if(least < 1, balance.smooth_flux.at(face));
        });
      });
  if (leaks.data == nullptr) return;
  const float capacity = scalar.fluid == kGas ? -scalar.capacity : scalar.capacity;
  for_each_face(flow.tree, flow.tree.finest(), "scalar leaks",
                [=] VELIA_KERNEL(const Face<Dim>& face) {
                  balance.flux.at(face) += capacity * leaks.at(face);
                });
}

/// From the cell `steps - 1` along an axis to the next.
template <int Dim>
VELIA_DEVICE float rise(const CellView<double>& value, const Cell<Dim>& cell, int axis, int steps) {
  return static_cast<float>(value[cell.moved(axis, steps)] - value[cell.moved(axis, steps - 1)]);
}

/// What the upwind cell's slope adds to the flux through a cell's low (0) or high (1) face.
template <int Dim>
VELIA_DEVICE float sloping_flux(const CellView<double>& value, const Balance& balance,
                                const Cell<Dim>& cell, int axis, int side) {
  const float flux = balance.smooth_flux[cell.moved(axis, side).low_face(axis)];
  const float upwind =
      block::blend(flux > 0, rise(value, cell, axis, side - 1), rise(value, cell, axis, side + 1));
  return std::abs(flux) * koren(upwind, rise(value, cell, axis, side));
}

template <int Dim>
void sum_on_cells(Flow<Dim>& flow, const Scalar<Dim> scalar, const Balance balance, float rate) {
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> value = scalar.value;
  for_each_tile(
      flow.tree, flow.tree.leaves(), "scalar balance", [=] VELIA_KERNEL(const Site<Dim>& site) {
        const Metric<Dim> metric(site);
        const int fluid = scalar.fluid;
        const float full = scalar.capacity * metric.box * rate;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          float gain = 0;
          float inflow = 0;
          unrolled<2 * Dim>([&](int side) {
            const int axis = side / 2;
            const int outward = side % 2 == 1 ? 1 : -1;
            const Face<Dim> face = outward > 0 ? cell.high_face(axis) : cell.low_face(axis);
            const float entering = greater(static_cast<float>(-outward) * balance.flux[face], 0.0F);
            const auto excess = static_cast<float>(value[cell.moved(axis, outward)] - value[cell]);
            gain += block::zero_if(face.on_seam(), entering * excess);
            inflow += entering;
          });
          const float capacity =
              full * metric.ring(cell) * static_cast<float>(share_of(fluid, fraction.at(cell)));
          balance.capacity.at(cell) = capacity;
          balance.inertia.at(cell) = greater(capacity, inflow);
          balance.gain.at(cell) = gain;
        });
        if (scalar.walls.content(site) != kAllFluid) {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            float inflow = 0;
            unrolled<Dim>([&](int axis) {
              inflow += greater(balance.flux[cell.low_face(axis)], 0.0F) -
                        lesser(balance.flux[cell.high_face(axis)], 0.0F);
            });
            balance.capacity.at(cell) *= scalar.walls.open.at(cell);
            balance.inertia.at(cell) = greater(balance.capacity.at(cell), inflow);
          });
        }
        // In one loop with the rest, the compiler would not vectorise this.
        unrolled<Dim>([&](auto axis) {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            balance.gain.at(cell) += sloping_flux(value, balance, cell, axis, 0) -
                                     sloping_flux(value, balance, cell, axis, 1);
          });
        });
      });
}

/// What crosses a seam has the upwind cell's value, moved a third of the way to the other level's.
template <int Dim>
void sum_on_seams(const Tree<Dim>& tree, const CellView<double> value, const Balance balance,
                  int axis) {
  for_each_seam(
      tree.queue(), tree.seams(axis), "scalar on seams", [=] VELIA_KERNEL(const Seam<Dim>& seam) {
        const double rise =
            seam.side * seam.gradient(value) * Seam<Dim>::kDistance * seam.fine_spacing;
        for (int part = 0; part < Seam<Dim>::kParts; ++part) {
          const double into_fine = seam.side * balance.flux.component(axis)[seam.fine_face(part)];
          const double fine = value[seam.fine_cell(part)];
          const double carried = fine - (into_fine > 0 ? 2 : 1) * rise / 3;
          balance.gain[seam.fine_cell(part)] += static_cast<float>(into_fine * (carried - fine));
          balance.gain[seam.coarse_cell] -=
              static_cast<float>(into_fine * (carried - value[seam.coarse_cell]));
        }
      });
}

template <int Dim>
void add_inflows(Flow<Dim>& flow, const Scalar<Dim> scalar, const Balance balance) {
  const Forest<Dim> forest = flow.tree.view().forest;
  const CutView cuts = flow.cuts.view();
  for_each_tile(
      flow.tree, flow.tree.leaves(), "scalar's inflow", [=] VELIA_KERNEL(const Site<Dim>& site) {
        spread_edge_cells(
            forest, site, scalar.active_sides, [&](int, const Index<Dim>& index, int side) {
              const double flux =
                  balance.flux.component(side / 2).read(site, shifted(index, side / 2, side % 2));
              const double inflow = side % 2 == 1 ? -flux : flux;
              if (inflow <= 0) return;
              const int address = address_of(site.number, index);
              balance.gain[address] += static_cast<float>(
                  inflow * (scalar.through(cuts, site, index, side).given - scalar.value[address]));
            });
      });
}

/// Moves what the faces carry on to the middle of the interval.
template <int Dim>
void centre_in_time(const Tree<Dim>& tree, const Balance balance) {
  for_each_cell(tree, tree.leaves(), "scalar's lead", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    float outflow = 0;
    unrolled<Dim>([&](int axis) {
      outflow += greater(balance.smooth_flux[cell.high_face(axis)], 0.0F) -
                 lesser(balance.smooth_flux[cell.low_face(axis)], 0.0F);
    });
    const float mass = greater(balance.inertia.at(cell), outflow);
    balance.lead.at(cell) = block::zero_if(mass == 0, balance.gain.at(cell) / (2 * mass));
  });
  refresh(tree, kBeside, balance.lead);
  for_each_cell(tree, tree.leaves(), "carry lead", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    const auto carried = [&](const Face<Dim>& face) {
      return greater(balance.smooth_flux[face], 0.0F) * balance.lead[face.below()] +
             lesser(balance.smooth_flux[face], 0.0F) * balance.lead[face.above];
    };
    float gain = balance.gain.at(cell);
    unrolled<Dim>(
        [&](int axis) { gain += carried(cell.low_face(axis)) - carried(cell.high_face(axis)); });
    const float inertia = balance.inertia.at(cell);
    balance.gain.at(cell) = block::zero_if(inertia == 0, gain / inertia);
  });
}

/// What the faces on the sides carry in, once `centre_in_time` has set the leads.
template <int Dim>
void sum_inflow(Flow<Dim>& flow, const Scalar<Dim> scalar, const Balance balance, double interval,
                Ledger* ledger) {
  using Sum = Tally<1, 0>;
  const Forest<Dim> forest = flow.tree.view().forest;
  const CutView cuts = flow.cuts.view();
  const FaceView<double> velocity = flow.velocity.view();
  reduce_tiles<Sum>(
      flow.tree, flow.tree.leaves(), "sum inflow",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sum& tally) {
        spread_edge_cells(
            forest, site, scalar.active_sides, [&](int n, const Index<Dim>& index, int side) {
              const Index<Dim> face = shifted(index, side / 2, side % 2);
              const double inward = side % 2 == 1 ? -1 : 1;
              // The fluxes of single precision would lose their rounding in each step.
              constexpr double kRounding = 1e-6;
              const double rounded = balance.flux.component(side / 2).read(site, face);
              const double whole = scalar.capacity * velocity.component(side / 2).read(site, face) *
                                   cell_at(site, face).low_face(side / 2).area();
              const double inflow =
                  inward *
                  (std::abs(rounded - whole) < kRounding * std::abs(whole) ? whole : rounded);
              const double smooth =
                  inward * balance.smooth_flux.component(side / 2).read(site, face);
              const int own = address_of(site.number, index);
              tally.add(0, n,
                        inflow > 0 ? inflow * scalar.through(cuts, site, index, side).given
                                   : inflow * scalar.value[own] + smooth * balance.lead[own]);
            });
      },
      [=] VELIA_KERNEL(const Sum::Result& totals) { ledger->inflow = interval * totals.sum(0); });
}

template <int Dim>
VELIA_DEVICE float sum_beside(const CellView<float>& field, const Cell<Dim>& cell) {
  float sum = 0;
  unrolled<2 * Dim>([&](int side) { sum += field[cell.moved(side / 2, side % 2 == 1 ? 1 : -1)]; });
  return sum;
}

/// What a sliver could not hold goes to the same fluid beside it (Chern and Colella 1987).
template <int Dim>
void share_out_excess(const Tree<Dim>& tree, const Balance balance) {
  refresh(tree, kBeside.in_band(), balance.capacity);
  for_each_cell(tree, tree.finest(), "scalar's excess", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    const float excess = balance.inertia.at(cell) - balance.capacity.at(cell);
    const float room = greater(sum_beside(balance.capacity, cell), excess);
    balance.lead.at(cell) = block::zero_if(excess == 0, balance.gain.at(cell) * (excess / room));
  });
  refresh(tree, kBeside.in_band(), balance.lead);
  for_each_cell(tree, tree.finest(), "share out excess", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    balance.gain.at(cell) += sum_beside(balance.lead, cell);
  });
}

}  // namespace

template <int Dim>
void find_carried_change(Transport<Dim>& work, const CarriedScalar<Dim>& scalar, double interval,
                         Ledger* ledger) {
  Flow<Dim>& flow = work.flow;
  const Scalar<Dim> carried = scalar.view(&Field::Part::value);
  const Balance balance{work.flux.view(),     work.smooth_flux.view(), work.carried_change.view(),
                        work.capacity.view(), work.inertia.view(),     work.lead.view()};
  set_fluxes(flow, carried, work.leaks, balance);
  refresh(flow.tree, kBeside, balance.flux, balance.smooth_flux);
  sum_on_cells(flow, carried, balance, static_cast<float>(1 / interval));
  for (int axis = 0; axis < Dim; ++axis) sum_on_seams(flow.tree, carried.value, balance, axis);
  if (carried.active_sides != 0) add_inflows(flow, carried, balance);
  centre_in_time(flow.tree, balance);
  if (ledger != nullptr && carried.active_sides != 0)
    sum_inflow(flow, carried, balance, interval, ledger);
  if (!flow.setup.fluids.has_fixed_interface) share_out_excess(flow.tree, balance);
}

template void find_carried_change(Transport<2>&, const CarriedScalar<2>&, double, Ledger*);
template void find_carried_change(Transport<3>&, const CarriedScalar<3>&, double, Ledger*);

}  // namespace velia::VELIA_BACKEND

// Advection keeps a uniform scalar uniform, whatever the fluxes. So it loses the scalar times their
// divergence, of which the projection leaves a little, and what a sliver or a guest of a solid
// could not pass on. That is measured, and returned in proportion to the values.
#include "amr/loops.h"
#include "core/physics/transport/transport.h"

namespace velia::VELIA_BACKEND {
namespace {

/// A source of volume dilutes the fluid that fills most of its cell.
template <int Dim>
void dilute(Transport<Dim>& work, const Scalar<Dim> scalar, double interval) {
  constexpr double kLeastShare = 0.5;
  const Flow<Dim>& flow = work.flow;
  const CellView<double> earlier = flow.interface.earlier.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const FaceView<double> velocity = flow.velocity.view();
  const CellView<float> carried = work.carried_change.view();
  for_each_cell(flow.tree, flow.tree.leaves(), "dilute", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    const double room = greater(share_of(scalar.fluid, fraction.at(cell)), kLeastShare);
    const double gain = interval * outflow(velocity, cell) * cell.inverse_volume() / room;
    const bool is_other = (earlier.at(cell) > 0.5) != (scalar.fluid == kGas);
    carried.at(cell) -= static_cast<float>(block::zero_if(is_other, gain * scalar.value.at(cell)));
  });
}

}  // namespace

template <int Dim>
void balance_ledger(Transport<Dim>& work, const CarriedScalar<Dim>& scalar, double interval) {
  // Of a scalar that has all but left the domain, the balance is rounding.
  constexpr double kMostShare = 0.01;
  enum Sum { kLoss, kSize, kSums };
  using Sums = Tally<kSums, 0>;
  const Flow<Dim>& flow = work.flow;
  const Scalar<Dim> own = scalar.view(&Field::Part::value);
  if (flow.terms.source != nullptr) dilute(work, own, interval);
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> earlier =
      flow.setup.fluids.has_fixed_interface ? fraction : flow.interface.earlier.view();
  const CellView<float> carried = work.carried_change.view();
  Ledger* ledger = scalar.ledger;
  const double arrears = scalar.arrears;
  reduce_tiles<Sums>(
      flow.tree, flow.tree.leaves(), "balance ledger",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        block::Lanes open = open_shares(own.walls, site);
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const double volume = open[cell.n] * cell.volume();
          const double before = share_of(own.fluid, earlier.at(cell)) * own.value.at(cell);
          const double after =
              share_of(own.fluid, fraction.at(cell)) * (own.value.at(cell) + carried.at(cell));
          tally.add(kLoss, cell.n, volume * (before - after));
          tally.add(kSize, cell.n, volume * std::abs(after));
        });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        const double size = totals.sum(kSize);
        const double lost = totals.sum(kLoss) + ledger->inflow / own.capacity + arrears * size;
        ledger->share = size > 0 ? clamped(lost / size, -kMostShare, kMostShare) : 0.0;
        ledger->returned = ledger->share * size;
      });
  const CellView<double> midway = scalar.part.midway.view();
  for_each_tile(flow.tree, flow.tree.leaves(), "return loss",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  const double share = ledger->share;
                  spread_cells(site, [&](const Cell<Dim>& cell) {
                    const double gain = share * std::abs(own.value.at(cell) + carried.at(cell));
                    own.value.at(cell) += gain;
                    midway.at(cell) += gain;
                  });
                });
}

template void balance_ledger(Transport<2>&, const CarriedScalar<2>&, double);
template void balance_ledger(Transport<3>&, const CarriedScalar<3>&, double);

}  // namespace velia::VELIA_BACKEND

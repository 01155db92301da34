// The flow that evaporation and condensation drive.
#include "amr/loops.h"
#include "core/physics/phase_change/surface.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
void evaporate(PhaseChange<Dim>& change) {
  using Sums = Tally<3, 0>;
  const Flow<Dim>& flow = change.flow;
  const GasState& gas = change.gas();
  const Surface<Dim> surface(change);
  const CellView<float> to_liquid = change.to_liquid.view();
  const CellView<float> to_gas = change.to_gas.view();
  const double gas_volume = 1 / (vapour_density(flow.setup) * gas.compression);
  // Under a fixed interface the liquid keeps its volume.
  const double liquid_volume =
      flow.setup.fluids.has_fixed_interface ? 0.0 : 1 / flow.setup.fluids.liquid.density;
  const double owed_flux = gas.owed_flux;
  VapourTotals* result = change.totals_on_device;
  reduce_tiles<Sums>(
      flow.tree, flow.tree.finest(), "evaporate",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        spread_cells(site,
                     [&](const Cell<Dim>& cell) { to_liquid.at(cell) = to_gas.at(cell) = 0; });
        surface.heated.cuts.spread(site, [&](const Cell<Dim>& cell) {
          const Receivers around = surface.receivers(cell);
          const Evaporation exchange = surface.evaporation(cell, around);
          tally.add(0, cell.n, exchange.mass_flux * surface.heated.cuts.area.at(cell));
          tally.add(1, cell.n, exchange.by_pressure * surface.heated.cuts.area.at(cell));
          tally.add(2, cell.n, std::abs(exchange.mass_flux) * surface.heated.cuts.area.at(cell));
          if (!around.has_both()) return;
          const double rate = (exchange.mass_flux + owed_flux) * surface.heated.cuts.area.at(cell);
          to_liquid.at(cell) = static_cast<float>(-rate * liquid_volume / around.weights[kLiquid]);
          to_gas.at(cell) = static_cast<float>(rate * gas_volume / around.weights[kGas]);
        });
      },
      [=] VELIA_KERNEL(const Sums::Result& totals) {
        result->evaporation = totals.sum(0);
        result->gross_evaporation = totals.sum(2);
        result->evaporation_slope = totals.sum(1);
      });
}

template <int Dim>
VELIA_DEVICE float gathered(const CellView<float>& given, const Cell<Dim>& cell) {
  float sum = 0;
  unrolled<kLinks<Dim>>([&](auto link) {
    constexpr Index<Dim> kDirection = link_direction<Dim>(link);
    sum +=
        static_cast<float>(nearness(kDirection)) * given[Cell<Dim>{cell.site, cell.n, kDirection}];
  });
  return sum;
}

/// Sets the source, and finds what a sealed gas must do about it.
template <int Dim>
void receive(PhaseChange<Dim>& change, double interval) {
  enum Sum { kNet, kIntoGas, kRoom, kVolume, kWarmth, kAirVolume, kSums };
  using Sums = Tally<kSums, 0>;
  const Flow<Dim>& flow = change.flow;
  const GasState gas = change.gas();
  const Surface<Dim> surface(change);
  const CellView<float> to_liquid = change.to_liquid.view();
  const CellView<float> to_gas = change.to_gas.view();
  const CellView<float> source = change.source.view();
  const bool is_sealed = !flow.boundaries.has_outlet();
  const double density = vapour_density(flow.setup);
  VapourTotals* result = change.totals_on_device;
  Squeeze* squeeze = change.squeeze.data();
  refresh(flow.tree, kTouching.in_band(), to_liquid, to_gas);
  reduce_tiles<Sums>(
      flow.tree, flow.tree.leaves(), "receive vapour",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        if (site.tile->level < surface.heated.tree.forest.finest_level) {
          spread_cells(site, [&](const Cell<Dim>& cell) { source.at(cell) = 0; });
        } else {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const double fraction = surface.heated.fraction.at(cell);
            source.at(cell) =
                static_cast<float>(receiving_weight(kLiquid, fraction) * gathered(to_liquid, cell) +
                                   receiving_weight(kGas, fraction) * gathered(to_gas, cell));
          });
        }
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const double fraction = surface.heated.fraction.at(cell);
          tally.add(kNet, cell.n, source.at(cell));
          tally.add(kIntoGas, cell.n, block::zero_if(fraction <= 0.5, double{source.at(cell)}));
          tally.add(kRoom, cell.n, block::zero_if(fraction <= 0.5, cell.volume()));
          tally.add(kVolume, cell.n, fraction * cell.volume());
          tally.add(kWarmth, cell.n, fraction * cell.volume() * surface.heated.gas.at(cell));
        });
        if (!surface.has_air) return;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          tally.add(kAirVolume, cell.n,
                    surface.heated.fraction.at(cell) * cell.volume() * surface.air.at(cell));
        });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        const bool squeezes = is_sealed && totals.sum(kRoom) > 0;
        squeeze->rate = squeezes ? totals.sum(kNet) / totals.sum(kRoom) : 0.0;
        result->gas_growth = totals.sum(kIntoGas) - (squeezes ? totals.sum(kNet) : 0.0);
        result->gas_temperature =
            totals.sum(kVolume) > 0 ? totals.sum(kWarmth) / totals.sum(kVolume) : 0.0;
        result->air_volume = totals.sum(kAirVolume);
        // The flow lags the evaporation by a step, and solves are inexact. So a sealed gas's air is
        // scaled to its known share, by a factor that tends to one as the state becomes steady.
        const double amount = gas.amount + interval * result->evaporation / density;
        const bool scales = gas.air_amount > 0 && result->air_volume > 0;
        squeeze->air_factor =
            scales ? gas.air_amount / amount * totals.sum(kVolume) / result->air_volume : 1.0;
        result->air_volume *= squeeze->air_factor;
      });
}

template <int Dim>
void make_room(PhaseChange<Dim>& change) {
  const Flow<Dim>& flow = change.flow;
  const CellView<double> fraction = flow.interface.fraction.view();
  const bool has_air = change.air != nullptr;
  const CellView<double> air = has_air ? change.air->view() : CellView<double>{};
  const CellView<double> midway = has_air ? change.air->midway() : CellView<double>{};
  const CellView<float> source = change.source.view();
  const Squeeze* squeeze = change.squeeze.data();
  for_each_tile(flow.tree, flow.tree.leaves(), "squeeze gas",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  const double squeezing = squeeze->rate;
                  const double factor = squeeze->air_factor;
                  spread_cells(site, [&](const Cell<Dim>& cell) {
                    source.at(cell) -= static_cast<float>(
                        block::zero_if(fraction.at(cell) <= 0.5, squeezing * cell.volume()));
                  });
                  if (has_air)
                    spread_cells(site, [&](const Cell<Dim>& cell) {
                      const double scale = block::blend(fraction.at(cell) > 0, factor, 1.0);
                      air.at(cell) *= scale;
                      midway.at(cell) *= scale;
                    });
                });
}

}  // namespace

template <int Dim>
void change_phase(PhaseChange<Dim>& change, double interval) {
  evaporate(change);
  receive(change, interval);
  if (!change.flow.boundaries.has_outlet()) make_room(change);
}

// The new volume is pure vapour, but in the cells that receive it, it takes on their air.
template <int Dim>
void dilute_air(PhaseChange<Dim>& change, const PairedField air) {
  const Flow<Dim>& flow = change.flow;
  const Surface<Dim> surface(change);
  const double density = vapour_density(flow.setup);
  for_each_tile(
      flow.tree, flow.tree.finest(), "air on interface", [=] VELIA_KERNEL(const Site<Dim>& site) {
        surface.heated.cuts.spread(site, [&](const Cell<Dim>& cell) {
          const Receivers around = surface.receivers(cell);
          const Evaporation exchange = surface.evaporation(cell, around);
          const double scale = surface.heated.cuts.area.at(cell) / density;
          air.right.at(cell) -=
              static_cast<float>(scale * around.air_fraction * exchange.mass_flux);
          air.matrix.mass.at(cell) += static_cast<float>(
              scale * (around.air_fraction * exchange.by_air + std::abs(exchange.mass_flux)));
        });
      });
}

#define VELIA_INSTANTIATE(Dim)                           \
  template void change_phase(PhaseChange<Dim>&, double); \
  template void dilute_air(PhaseChange<Dim>&, PairedField);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

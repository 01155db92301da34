// The flow that evaporation and condensation drive.
#include "amr/loops.h"
#include "core/physics/phase_change/surface.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
void evaporate(Flow<Dim>& flow, const GasState& gas) {
  using Sums = Tally<3, 0>;
  const Surface<Dim> surface(flow, gas);
  const CellView<float> to_liquid = flow.heat.to_liquid.view();
  const CellView<float> to_gas = flow.heat.to_gas.view();
  const double gas_volume = 1 / (flow.setup.vapour_density() * gas.compression);
  // A held liquid keeps its volume.
  const double liquid_volume =
      flow.setup.fluids.holds_interface ? 0.0 : 1 / flow.setup.fluids.liquid.density;
  const double owed_flux = gas.owed_flux;
  HeatTotals* result = flow.heat.totals.data();
  reduce_tiles<Sums>(
      flow.tree, flow.tree.finest(), "evaporate",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        spread_cells(site,
                     [&](const Cell<Dim>& cell) { to_liquid.at(cell) = to_gas.at(cell) = 0; });
        surface.cuts.spread(site, [&](const Cell<Dim>& cell) {
          const Receivers around = surface.receivers(cell);
          const Exchange exchange = surface.exchange(cell, around);
          tally.add(0, cell.n, exchange.mass_flux * surface.cuts.area.at(cell));
          tally.add(1, cell.n, exchange.by_pressure * surface.cuts.area.at(cell));
          tally.add(2, cell.n, std::abs(exchange.mass_flux) * surface.cuts.area.at(cell));
          if (!around.has_both()) return;
          const double rate = (exchange.mass_flux + owed_flux) * surface.cuts.area.at(cell);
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
void receive(Flow<Dim>& flow, const GasState gas, double interval) {
  enum Sum { kNet, kIntoGas, kRoom, kVolume, kWarmth, kAirVolume, kSums };
  using Sums = Tally<kSums, 0>;
  const Surface<Dim> surface(flow, gas);
  const CellView<float> to_liquid = flow.heat.to_liquid.view();
  const CellView<float> to_gas = flow.heat.to_gas.view();
  const CellView<float> source = flow.heat.source.view();
  const bool is_sealed = !flow.boundaries.has_outflow();
  const double vapour_density = flow.setup.vapour_density();
  HeatTotals* result = flow.heat.totals.data();
  FlowScalars* scalars = flow.scalars.data();
  reduce_tiles<Sums>(
      flow.tree, flow.tree.leaves(), "receive vapour",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        if (site.tile->level < surface.tree.forest.finest_level) {
          spread_cells(site, [&](const Cell<Dim>& cell) { source.at(cell) = 0; });
        } else {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const double fraction = surface.fraction.at(cell);
            source.at(cell) =
                static_cast<float>(receiving_weight(kLiquid, fraction) * gathered(to_liquid, cell) +
                                   receiving_weight(kGas, fraction) * gathered(to_gas, cell));
          });
        }
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const double fraction = surface.fraction.at(cell);
          tally.add(kNet, cell.n, source.at(cell));
          tally.add(kIntoGas, cell.n, block::zero_if(fraction <= 0.5, double{source.at(cell)}));
          tally.add(kRoom, cell.n, block::zero_if(fraction <= 0.5, cell.volume()));
          tally.add(kVolume, cell.n, fraction * cell.volume());
          tally.add(kWarmth, cell.n, fraction * cell.volume() * surface.gas.at(cell));
        });
        if (!surface.has_air) return;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          tally.add(kAirVolume, cell.n,
                    surface.fraction.at(cell) * cell.volume() * surface.air.at(cell));
        });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        const bool squeezes = is_sealed && totals.sum(kRoom) > 0;
        scalars->squeezing = squeezes ? totals.sum(kNet) / totals.sum(kRoom) : 0.0;
        result->gas_growth = totals.sum(kIntoGas) - (squeezes ? totals.sum(kNet) : 0.0);
        result->gas_temperature =
            totals.sum(kVolume) > 0 ? totals.sum(kWarmth) / totals.sum(kVolume) : 0.0;
        result->air_volume = totals.sum(kAirVolume);
        // The flow lags the evaporation by a step, and solves are inexact. So a sealed gas's air is
        // scaled to its known share, by a factor that tends to one as the state becomes steady.
        const double amount = gas.amount + interval * result->evaporation / vapour_density;
        const bool scales = gas.air_amount > 0 && result->air_volume > 0;
        scalars->air_factor =
            scales ? gas.air_amount / amount * totals.sum(kVolume) / result->air_volume : 1.0;
        result->air_volume *= scalars->air_factor;
      });
}

template <int Dim>
void squeeze(Flow<Dim>& flow) {
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> air = flow.heat.scalars[kAir].view();
  const CellView<double> midway = flow.heat.midway[kAir].view();
  const CellView<float> source = flow.heat.source.view();
  const bool has_air = flow.setup.has_air();
  const FlowScalars* scalars = flow.scalars.data();
  for_each_tile(flow.tree, flow.tree.leaves(), "squeeze gas",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  const double squeezing = scalars->squeezing;
                  const double factor = scalars->air_factor;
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
void change_phase(Flow<Dim>& flow, const GasState& gas, double interval) {
  evaporate(flow, gas);
  receive(flow, gas, interval);
  if (!flow.boundaries.has_outflow()) squeeze(flow);
}

template void change_phase(Flow<2>&, const GasState&, double);
template void change_phase(Flow<3>&, const GasState&, double);

}  // namespace velia::VELIA_BACKEND

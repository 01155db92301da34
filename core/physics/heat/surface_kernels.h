// Heat's kernels on the interface, for any law whose `exchange(cell)` balances a cut cell.
#pragma once

#include "amr/loops.h"
#include "core/physics/heat/exchange.h"
#include "core/physics/heat/heat.h"
#include "core/vof/band.h"
#include "gpu/algorithms.h"

namespace velia::VELIA_BACKEND {

/// The cut cells and their midway temperatures. Its own law is that of plain contact.
template <int Dim>
struct HeatedCuts {
  TreeView<Dim> tree;
  CutView cuts;
  CellView<double> fraction;
  CellView<double> liquid;
  CellView<double> gas;
  Vec<double, 2> conductivity;

  explicit HeatedCuts(const Heat<Dim>& heat)
      : tree(heat.flow.tree.view()),
        cuts(heat.flow.cuts.view()),
        fraction(heat.flow.interface.fraction.view()),
        liquid(heat.temperature.midway(kLiquid)),
        gas(heat.temperature.midway(kGas)),
        conductivity{heat.settings.fluids[kLiquid].conductivity,
                     heat.settings.fluids[kGas].conductivity} {}

  [[nodiscard]] VELIA_DEVICE Exchange exchange(const Cell<Dim>& cell) const {
    const Contact contact{{liquid.at(cell), gas.at(cell)},
                          {conductivity[kLiquid] / cuts.depth(kLiquid, cell),
                           conductivity[kGas] / cuts.depth(kGas, cell)}};
    Exchange exchange{};
    exchange.temperature = contact.plain_temperature();
    contact.complete(exchange, 0);
    return exchange;
  }
};

/// Adds the exchange to both fluids' equations.
template <int Dim, class Law>
void add_exchange(Heat<Dim>& heat, const Law law) {
  using Sums = Tally<2, 0>;
  const Flow<Dim>& flow = heat.flow;
  const HeatedCuts<Dim> surface(heat);
  const Vec<PairedField, 2> fluids{heat.work.solver.field(kLiquid), heat.work.solver.field(kGas)};
  const CellView<float> link = heat.work.solver.link();
  HeatTotals* result = heat.totals_on_device;
  reduce_tiles<Sums>(
      flow.tree, flow.tree.finest(), "heat on interface",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        spread_cells(site, [&](const Cell<Dim>& cell) { link.at(cell) = 0; });
        surface.cuts.spread(site, [&](const Cell<Dim>& cell) {
          const Exchange exchange = law.exchange(cell);
          const double area = surface.cuts.area.at(cell);
          link.at(cell) = static_cast<float>(area * exchange.link);
          unrolled<2>([&](int fluid) {
            fluids[fluid].right.at(cell) -= static_cast<float>(area * exchange.heat_loss[fluid]);
            fluids[fluid].matrix.mass.at(cell) +=
                static_cast<float>(area * exchange.conductance[fluid]);
          });
          tally.add(0, cell.n,
                    area * (std::abs(surface.liquid.at(cell) - exchange.temperature) +
                            std::abs(surface.gas.at(cell) - exchange.temperature)));
          tally.add(1, cell.n, area);
        });
      },
      [=] VELIA_KERNEL(const Sums::Result& totals) {
        result->interface_drop = totals.sum(1) > 0 ? totals.sum(0) / totals.sum(1) : 0.0;
      });
}

/// In each interfacial cell.
template <int Dim, class Law>
void set_surface_temperature(const Heat<Dim>& heat, const Law law,
                             const CellView<double> temperature) {
  const HeatedCuts<Dim> surface(heat);
  for_each_tile(heat.flow.tree, heat.flow.tree.finest(), "surface temperature",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  spread_interfacial(surface.fraction, site, [&](const Cell<Dim>& cell) {
                    temperature.at(cell) = surface.cuts.area.at(cell) > 0
                                               ? law.exchange(cell).temperature
                                               : surface.gas.at(cell);
                  });
                });
}

template <int Dim, class Law>
std::vector<SurfaceSample> list_surface_samples(const Heat<Dim>& heat, const Law law) {
  const Flow<Dim>& flow = heat.flow;
  const Tiles band = flow.tree.finest();
  const HeatedCuts<Dim> surface(heat);
  const Buffer<int> addresses(flow.tree.queue(), static_cast<std::size_t>(band.count) * kTileCells);
  int* address = addresses.data();
  for_each_cell(flow.tree, band, "find cut cells", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    const int own = cell.address();
    address[own - band.first * kTileCells] = surface.cuts.area[own] > 0 ? own : -1;
  });
  const int count = drop_negative(flow.tree.queue(), address, static_cast<int>(addresses.size()));
  const Buffer<SurfaceSample> buffer(flow.tree.queue(), count);
  SurfaceSample* samples = buffer.data();
  launch_items(flow.tree.queue(), "sample surface", count, [=] VELIA_KERNEL(int n) {
    const Site<Dim> site = surface.tree.site(address[n] / kTileCells);
    const Cell<Dim> cell{&site, address[n] % kTileCells, {}};
    const Exchange exchange = law.exchange(cell);
    samples[n] = {resized<3>(physical_point(cell, vector_at<Dim>(surface.cuts.middle, address[n]))),
                  resized<3>(vector_at<Dim>(surface.cuts.normal, address[n])),
                  surface.cuts.area[address[n]], exchange.temperature, exchange.mass_flux};
  });
  return buffer.download_whole();
}

}  // namespace velia::VELIA_BACKEND

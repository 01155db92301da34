// Measures of heat: through the sides, and along the interface.
#include "amr/loops.h"
#include "core/physics/heat/scalar.h"
#include "core/physics/phase_change/surface.h"
#include "core/vof/reconstruction.h"
#include "gpu/algorithms.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
void survey_heat(Flow<Dim>& flow) {
  constexpr int kSides = 2 * Dim;
  // The heat, the temperature times the area, and the area of each side; and the rise and the fall.
  using Sums = Tally<3 * kSides, 2>;
  const Forest<Dim> forest = flow.tree.view().forest;
  const CutView cuts = flow.cuts.view();
  const Vec<Scalar<Dim>, 2> fluids{{{flow, kLiquid, flow.heat.midway[kLiquid].view(), 1},
                                    {flow, kGas, flow.heat.midway[kGas].view(), 1}}};
  const CellView<double> fraction = flow.interface.fraction.view();
  const Tiles leaves = flow.tree.leaves();
  HeatTotals* result = flow.heat.totals.data();
  reduce_tiles<Sums>(
      flow.tree, leaves, "survey heat",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        const auto temperature = [&](int address) {
          return block::blend(fraction[address] == 1, fluids[kGas].value[address],
                              fluids[kLiquid].value[address]);
        };
        const double first = temperature(leaves[0] * kTileCells);
        spread_cells(site, [&](const Cell<Dim>& cell) {
          tally.raise(0, cell.n, temperature(cell.address()) - first);
          tally.raise(1, cell.n, first - temperature(cell.address()));
        });
        spread_edge_cells(forest, site, fluids[kLiquid].active_sides,
                          [&](int n, const Index<Dim>& index, int side) {
                            VELIA_KEEP_ROLLED
                            for (int fluid = 0; fluid < 2; ++fluid) {
                              const SideGain passed =
                                  fluids[fluid].through(cuts, site, index, side);
                              tally.add(side, n, passed.gain);
                              tally.add(kSides + side, n, passed.area * passed.surface);
                              tally.add(2 * kSides + side, n, passed.area);
                            }
                          });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        for (int side = 0; side < kSides; ++side) {
          const double area = totals.sum(2 * kSides + side);
          result->heat_flow[side] = totals.sum(side);
          result->wall_temperature[side] = area > 0 ? totals.sum(kSides + side) / area : 0.0;
        }
        result->temperature_range = totals.maximum(0) + totals.maximum(1);
      });
}

template <int Dim>
std::vector<SurfaceSample> sample_surface(const Flow<Dim>& flow, const GasState& gas) {
  const Tiles band = flow.tree.finest();
  const Surface<Dim> surface(flow, gas);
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
    const Exchange exchange = surface.exchange(cell);
    samples[n] = {resized<3>(physical_point(cell, vector_at<Dim>(surface.cuts.middle, address[n]))),
                  resized<3>(vector_at<Dim>(surface.cuts.normal, address[n])),
                  surface.cuts.area[address[n]], exchange.temperature, exchange.mass_flux};
  });
  return buffer.download();
}

#define VELIA_INSTANTIATE(Dim)           \
  template void survey_heat(Flow<Dim>&); \
  template std::vector<SurfaceSample> sample_surface(const Flow<Dim>&, const GasState&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

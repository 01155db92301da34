// The heat that passes the sides and the solids, and the range of the temperature.
#include "amr/loops.h"
#include "core/physics/heat/heat.h"
#include "core/physics/transport/wall_conduction.h"

namespace velia::VELIA_BACKEND {
namespace {

VELIA_DEVICE void set_surface(HeatTotals& totals, int surface, double heat, double warmth,
                              double area) {
  totals.heat_flow[surface] = heat;
  totals.wall_temperature[surface] = area > 0 ? warmth / area : 0.0;
  totals.area[surface] = area;
}

struct CellTemperature {
  CellView<double> fraction;
  CellView<double> liquid;
  CellView<double> gas;
  VELIA_DEVICE double operator()(int address) const {
    return block::blend(fraction[address] == 1, gas[address], liquid[address]);
  }
};

/// That of one cell, which the rise and the fall are counted from.
template <int Dim>
void sample_temperature(const Flow<Dim>& flow, const CellTemperature temperature, double* sample) {
  using Sum = Tally<1, 0>;
  reduce_cells<Sum>(
      flow.tree, flow.tree.first_leaf(), "sample temperature",
      [=] VELIA_KERNEL(const Cell<Dim>& cell, Sum& tally) {
        tally.add(0, cell.n, block::zero_if(cell.n > 0, temperature(cell.address())));
      },
      [=] VELIA_KERNEL(const Sum::Result& totals) { *sample = totals.sum(0); });
}

template <int Dim>
void survey_solid(Heat<Dim>& heat, const Vec<Scalar<Dim>, 2> fluids, int solid) {
  using Sums = Tally<3, 0>;
  const Flow<Dim>& flow = heat.flow;
  const WallView walls = flow.walls.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const double spacing = flow.tree.layout().finest_spacing();
  HeatTotals* result = heat.totals_on_device;
  reduce_tiles<Sums>(
      flow.tree, flow.tree.finest(), "heat of solid",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        if (walls.content(site) != kHasWall) return;
        spread_at_wall(walls, site, [&](const Cell<Dim>& cell) {
          if (walls.solid.at(cell) != solid) return;
          VELIA_KEEP_ROLLED
          for (int fluid = 0; fluid < 2; ++fluid) {
            const SideGain passed = through_wall(fluids[fluid], fraction, cell, spacing);
            tally.add(0, cell.n, passed.gain);
            tally.add(1, cell.n, passed.area * passed.surface);
            tally.add(2, cell.n, passed.area);
          }
        });
      },
      [=] VELIA_KERNEL(const Sums::Result& totals) {
        set_surface(*result, kFirstSolidSurface + solid, totals.sum(0), totals.sum(1),
                    totals.sum(2));
      });
}

}  // namespace

template <int Dim>
void survey_heat(Heat<Dim>& heat) {
  const Flow<Dim>& flow = heat.flow;
  constexpr int kSides = 2 * Dim;
  // The heat, the temperature times the area, and the area of each side; and the rise and the fall.
  using Sums = Tally<3 * kSides, 2>;
  const Forest<Dim> forest = flow.tree.view().forest;
  const CutView cuts = flow.cuts.view();
  const Vec<Scalar<Dim>, 2> fluids{heat.fluids[kLiquid].view(&Field::Part::midway),
                                   heat.fluids[kGas].view(&Field::Part::midway)};
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellTemperature temperature{fraction, fluids[kLiquid].value, fluids[kGas].value};
  HeatTotals* result = heat.totals_on_device;
  FlowScalars* scalars = flow.scalars.data();
  sample_temperature(flow, temperature, &scalars->integral);
  reduce_tiles<Sums>(
      flow.tree, flow.tree.leaves(), "survey heat",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        const double first = scalars->integral;
        if (fluids[kLiquid].walls.content(site) >= 0) return;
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
          set_surface(*result, side, totals.sum(side), totals.sum(kSides + side),
                      totals.sum(2 * kSides + side));
        }
        result->temperature_range = totals.maximum(0) + totals.maximum(1);
      });
  for (int solid = 0; solid < std::ssize(flow.setup.solids); ++solid) {
    if (heat_of(flow.setup.solids[solid]).passes_heat()) survey_solid(heat, fluids, solid);
  }
}

template void survey_heat(Heat<2>&);
template void survey_heat(Heat<3>&);

}  // namespace velia::VELIA_BACKEND

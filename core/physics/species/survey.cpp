// The amounts of a species, and the fluxes and boundary layers at the interface and the walls.
#include "core/case/place_code.h"
#include "core/physics/species/dissolved.h"
#include "core/physics/transport/wall_conduction.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The layer is one of `SpeciesTotals::kLayers`, with two sums and a maximum in the tally.
template <class Sums>
VELIA_DEVICE void add_to_layer(Sums& tally, int layer, int n, double drop, double rise,
                               double place) {
  tally.add(2 * layer, n, drop);
  tally.add(2 * layer + 1, n, rise);
  if (drop < Layer::kFewestCells * rise) tally.raise(layer, n, place);
}

/// A layer whose drop is no more than the errors of the solves is none.
template <class Result>
VELIA_DEVICE Layer layer_of(const Result& totals, int layer, double area, double largest) {
  constexpr double kLeastShare = 1e-3;
  if (totals.sum(2 * layer) + totals.sum(2 * layer + 1) <= kLeastShare * area * largest) return {};
  return {totals.sum(2 * layer), totals.sum(2 * layer + 1), totals.maximum(layer)};
}

template <int Dim>
void survey_fluid(const Dissolved<Dim>& dissolved, int fluid) {
  enum Sum { kAmount, kMidway, kVolume, kSums };
  // Maxima are of positive numbers, so the least size is found by its inverse.
  enum Maximum { kInverse, kRise, kFall, kFault, kMaxima };
  using Sums = Tally<kSums, kMaxima>;
  const Flow<Dim>& flow = dissolved.flow;
  const CellView<double> value = dissolved.field.view(fluid);
  const CellView<double> midway = dissolved.field.midway(fluid);
  const CellView<double> fraction = flow.interface.fraction.view();
  const WallView walls = flow.walls.view();
  const PlaceCode code(flow.setup);
  SpeciesTotals* result = dissolved.totals_on_device;
  reduce_tiles<Sums>(
      flow.tree, flow.tree.leaves(), "survey species",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        block::Lanes open = open_shares(walls, site);
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const double volume = open[cell.n] * cell.volume() * share_of(fluid, fraction.at(cell));
          const double own = block::zero_if(volume == 0, midway.at(cell));
          tally.add(kAmount, cell.n, block::zero_if(volume == 0, volume * value.at(cell)));
          tally.add(kMidway, cell.n, volume * own);
          tally.add(kVolume, cell.n, volume);
          tally.raise(kRise, cell.n, own);
          tally.raise(kFall, cell.n, -own);
          tally.raise(kInverse, cell.n, block::zero_if(volume == 0, 1 / (std::abs(own) + 1e-300)));
        });
        const auto is_wrong = [&](const Cell<Dim>& cell) { return !(value.at(cell) * 0 == 0); };
        if (!any_cell(site, is_wrong)) return;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          tally.raise(kFault, cell.n, block::zero_if(!is_wrong(cell), code(cell.centre())));
        });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        const double volume = totals.sum(kVolume);
        const double rise = totals.maximum(kRise);
        const double fall = totals.maximum(kFall);
        const double nearest_zero =
            rise * fall > 0 || volume == 0 ? 0.0 : 1 / totals.maximum(kInverse);
        result->amount[fluid] = totals.sum(kAmount);
        result->mean[fluid] = volume > 0 ? totals.sum(kMidway) / volume : 0.0;
        result->largest[fluid] = greater(rise, fall);
        result->range[fluid] = greater(rise + fall - nearest_zero, 0.0);
        result->fault = greater(fluid == kLiquid ? 0.0 : result->fault, totals.maximum(kFault));
      });
}

template <int Dim>
void survey_transfer(const Dissolved<Dim>& dissolved) {
  constexpr int kTransfer = 4;
  constexpr int kArea = 5;
  using Sums = Tally<kArea + 1, 2>;
  const Flow<Dim>& flow = dissolved.flow;
  const HenrysLaw law = dissolved.law();
  const bool is_given = dissolved.is_handed_over();
  const CellView<float> given = is_given ? dissolved.given_flux->view() : CellView<float>{};
  const int layers = is_given || dissolved.species.has_fixed_gas ? 1 : 2;
  const PlaceCode code(flow.setup);
  SpeciesTotals* result = dissolved.totals_on_device;
  reduce_tiles<Sums>(
      flow.tree, flow.tree.finest(), "survey transfer",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        law.cuts.spread(site, [&](const Cell<Dim>& cell) {
          const double area = law.cuts.area.at(cell);
          const double flux = is_given ? given.at(cell) : law.conductance(cell) * law.excess(cell);
          tally.add(kTransfer, cell.n, area * flux);
          tally.add(kArea, cell.n, area);
          unrolled<2>([&](int fluid) {
            if (fluid >= layers) return;
            const double slope = (fluid == kLiquid ? flux : -flux) / law.diffusivity[fluid];
            const double surface =
                law.concentration[fluid].at(cell) + slope * law.cuts.depth(fluid, cell);
            add_to_layer(tally, fluid, cell.n, area * std::abs(surface - result->mean[fluid]),
                         area * std::abs(slope) * cell.spacing(0), code(cell.centre()));
          });
        });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        const double area = totals.sum(kArea);
        result->transfer = totals.sum(kTransfer);
        for (int fluid = 0; fluid < 2; ++fluid)
          result->layers[fluid] = layer_of(totals, fluid, area, result->largest[fluid]);
        if (is_given || area == 0) return;
        // The mesh follows one field through both fluids, in the liquid's unit.
        const double in_gas = law.solubility * result->mean[kGas];
        result->range[kLiquid] =
            greater(greater(result->range[kLiquid], law.solubility * result->range[kGas]),
                    std::abs(in_gas - result->mean[kLiquid]));
      });
}

/// For the liquid's layer, on the sides that are closed and on the solids.
template <int Dim>
void survey_walls(const Dissolved<Dim>& dissolved) {
  constexpr int kArea = 2;
  using Sums = Tally<kArea + 1, 1>;
  const Flow<Dim>& flow = dissolved.flow;
  const Scalar<Dim> liquid = dissolved.fluids[kLiquid].view(&Field::Part::midway);
  std::uint32_t sides = liquid.active_sides;
  for (int side = 0; side < 2 * Dim; ++side) {
    if (is_open(flow.setup.boundary.at(side).type)) sides &= ~(1U << side);
  }
  if ((sides == 0 && liquid.solids == nullptr) || liquid.conductivity == 0) return;
  const Forest<Dim> forest = flow.tree.view().forest;
  const CutView cuts = flow.cuts.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const PlaceCode code(flow.setup);
  SpeciesTotals* result = dissolved.totals_on_device;
  reduce_tiles<Sums>(
      flow.tree, flow.tree.leaves(), "survey walls",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        const auto add = [&](int n, const Cell<Dim>& cell, const SideGain& passed, int axis) {
          if (passed.conductance == 0) return;
          tally.add(kArea, n, passed.area);
          add_to_layer(tally, 0, n, passed.area * std::abs(passed.surface - result->mean[kLiquid]),
                       std::abs(passed.gain) * cell.spacing(axis) / liquid.conductivity,
                       code(cell.centre()));
        };
        spread_edge_cells(forest, site, sides, [&](int n, const Index<Dim>& index, int side) {
          add(n, cell_at(site, index), liquid.through(cuts, site, index, side), side / 2);
        });
        if (liquid.solids == nullptr || liquid.walls.content(site) != kHasWall) return;
        spread_at_wall(liquid.walls, site, [&](const Cell<Dim>& cell) {
          add(cell.n, cell, through_wall(liquid, fraction, cell, cell.spacing(0)), 0);
        });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        result->layers[SpeciesTotals::kLayers - 1] =
            layer_of(totals, 0, totals.sum(kArea), result->largest[kLiquid]);
      });
}

}  // namespace

template <int Dim>
void survey_species(const Dissolved<Dim>& dissolved) {
  const bool has_gas = dissolved.flow.setup.has_gas();
  survey_fluid(dissolved, kLiquid);
  if (has_gas) survey_fluid(dissolved, kGas);
  if (has_gas && (dissolved.species.crosses() || dissolved.is_handed_over()))
    survey_transfer(dissolved);
  survey_walls(dissolved);
}

template void survey_species(const Dissolved<2>&);
template void survey_species(const Dissolved<3>&);

}  // namespace velia::VELIA_BACKEND

// Conduction, with what the sides and the interface give:
//   C V (s' - s) / dt = rate(theta s' + (1 - theta) last midway value).
// This is BDF2 for the midway values, and conserves s. It is solved for what it adds to the
// extrapolation, which is also the estimate of the step's error.
#include "amr/loops.h"
#include "amr/metric.h"
#include "amr/seam_fluxes.h"
#include "core/physics/heat/scalar.h"
#include "core/physics/phase_change/surface.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The scalars that are solved for together: one temperature or both, or the air.
struct Group {
  int first;
  int count;
};

struct Member {
  CellView<double> value;
  CellView<double> midway;
  CellView<float> conducted;
  CellView<float> solution;
  int fluid;
};

template <int Dim>
Scalar<Dim> midway_of(Flow<Dim>& flow, int scalar, const Step& step) {
  return {flow, scalar, flow.heat.midway.at(scalar).view(), step.gas.compression};
}

/// Advects a scalar, extrapolates its conduction, and starts its equations with the capacity.
template <int Dim>
void guess(Flow<Dim>& flow, int scalar, const Step& step, const PairedField equations) {
  Heat<Dim>& heat = flow.heat;
  find_carried_change(flow, scalar, step.interface_interval);
  const CellView<double> value = heat.scalars.at(scalar).view();
  const CellView<double> midway = heat.midway.at(scalar).view();
  const CellView<float> carried = heat.carried_change.view();
  const CellView<float> conducted = heat.conducted.at(scalar).view();
  // Under a held interface more than a cell's volume may pass through it, in a gas that outruns the
  // Courant limit too. With the advection's inertia a steady state stays exact.
  const CellView<float> capacity =
      flow.setup.fluids.holds_interface ? heat.inertia.view() : heat.capacity.view();
  const double dt = step.dt + step.coasted;
  const auto scale = static_cast<float>((scalar == kLiquid ? 1 : step.gas.compression) *
                                        step.interface_interval / dt);
  const double reach = step.previous_age > 0 ? dt / (step.lag - step.coasted) : 0.0;
  const double share = step.second_order_implicitness();
  for_each_cell(
      flow.tree, flow.tree.leaves(), "guess scalar", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        const auto change = static_cast<float>(reach * (value.at(cell) - midway.at(cell)));
        value.at(cell) += double{carried.at(cell)} + change;
        midway.at(cell) =
            share * value.at(cell) + (1 - share) * (midway.at(cell) + carried.at(cell));
        conducted.at(cell) = change;
        const float mass = scale * capacity.at(cell);
        equations.matrix.mass.at(cell) = mass / static_cast<float>(share);
        equations.right.at(cell) = -mass * change;
      });
}

template <int Dim>
void set_conductances(Flow<Dim>& flow, const Scalar<Dim> scalar, const EllipticOperator matrix) {
  // The centroids of two slivers may all but touch.
  constexpr float kLeastDistance = 0.2F;
  const Forest<Dim> forest = flow.tree.view().forest;
  const CutView cuts = flow.cuts.view();
  const SideFactors<Dim> insulated{};
  for_each_tile(
      flow.tree, flow.tree.face_holders(), "conductances", [=] VELIA_KERNEL(const Site<Dim>& site) {
        const Metric<Dim> metric(site);
        unrolled<Dim>([&](auto axis) {
          const float first_layer = insulated.first_layer(forest, *site.tile, axis);
          const CellView<float> centroid = cuts.centroid(scalar.fluid).component(axis);
          const float scale =
              scalar.conductivity * metric.box * square(metric.inverse_spacing[axis]);
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const Face<Dim> face = cell.low_face(axis);
            const float distance =
                greater(1 + centroid[cell] - centroid[face.below()], kLeastDistance);
            matrix.conductance.at(face) = block::blend(cell.index(axis) == 0, first_layer, 1.0F) *
                                          scale * metric.ring(face) *
                                          share_of(scalar.fluid, cuts.aperture.at(face)) / distance;
          });
        });
      });
}

template <int Dim>
void add_diffusion(const Tree<Dim>& tree, const CellView<double> value,
                   const PairedField equations) {
  for_each_cell(tree, tree.leaves(), "diffusion", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    float gain = 0;
    unrolled<2 * Dim>([&](int side) {
      const bool high = side % 2 == 1;
      const Face<Dim> face = high ? cell.high_face(side / 2) : cell.low_face(side / 2);
      const auto rise =
          static_cast<float>(value[cell.moved(side / 2, high ? 1 : -1)] - value[cell]);
      gain += block::zero_if(face.on_seam(), equations.matrix.conductance[face] * rise);
    });
    equations.right.at(cell) += gain;
  });
  apply_on_seams(tree, equations.matrix, value, -1, equations.right);
}

template <int Dim>
void add_sides(Flow<Dim>& flow, const Scalar<Dim> scalar, const PairedField equations) {
  const Forest<Dim> forest = flow.tree.view().forest;
  const CutView cuts = flow.cuts.view();
  for_each_tile(
      flow.tree, flow.tree.leaves(), "scalar on sides", [=] VELIA_KERNEL(const Site<Dim>& site) {
        spread_edge_cells(
            forest, site, scalar.active_sides, [&](int, const Index<Dim>& index, int side) {
              const SideGain passed = scalar.through(cuts, site, index, side);
              const int address = address_of(site.number, index);
              equations.right[address] += static_cast<float>(passed.gain);
              equations.matrix.mass[address] += static_cast<float>(passed.conductance);
            });
      });
}

template <int Dim>
void exchange_heat(Flow<Dim>& flow, const GasState& gas) {
  const Surface<Dim> surface(flow, gas);
  const Vec<PairedField, 2> fluids{flow.heat.solver.field(kLiquid), flow.heat.solver.field(kGas)};
  const CellView<float> link = flow.heat.solver.link();
  // New vapour takes on the temperature of the cells that receive it, and the surface pays for
  // that.
  const Fluid& vapour = flow.setup.fluids.gas;
  const double capacity = flow.setup.changes_phase()
                              ? vapour.density * vapour.heat_capacity / flow.setup.vapour_density()
                              : 0.0;
  using Sums = Tally<2, 0>;
  HeatTotals* result = flow.heat.totals.data();
  reduce_tiles<Sums>(
      flow.tree, flow.tree.finest(), "heat on interface",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        spread_cells(site, [&](const Cell<Dim>& cell) { link.at(cell) = 0; });
        surface.cuts.spread(site, [&](const Cell<Dim>& cell) {
          const Receivers around = surface.receivers(cell);
          Exchange exchange = surface.exchange(cell, around);
          exchange.heat_loss[kLiquid] +=
              capacity * exchange.mass_flux * (around.temperature - exchange.temperature);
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

/// The new volume is pure vapour, but in the cells that receive it, it takes on their air.
template <int Dim>
void dilute_air(Flow<Dim>& flow, const GasState& gas) {
  const Surface<Dim> surface(flow, gas);
  const PairedField air = flow.heat.solver.field(0);
  const double vapour_density = flow.setup.vapour_density();
  for_each_tile(
      flow.tree, flow.tree.finest(), "air on interface", [=] VELIA_KERNEL(const Site<Dim>& site) {
        surface.cuts.spread(site, [&](const Cell<Dim>& cell) {
          const Receivers around = surface.receivers(cell);
          const Exchange exchange = surface.exchange(cell, around);
          const double scale = surface.cuts.area.at(cell) / vapour_density;
          air.right.at(cell) -=
              static_cast<float>(scale * around.air_fraction * exchange.mass_flux);
          air.matrix.mass.at(cell) += static_cast<float>(
              scale * (around.air_fraction * exchange.by_air + std::abs(exchange.mass_flux)));
        });
      });
}

/// Adds the solution, and leaves the group's variation among the totals.
template <int Dim>
void finish(Flow<Dim>& flow, const Group group, double share) {
  enum Sum { kWeight, kMean, kSquare, kChange, kSurprise, kSums };
  using Sums = Tally<kSums, 0>;
  Heat<Dim>& heat = flow.heat;
  Vec<Member, 2> members{};
  for (int n = 0; n < group.count; ++n) {
    const int scalar = group.first + n;
    members[n] = {heat.scalars.at(scalar).view(), heat.midway.at(scalar).view(),
                  heat.conducted.at(scalar).view(), heat.solver.field(n).solution,
                  lesser(scalar, kGas)};
  }
  const bool is_air = group.first == kAir;
  const double least = is_air ? 0 : -kUnlimited;
  const double most = is_air ? 1 : kUnlimited;
  const CellView<double> fraction = flow.interface.fraction.view();
  HeatTotals* result = heat.totals.data();
  reduce_tiles<Sums>(
      flow.tree, flow.tree.leaves(), "add to scalar",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        for (int n = 0; n < group.count; ++n) {
          const Member own = members[n];
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const double surprise = own.solution.at(cell) / share;
            const double midway = clamped(own.midway.at(cell) + own.solution.at(cell), least, most);
            const double change = own.conducted.at(cell) + surprise;
            own.value.at(cell) = clamped(own.value.at(cell) + surprise, least, most);
            own.midway.at(cell) = midway;
            own.conducted.at(cell) = static_cast<float>(change);
            const double weight = share_of(own.fluid, fraction.at(cell));
            tally.add(kWeight, cell.n, weight);
            tally.add(kMean, cell.n, weight * midway);
            tally.add(kSquare, cell.n, weight * square(midway));
            tally.add(kChange, cell.n, weight * square(change));
            tally.add(kSurprise, cell.n, weight * square(surprise));
          });
        }
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        // The variance is a difference of squares, and so has half the digits.
        constexpr double kRounding = 1e-7;
        const auto mean = [&](int sum) {
          return totals.sum(sum) / greater(totals.sum(kWeight), 1e-300);
        };
        result->variations[is_air ? 1 : 0] = {
            std::sqrt(greater(mean(kSquare) - square(mean(kMean)), 0.0)), std::sqrt(mean(kChange)),
            std::sqrt(mean(kSurprise)), kRounding * std::abs(mean(kMean))};
      });
}

template <int Dim>
void conduct(Flow<Dim>& flow, const Step& step, const Group group) {
  PairedSolver<Dim>& solver = flow.heat.solver;
  for (int n = 0; n < group.count; ++n) {
    const Scalar<Dim> scalar = midway_of(flow, group.first + n, step);
    set_conductances(flow, scalar, solver.field(n).matrix);
    add_diffusion(flow.tree, scalar.value, solver.field(n));
    if (scalar.active_sides != 0) add_sides(flow, scalar, solver.field(n));
  }
  if (group.count == 2) exchange_heat(flow, step.gas);
  if (group.first == kAir) dilute_air(flow, step.gas);
  // What a solve leaves is a share of the step's own error, and adds up over the steps.
  constexpr double kLoosest = 0.03;
  solver.solve(group.count, std::min(flow.setup.accuracy(), kLoosest));
  finish(flow, group, step.second_order_implicitness());
}

template <int Dim>
void keep_equations(const Tree<Dim>& tree, const PairedField from, const PairedField to) {
  copy_cells(tree, tree.leaves(), from.matrix.mass, to.matrix.mass);
  copy_cells(tree, tree.leaves(), from.right, to.right);
}

}  // namespace

template <int Dim>
void transport(Flow<Dim>& flow, const Step& step) {
  Heat<Dim>& heat = flow.heat;
  // The temperatures' balance at the interface needs the air's guess, so that comes first. Its
  // equations wait in fields that phase change sets anew.
  const PairedField waiting{{heat.to_liquid.view(), {}}, heat.to_gas.view(), {}};
  if (flow.setup.has_air()) guess(flow, kAir, step, waiting);
  const Group fluids{kLiquid, step.has_gas ? 2 : 1};
  for (int fluid = 0; fluid < fluids.count; ++fluid)
    guess(flow, fluid, step, heat.solver.field(fluid));
  conduct(flow, step, fluids);
  if (!flow.setup.has_air()) return;
  keep_equations(flow.tree, waiting, heat.solver.field(0));
  conduct(flow, step, {kAir, 1});
  heat.to_liquid.zero();
  heat.to_gas.zero();
}

template <int Dim>
void centre_midway(Flow<Dim>& flow) {
  for (int scalar = 0; scalar < scalar_count(flow.setup); ++scalar) {
    const CellView<double> midway = flow.heat.midway.at(scalar).view();
    const CellView<float> conducted = flow.heat.conducted.at(scalar).view();
    for_each_cell(
        flow.tree, flow.tree.leaves(), "centre midway",
        [=] VELIA_KERNEL(const Cell<Dim>& cell) { midway.at(cell) -= conducted.at(cell) / 2; });
  }
}

template <int Dim>
void look_ahead_at_heat(Flow<Dim>& flow, double lag, double share) {
  Heat<Dim>& heat = flow.heat;
  // Over half a step a held interface's leaks are no matter.
  if (flow.setup.fluids.holds_interface) flow.force.zero();
  for (int scalar = 0; scalar < scalar_count(flow.setup); ++scalar) {
    if (lag > 0) {
      find_carried_change(flow, scalar, lag);
    } else {
      heat.carried_change.zero();
    }
    const CellView<double> value = heat.scalars.at(scalar).view();
    const CellView<double> midway = heat.midway.at(scalar).view();
    const CellView<double> seen = heat.spares.at(scalar).view();
    const CellView<float> carried = heat.carried_change.view();
    for_each_cell(
        flow.tree, flow.tree.leaves(), "scalar ahead", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
          seen.at(cell) =
              value.at(cell) + carried.at(cell) + share * (value.at(cell) - midway.at(cell));
        });
  }
  fill_scalars(flow, heat.spares);
}

#define VELIA_INSTANTIATE(Dim)                      \
  template void transport(Flow<Dim>&, const Step&); \
  template void centre_midway(Flow<Dim>&);          \
  template void look_ahead_at_heat(Flow<Dim>&, double, double);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

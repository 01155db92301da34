// Conduction, with what the sides and the interface give:
//   C V (s' - s) / dt = rate(theta s' + (1 - theta) last midway value).
// This is BDF2 for the midway values, and conserves s. It is solved for what it adds to the
// extrapolation, which is also the estimate of the step's error.
#include "amr/loops.h"
#include "amr/metric.h"
#include "amr/seam_fluxes.h"
#include "core/physics/transport/wall_conduction.h"

namespace velia::VELIA_BACKEND {
namespace {

struct Member {
  CellView<double> value;
  CellView<double> midway;
  CellView<float> conducted;
  CellView<float> solution;
  int fluid;
  double unit;
};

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
  refresh(tree, kBeside, equations.matrix.conductance);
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
void scale_operator(const Tree<Dim>& tree, const EllipticOperator matrix, float factor) {
  for_each_cell(
      tree, tree.face_holders(), "scale operator", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        matrix.mass.at(cell) *= factor;
        unrolled<Dim>([&](int axis) { matrix.conductance.at(cell.low_face(axis)) *= factor; });
      });
  refresh(tree, kBeside, matrix.conductance);
}

/// Adds the solution, and leaves the group's variation on the device.
template <int Dim>
void finish(Transport<Dim>& work, const Group<Dim>& group, double share) {
  enum Sum { kWeight, kMean, kSquare, kChange, kSurprise, kSums };
  using Sums = Tally<kSums, 0>;
  const Flow<Dim>& flow = work.flow;
  const auto count = static_cast<int>(group.scalars.size());
  Vec<Member, 2> members{};
  for (int n = 0; n < count; ++n) {
    const CarriedScalar<Dim>& scalar = group.scalars[n];
    members[n] = {scalar.part.value.view(), scalar.part.midway.view(),
                  scalar.conducted.view(),  work.solver.field(n).solution,
                  scalar.law.fluid,         n == 0 ? group.ratio : 1.0};
  }
  const double least = group.least;
  const double most = group.most;
  const CellView<double> fraction = flow.interface.fraction.view();
  const WallView walls = flow.walls.view();
  Variation* variation = group.variation;
  reduce_tiles<Sums>(
      flow.tree, flow.tree.leaves(), "add to scalar",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        block::Lanes open = open_shares(walls, site);
        for (int n = 0; n < count; ++n) {
          const Member own = members[n];
          const double inverse = 1 / own.unit;
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const double solution = own.unit * own.solution.at(cell);
            const double surprise = solution / share;
            const double midway = clamped(own.midway.at(cell) + solution, least, most);
            const double change = own.conducted.at(cell) + surprise;
            own.value.at(cell) = clamped(own.value.at(cell) + surprise, least, most);
            own.midway.at(cell) = midway;
            own.conducted.at(cell) = static_cast<float>(change);
            const double weight = open[cell.n] * share_of(own.fluid, fraction.at(cell));
            tally.add(kWeight, cell.n, weight);
            tally.add(kMean, cell.n, weight * (inverse * midway));
            tally.add(kSquare, cell.n, weight * square(inverse * midway));
            tally.add(kChange, cell.n, weight * square(inverse * change));
            tally.add(kSurprise, cell.n, weight * square(inverse * surprise));
          });
        }
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        // The variance is a difference of squares, and so has half the digits.
        constexpr double kRounding = 1e-7;
        const auto mean = [&](int sum) {
          return totals.sum(sum) / greater(totals.sum(kWeight), 1e-300);
        };
        *variation = {std::sqrt(greater(mean(kSquare) - square(mean(kMean)), 0.0)),
                      std::sqrt(mean(kChange)), std::sqrt(mean(kSurprise)),
                      kRounding * std::abs(mean(kMean))};
      });
}

}  // namespace

template <int Dim>
void guess(Transport<Dim>& work, CarriedScalar<Dim>& scalar, const Step& step,
           const PairedField equations) {
  Flow<Dim>& flow = work.flow;
  find_carried_change(work, scalar, step.interface_interval, scalar.ledger);
  if (scalar.ledger != nullptr) balance_ledger(work, scalar, step.interface_interval);
  const CellView<double> value = scalar.part.value.view();
  const CellView<double> midway = scalar.part.midway.view();
  const CellView<float> carried = work.carried_change.view();
  const CellView<float> conducted = scalar.conducted.view();
  // Under a fixed interface more than a cell's volume may pass through it, in a gas that outruns
  // the Courant limit too. With the advection's inertia a steady state stays exact.
  const CellView<float> capacity =
      flow.setup.fluids.has_fixed_interface ? work.inertia.view() : work.capacity.view();
  const double dt = step.dt + step.coasted;
  const auto scale = static_cast<float>((scalar.law.fluid == kLiquid ? 1 : work.compression) *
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
  refresh(flow.tree, kTouching, midway);
}

template <int Dim>
void add_conduction(Transport<Dim>& work, const CarriedScalar<Dim>& scalar,
                    const PairedField equations) {
  const Scalar<Dim> midway = scalar.view(&Field::Part::midway);
  set_conductances(work.flow, midway, equations.matrix);
  if (work.flow.walls.exist()) close_conductances(work.flow, midway, equations.matrix);
  if (midway.solids != nullptr) add_walls(work.flow, midway, equations);
  add_diffusion(work.flow.tree, midway.value, equations);
  if (midway.active_sides != 0) add_sides(work.flow, midway, equations);
}

template <int Dim>
void conduct(Transport<Dim>& work, const Group<Dim>& group, const Step& step) {
  // What a solve leaves is a share of the step's own error, and adds up over the steps.
  constexpr double kLoosest = 0.03;
  if (group.ratio != 1)
    scale_operator(work.flow.tree, work.solver.field(0).matrix, static_cast<float>(group.ratio));
  work.solver.solve(static_cast<int>(group.scalars.size()),
                    std::min(work.flow.setup.accuracy(), kLoosest));
  finish(work, group, step.second_order_implicitness());
  for (const CarriedScalar<Dim>& scalar : group.scalars) {
    refresh(work.flow.tree, kTouching.in_band(), scalar.part.value.view(),
            scalar.part.midway.view());
    if (!work.flow.walls.exist()) continue;
    extend_into_solids(work.flow, scalar.part.value.view());
    extend_into_solids(work.flow, scalar.part.midway.view());
  }
}

template <int Dim>
void centre_midway(Transport<Dim>& work, CarriedScalar<Dim>& scalar, const Step& step) {
  if (step.interface_interval == 0 || step.previous_age > 0) return;
  const CellView<double> midway = scalar.part.midway.view();
  const CellView<float> conducted = scalar.conducted.view();
  for_each_cell(
      work.flow.tree, work.flow.tree.leaves(), "centre midway",
      [=] VELIA_KERNEL(const Cell<Dim>& cell) { midway.at(cell) -= conducted.at(cell) / 2; });
}

template <int Dim>
void extrapolate_for_look(Transport<Dim>& work, CarriedScalar<Dim>& scalar, const Look& look) {
  // Over half a step the leaks are no matter.
  work.leaks = {};
  if (look.lag > 0) {
    find_carried_change(work, scalar, look.lag);
  } else {
    work.carried_change.zero();
  }
  const CellView<double> value = scalar.part.value.view();
  const CellView<double> midway = scalar.part.midway.view();
  const CellView<double> seen = scalar.part.spare.view();
  const CellView<float> carried = work.carried_change.view();
  const double share = look.coasted_share;
  for_each_cell(work.flow.tree, work.flow.tree.leaves(), "scalar ahead",
                [=] VELIA_KERNEL(const Cell<Dim>& cell) {
                  seen.at(cell) = value.at(cell) + carried.at(cell) +
                                  share * (value.at(cell) - midway.at(cell));
                });
}

#define VELIA_INSTANTIATE(Dim)                                                           \
  template void guess(Transport<Dim>&, CarriedScalar<Dim>&, const Step&, PairedField);   \
  template void add_conduction(Transport<Dim>&, const CarriedScalar<Dim>&, PairedField); \
  template void conduct(Transport<Dim>&, const Group<Dim>&, const Step&);                \
  template void centre_midway(Transport<Dim>&, CarriedScalar<Dim>&, const Step&);        \
  template void extrapolate_for_look(Transport<Dim>&, CarriedScalar<Dim>&, const Look&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

// What leaves the domain, and the jump of an interface that goes on beyond an outflow.
#include <numbers>

#include "amr/loops.h"
#include "core/flow/flow.h"
#include "core/flow/jump.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The length of the line in which the interface meets a side, per unit of the side's area.
template <int Dim>
VELIA_DEVICE double line_density(const CellView<double>& fraction, const Site<Dim>& site,
                                 const Index<Dim>& index, int normal) {
  double sum = 0;
  unrolled<Dim>([&](int axis) {
    const double rise = fraction.read(site, shifted(index, axis, 1)) -
                        fraction.read(site, shifted(index, axis, -1));
    if (axis != normal) sum += square(rise * site.inverse_spacing[axis] / 2);
  });
  return std::sqrt(sum);
}

}  // namespace

// A frame that follows a nose is for a bubble that may be longer than the domain. Beyond the
// outflow it goes on straight, so its curvature there is that of its section: 2 pi over the
// perimeter. With the curvature along the film too, nothing would push a bead out of the domain.
// Any other interface that belongs there has its mean curvature on the side, which in a plane is
// none.
template <int Dim>
void survey_exits(Flow<Dim>& flow, const Step& step) {
  enum Sum { kEscaping, kJump, kWeight, kPerimeter, kWrapping };
  using Sums = Tally<kWrapping + Dim, 0>;
  const Forest<Dim> forest = flow.tree.view().forest;
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<float> crossing = flow.mass_flux.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> jump = flow.interface.jump.view();
  std::uint32_t outflows = 0;
  for (int side = 0; side < 2 * Dim; ++side) {
    if (flow.setup.boundary.at(side).type == BoundaryType::outflow) outflows |= 1U << side;
  }
  const Vec<Passages, 2> passages = flow.outlets.passages;
  const CellView<float> curvature = flow.interface.curvature.view();
  const Case& setup = flow.setup;
  const bool goes_straight = setup.frame.follow == Follow::nose && flow.terms.tension == nullptr;
  const bool has_own_level = setup.frame.follow == Follow::nose;
  const double tension = goes_straight ? setup.fluids.surface_tension : 0.0;
  const bool is_bent = !has_own_level && setup.geometry != Geometry::planar;
  const double jump_share = has_own_level ? 1 : 0;
  const double per_curvature = is_bent ? setup.fluids.surface_tension : -tension;
  // With no source, the gas that leaves is the liquid that enters.
  const bool counts_liquid = setup.body_fluid() == kLiquid;
  const double ambient = counts_liquid && flow.terms.source == nullptr ? 1 : 0;
  const double turn = setup.geometry == Geometry::planar ? 0.0 : 2 * std::numbers::pi;
  const double interval = step.interface_interval;
  const Hosts hosts = flow.interface.hosts;
  FlowScalars* scalars = flow.scalars.data();
  reduce_tiles<Sums>(
      flow.tree, flow.tree.leaves(), "survey exits",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        spread_edge_cells(forest, site, ~0U, [&](int n, const Index<Dim>& index, int side) {
          const int axis = side / 2;
          const Index<Dim> face = shifted(index, axis, side % 2);
          const double own = fraction.read(site, index);
          const double gas = site.tile->level == forest.finest_level
                                 ? crossing.component(axis).read(site, face)
                                 : own;
          const double open = hosts.exist() ? hosts.opening.component(axis).read(site, face) : 1.0;
          if (open == 0) return;
          const double area = open * cell_at(site, face).low_face(axis).area();
          const double flux = velocity.component(axis).read(site, face) * area;
          if (!along(forest.periodic, axis))
            tally.add(kEscaping, n, (side % 2 == 1 ? flux : -flux) * (gas - ambient));
          unrolled<Dim>([&](int other) {
            if (forest.periodic[other] && side == side_number(other, false))
              tally.add(kWrapping + other, n, (counts_liquid ? 1 - gas : gas) * flux);
          });
          if (!has_bit(outflows, side) || site.tile->level < forest.finest_level) return;
          const int address = address_through(site.links, index);
          if (passages[kLiquid].passing(address) != nullptr ||
              passages[kGas].passing(address) != nullptr)
            return;
          const double weight = own * (1 - own);
          tally.add(kJump, n,
                    weight * (jump_share * jump[address] + per_curvature * curvature[address]));
          tally.add(kWeight, n, weight);
          tally.add(kPerimeter, n, area * line_density(fraction, site, index, axis));
        });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        scalars->traffic.escaped = interval * totals.sum(kEscaping);
        for (int axis = 0; axis < Dim; ++axis)
          scalars->traffic.wrapped[axis] = interval * totals.sum(kWrapping + axis);
        const auto over = [&](double value, Sum sum) {
          return totals.sum(sum) > 0 ? value / totals.sum(sum) : 0.0;
        };
        scalars->exit_jump = over(totals.sum(kJump), kWeight) + over(tension * turn, kPerimeter);
      });
}

template void survey_exits(Flow<2>&, const Step&);
template void survey_exits(Flow<3>&, const Step&);

}  // namespace velia::VELIA_BACKEND

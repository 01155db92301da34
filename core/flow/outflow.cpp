// Where fluid may leave the domain.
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
template <int Dim>
void survey_exits(Flow<Dim>& flow, const Step& step) {
  enum Sum { kEscaping, kJump, kWeight, kPerimeter, kWrapping };
  using Sums = Tally<kWrapping + Dim, 0>;
  const Forest<Dim> forest = flow.tree.view().forest;
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<float> crossing = flow.mass_flux.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> jump = flow.interface.jump.view();
  const std::uint32_t outflows = flow.boundaries.outflows();
  const CellView<float> curvature = flow.interface.curvature.view();
  const Case& setup = flow.setup;
  const bool goes_straight = setup.frame.follow == Follow::nose && flow.terms.tension == nullptr;
  const double tension = goes_straight ? setup.fluids.surface_tension : 0.0;
  const double turn = setup.geometry == Geometry::planar ? 0.0 : 2 * std::numbers::pi;
  const double interval = step.interface_interval;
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
          const double area = cell_at(site, face).low_face(axis).area();
          const double flux = velocity.component(axis).read(site, face) * area;
          if (!along(forest.periodic, axis))
            tally.add(kEscaping, n, side % 2 == 1 ? gas * flux : -gas * flux);
          unrolled<Dim>([&](int other) {
            if (forest.periodic[other] && side == side_number(other, false))
              tally.add(kWrapping + other, n, gas * flux);
          });
          if (!has_bit(outflows, side) || site.tile->level < forest.finest_level) return;
          const double weight = own * (1 - own);
          tally.add(kJump, n,
                    weight * (jump.read(site, index) - tension * curvature.read(site, index)));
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

// The face on the outflow moves like the one inside it, but for the difference between their
// pressure gradients. That ties the pressure to zero in the liquid, and to the jump in the gas.
template <int Dim>
void predict_outflow(Flow<Dim>& flow, const Step& step, const Pass<Dim>& pass) {
  const double dt = step.dt;
  const double relaxation = step.relaxation;
  const double jump_share = pass.is_increment ? 0 : 1;
  const Forest<Dim> forest = flow.tree.view().forest;
  const FaceView<double> velocity = pass.velocity;
  const CellView<double> pressure = pass.pressure;
  const CellView<float> content = flow.content.view();
  const CellView<float> damping = flow.damping.view();
  const Mixture mixture(flow.setup.fluids);
  const std::uint32_t outflows = flow.boundaries.outflows();
  const FlowScalars* scalars = flow.scalars.data();
  for_each_tile(
      flow.tree, flow.tree.leaves(), "predict outflow", [=] VELIA_KERNEL(const Site<Dim>& site) {
        spread_edge_cells(forest, site, outflows, [&](int, const Index<Dim>& index, int side) {
          const int axis = side / 2;
          const int outward = side % 2 == 1 ? 1 : -1;
          const auto excess = [&](const Index<Dim>& cell) {
            return pressure.read(site, cell) -
                   jump_share * scalars->exit_jump * content.read(site, cell);
          };
          const double inverse = along(site.inverse_spacing, axis);
          const double push =
              (3 * excess(index) - excess(shifted(index, axis, -outward))) * inverse;
          const float fraction = content.read(site, index);
          // Any less, and the viscous part of the pressure correction would overshoot here.
          constexpr double kStiffness = 12;
          const double viscosity = mixture.viscosity(fraction) + damping.read(site, index);
          const double resistance = mixture.density(fraction) / dt +
                                    relaxation * mixture.viscosity(fraction) +
                                    kStiffness * viscosity * square(inverse);
          const Index<Dim> face = shifted(index, axis, side % 2);
          const CellView<double> component = velocity.component(axis);
          component[address_through(site.links, face)] =
              component.read(site, shifted(face, axis, -outward)) + outward * push / resistance;
        });
      });
}

template void survey_exits(Flow<2>&, const Step&);
template void survey_exits(Flow<3>&, const Step&);
template void predict_outflow(Flow<2>&, const Step&, const Pass<2>&);
template void predict_outflow(Flow<3>&, const Step&, const Pass<3>&);

}  // namespace velia::VELIA_BACKEND

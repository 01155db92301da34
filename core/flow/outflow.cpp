// Where fluid may leave the domain.
#include "amr/loops.h"
#include "core/flow/flow.h"
#include "core/flow/jump.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
void survey_exits(Flow<Dim>& flow, const Step& step) {
  using Sums = Tally<3 + Dim, 0>;
  const Forest<Dim> forest = flow.tree.view().forest;
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<float> crossing = flow.mass_flux.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> jump = flow.interface.jump.view();
  const std::uint32_t outflows = flow.boundaries.outflows();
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
          const double flux =
              velocity.component(axis).read(site, face) * cell_at(site, face).low_face(axis).area();
          if (!along(forest.periodic, axis))
            tally.add(0, n, side % 2 == 1 ? gas * flux : -gas * flux);
          unrolled<Dim>([&](int other) {
            if (forest.periodic[other] && side == side_number(other, false))
              tally.add(3 + other, n, gas * flux);
          });
          const double weight = has_bit(outflows, side) ? own * (1 - own) : 0.0;
          tally.add(1, n, weight * jump.read(site, index));
          tally.add(2, n, weight);
        });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        scalars->traffic.escaped = interval * totals.sum(0);
        for (int axis = 0; axis < Dim; ++axis)
          scalars->traffic.wrapped[axis] = interval * totals.sum(3 + axis);
        scalars->exit_jump = totals.sum(2) > 0 ? totals.sum(1) / totals.sum(2) : 0.0;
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

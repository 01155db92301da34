// div(grad x / rho) = div u, then u -= grad x / rho and p += x / dt - 3/2 (mu + beta) div u.
// The last term (Timmermans, Minev and van de Vosse 1996) is what corrects p in a creeping flow.
#include "amr/loops.h"
#include "amr/metric.h"
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
void set_operator(Flow<Dim>& flow, const Mixture inertia) {
  SideFactors<Dim> sides{};
  for (int side = 0; side < 2 * Dim; ++side) {
    sides.factors[side] = has_bit(flow.boundaries.outflows(), side) ? SideFactors<Dim>::kDirichlet
                                                                    : SideFactors<Dim>::kNeumann;
  }
  const Forest<Dim> forest = flow.tree.view().forest;
  const EllipticOperator matrix = flow.solver.matrix();
  const CellView<float> content = flow.content.view();
  for_each_tile(flow.tree, flow.tree.face_holders(), "pressure operator",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  const Metric<Dim> metric(site);
                  spread_cells(site, [&](const Cell<Dim>& cell) { matrix.mass.at(cell) = 0; });
                  unrolled<Dim>([&](auto axis) {
                    const float first_layer = sides.first_layer(forest, *site.tile, axis);
                    const float scale = metric.box * square(metric.inverse_spacing[axis]);
                    spread_cells(site, [&](const Cell<Dim>& cell) {
                      const Face<Dim> face = cell.low_face(axis);
                      const float factor = block::blend(cell.index(axis) == 0, first_layer, 1.0F);
                      matrix.conductance.at(face) = factor * scale * metric.ring(face) /
                                                    inertia.density(mean_at(content, face));
                    });
                  });
                });
}

template <int Dim>
void set_source(Flow<Dim>& flow, bool viscous) {
  const FaceView<double> velocity = flow.velocity.view();
  const CellView<double> pressure = flow.pressure.view();
  const CellView<float> residual = flow.solver.residual();
  const CellView<float> content = flow.content.view();
  const CellView<float> damping = flow.damping.view();
  const CellView<float> source = flow.heat.source.view();
  const bool has_source = flow.setup.changes_phase();
  const Mixture mixture(flow.setup.fluids);
  for_each_tile(
      flow.tree, flow.tree.leaves(), "divergence", [=] VELIA_KERNEL(const Site<Dim>& site) {
        spread_cells(site, [&](const Cell<Dim>& cell) {
          residual.at(cell) = static_cast<float>(-outflow(velocity, cell));
        });
        if (has_source)
          spread_cells(site, [&](const Cell<Dim>& cell) { residual.at(cell) += source.at(cell); });
        if (!viscous) return;
        // The viscous operator resists expansion with between 4/3 and 2 times the viscosity.
        constexpr float kStiffness = 1.5F;
        const Metric<Dim> metric(site);
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const float viscosity =
              kStiffness * (mixture.viscosity(content.at(cell)) + damping.at(cell));
          pressure.at(cell) += viscosity * (residual.at(cell) / (metric.box * metric.ring(cell)));
        });
      });
}

/// The fluxes are the operator's own, so the divergence left is exactly the solve's residual.
template <int Dim>
void correct(Flow<Dim>& flow, double inverse_dt) {
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<float> conductance = flow.solver.matrix().conductance;
  const CellView<double> impulse = flow.solver.solution();
  const CellView<double> pressure = flow.pressure.view();
  for_each_tile(
      flow.tree, flow.tree.face_holders(), "correct velocity",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        spread_cells(site, [&](const Cell<Dim>& cell) {
          pressure.at(cell) += inverse_dt * impulse.at(cell);
        });
        unrolled<Dim>([&](auto axis) {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const Face<Dim> face = cell.low_face(axis);
            const double flux = conductance.at(face) * (impulse[face.below()] - impulse[cell]);
            velocity.at(face) += block::zero_if(face.on_seam(), flux) / (face.area() + 1e-300);
          });
        });
      });
  for_each_seam(flow.tree.queue(), flow.tree.seams(), "correct seams",
                [=] VELIA_KERNEL(const Seam<Dim>& seam) {
                  const CellView<double> component = velocity.component(seam.axis);
                  const auto fluxes = seam.fluxes(conductance.component(seam.axis), impulse);
                  for (int part = 0; part < Seam<Dim>::kParts; ++part) {
                    const double change = seam.side * fluxes[part] / seam.area;
                    component[seam.fine_face(part)] += change / seam.share(part);
                    component[seam.coarse_face] += change;
                  }
                });
}

}  // namespace

template <int Dim>
Convergence project(Flow<Dim>& flow, const Projection& projection) {
  // One solve gains five digits at most.
  constexpr int kMostSolves = 3;
  Goal goal;
  goal.small_enough = flow.setup.solver.tolerance * projection.speed;
  goal.singular = !flow.boundaries.has_outflow();
  goal.expected_iterations = flow.iterations[Dim];
  if (flow.setup.solver.tolerance < Goal::kDeepestReduction) goal.light_iterations = 0;
  set_operator(flow, projection.inertia);
  flow.solver.prepare();
  const auto solve = [&](bool viscous) {
    set_source(flow, viscous);
    const Convergence convergence = flow.solver.solve(goal);
    // The gas volume changes by the divergence summed over the cells that are mostly gas.
    flow.solver.cancel_residual_in(flow.interface.fraction.view());
    correct(flow, projection.dt > 0 ? 1 / projection.dt : 0.0);
    return convergence;
  };
  Convergence result = solve(projection.viscous);
  flow.iterations[Dim] = result.iterations;
  for (int n = 1; n < kMostSolves && goal.small_enough > 0 && result.norm > goal.small_enough;
       ++n) {
    const Convergence further = solve(false);
    result.norm = further.norm;
    result.iterations += further.iterations;
  }
  return result;
}

template Convergence project(Flow<2>&, const Projection&);
template Convergence project(Flow<3>&, const Projection&);

}  // namespace velia::VELIA_BACKEND

// The second half of a pass: div(R grad x) = div u, then u -= R grad x and
// p += x - c theta (mu + beta) div u, where the mobility R is the speed that a unit force gives.
// The last term (Cahouet and Chabard 1988) is what corrects p in a creeping flow.
#include "amr/loops.h"
#include "amr/metric.h"
#include "core/flow/flow.h"
#include "core/flow/wall_terms.h"

namespace velia::VELIA_BACKEND {
namespace {

/// A face's mobility, from the resistance of each fluid.
struct MixedMobility {
  Mixture resistance;
  CellView<float> content;

  template <int Dim>
  VELIA_DEVICE float operator()(const Face<Dim>& face) const {
    return 1 / resistance.density(mean_at(content, face));
  }
};

/// Likewise, with the friction of the solids' walls. That is zero on all tiles but the leaves.
struct WalledMobility {
  Mixture resistance;
  CellView<float> content;
  CellView<float> friction;
  float implicitness;

  template <int Dim>
  VELIA_DEVICE float operator()(const Face<Dim>& face) const {
    const float fraction = mean_at(content, face);
    const float least = lesser(friction[face.above], friction[face.below()]);
    const float wave = block::blend(least == 0, 2.0F, 1.0F) * mean_at(friction, face);
    return 1 /
           (resistance.density(fraction) + implicitness * resistance.viscosity(fraction) * wave);
  }
};

/// From the resistance of the leaves' cells, which is zero on all other tiles.
struct MeasuredMobility {
  CellView<float> resistance;

  template <int Dim>
  VELIA_DEVICE float operator()(const Face<Dim>& face) const {
    const float above = resistance[face.above];
    const float below = resistance[face.below()];
    return block::zero_if(above + below == 0,
                          block::blend(lesser(above, below) == 0, 1.0F, 2.0F) / (above + below));
  }
};

template <int Dim, class Mobility>
void set_operator(Flow<Dim>& flow, const Mobility mobility) {
  SideFactors<Dim> sides{};
  for (int side = 0; side < 2 * Dim; ++side) {
    sides.factors[side] = has_bit(flow.boundaries.outlets(), side) ? SideFactors<Dim>::kDirichlet
                                                                   : SideFactors<Dim>::kNeumann;
  }
  const Forest<Dim> forest = flow.tree.view().forest;
  const EllipticOperator matrix = flow.solver.matrix();
  for_each_tile(flow.tree, flow.tree.face_holders(), "pressure operator",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  const Metric<Dim> metric(site);
                  prefetch(site, matrix.mass, matrix.conductance);
                  spread_cells(site, [&](const Cell<Dim>& cell) { matrix.mass.at(cell) = 0; });
                  unrolled<Dim>([&](auto axis) {
                    const float first_layer = sides.first_layer(forest, *site.tile, axis);
                    const float scale = metric.box * square(metric.inverse_spacing[axis]);
                    spread_cells_short(site, [&](const Cell<Dim>& cell) {
                      const Face<Dim> face = cell.low_face(axis);
                      const float factor = block::blend(cell.index(axis) == 0, first_layer, 1.0F);
                      matrix.conductance.at(face) =
                          factor * scale * metric.ring(face) * mobility(face);
                    });
                  });
                });
  close_pressure_operator(flow);
  if (flow.outlets.has_impedance) impede_outlets(flow);
}

/// `stiffness` multiplies the viscosity in the pressure's correction.
template <int Dim>
void set_source(Flow<Dim>& flow, const Pass<Dim>& pass, float stiffness) {
  const FaceView<double> velocity = pass.velocity;
  const CellView<double> pressure = pass.pressure;
  const CellView<float> residual = flow.solver.residual();
  const ViscosityView<Dim> viscosity = flow.viscosity.view();
  const CellView<float> damping = flow.damping.view();
  const bool has_source = flow.terms.source != nullptr && !pass.is_increment;
  const CellView<float> source = has_source ? flow.terms.source->view() : CellView<float>{};
  const WallView walls = flow.walls.view();
  const CellView<float> friction = flow.wall_friction.view();
  const bool slides = walls.sliding.data != nullptr && !pass.is_increment;
  for_each_tile(
      flow.tree, flow.tree.leaves(), "divergence", [=] VELIA_KERNEL(const Site<Dim>& site) {
        prefetch_both_faces(site, velocity);
        prefetch(site, residual, pressure, viscosity.points.component(0), damping);
        if (const int content = walls.content(site); content == kAllFluid) {
          spread_cells_short(site, [&](const Cell<Dim>& cell) {
            residual.at(cell) = static_cast<float>(-outflow(velocity, cell));
          });
        } else if (content == kHasWall && slides) {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            residual.at(cell) = static_cast<float>(sliding_outflow(walls, cell) -
                                                   open_outflow(walls, velocity, cell));
          });
        } else {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            residual.at(cell) = static_cast<float>(
                block::zero_if(content >= 0, -open_outflow(walls, velocity, cell)));
          });
        }
        if (has_source)
          spread_cells(site, [&](const Cell<Dim>& cell) { residual.at(cell) += source.at(cell); });
        if (stiffness == 0) return;
        const Metric<Dim> metric(site);
        const auto rise = [&](const Cell<Dim>& cell) {
          return stiffness * (viscosity.in(cell) + damping.at(cell)) *
                 (residual.at(cell) / (metric.box * metric.ring(cell)));
        };
        if (walls.content(site) == kHasWall && walls.slip.exists()) {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            pressure.at(cell) += slipping_confinement(walls, friction, cell) * rise(cell);
          });
        } else if (walls.content(site) == kHasWall) {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            pressure.at(cell) += confinement(walls, cell) * rise(cell);
          });
        } else {
          spread_cells(site, [&](const Cell<Dim>& cell) { pressure.at(cell) += rise(cell); });
        }
      });
}

/// The fluxes are the operator's own, so the divergence left is exactly the solve's residual.
template <int Dim>
void correct(Flow<Dim>& flow, const Pass<Dim>& pass) {
  const FaceView<double> velocity = pass.velocity;
  const CellView<double> pressure = pass.pressure;
  const FaceView<float> conductance = flow.solver.matrix().conductance;
  const CellView<double> change = flow.solver.solution();
  refresh(flow.tree, kBeside, change);
  for_each_tile(
      flow.tree, flow.tree.face_holders(), "correct velocity",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        prefetch_around(site, change);
        prefetch(site, pressure);
        spread_cells(site, [&](const Cell<Dim>& cell) { pressure.at(cell) += change.at(cell); });
        unrolled<Dim>([&](auto axis) {
          prefetch_component(site, axis, conductance, velocity);
          spread_cells_short(site, [&](const Cell<Dim>& cell) {
            const Face<Dim> face = cell.low_face(axis);
            const double flux = conductance.at(face) * (change[face.below()] - change[cell]);
            velocity.at(face) += block::zero_if(face.on_seam(), flux) * face.inverse_area();
          });
        });
      });
  for_each_seam(flow.tree.queue(), flow.tree.seams(), "correct seams",
                [=] VELIA_KERNEL(const Seam<Dim>& seam) {
                  const CellView<double> component = velocity.component(seam.axis);
                  const auto fluxes = seam.fluxes(conductance.component(seam.axis), change);
                  for (int part = 0; part < Seam<Dim>::kParts; ++part) {
                    const double gained = seam.side * fluxes[part] / seam.area;
                    component[seam.fine_face(part)] += gained / seam.share(part);
                    component[seam.coarse_face] += gained;
                  }
                });
  correct_at_walls(flow, pass);
  refresh(flow.tree, kBeside, velocity);
}

}  // namespace

template <int Dim>
void prepare_pressure_solve(Flow<Dim>& flow, const Mixture& resistance, double implicitness) {
  if (flow.walls.exist()) {
    set_operator(flow, WalledMobility{resistance, flow.content.view(), flow.wall_friction.view(),
                                      static_cast<float>(implicitness)});
  } else {
    set_operator(flow, MixedMobility{resistance, flow.content.view()});
  }
  flow.solver.prepare();
}

template <int Dim>
Convergence project(Flow<Dim>& flow, const Projection& projection, const Pass<Dim>& pass) {
  // One solve gains five digits at most.
  constexpr int kMostSolves = 3;
  // Viscosity resists a short wave of expansion with 4/3 to 2 times mu, and a whole drop's with
  // 2/3. Over twice that, passes would overshoot more and more.
  constexpr double kStiffness = 1.25;
  const auto stiffness = static_cast<float>(kStiffness * projection.implicitness);
  if (pass.resistance.data != nullptr) {
    set_operator(flow, MeasuredMobility{pass.resistance});
    flow.solver.prepare();
  } else {
    prepare_pressure_solve(flow, projection.resistance, projection.implicitness);
  }
  if (pass.is_linear) {
    // What one cycle leaves, the next pass would take for a strain in the stiffer fluid.
    constexpr int kCycles = 2;
    Convergence convergence{};
    for (; convergence.iterations < kCycles; ++convergence.iterations) {
      set_source(flow, pass, convergence.iterations == 0 ? stiffness : 0.0F);
      flow.solver.estimate();
      correct(flow, pass);
    }
    extend_pressure(flow, pass.pressure);
    return convergence;
  }
  Goal goal;
  goal.small_enough = flow.setup.solver.tolerance * projection.speed;
  goal.has_holes = flow.walls.exist();
  goal.singular = !flow.boundaries.has_outlet();
  if (flow.setup.solver.tolerance < Goal::kDeepestReduction) goal.light_iterations = 0;
  const auto solve = [&](float viscous_share) {
    set_source(flow, pass, viscous_share);
    const Convergence convergence = flow.solver.solve(goal);
    // A fluid's volume changes by the divergence summed over the cells that mostly hold it.
    flow.solver.cancel_residual_in(flow.interface.fraction.view(), flow.setup.body_fluid() == kGas);
    correct(flow, pass);
    return convergence;
  };
  Convergence result = solve(stiffness);
  for (int n = 1; n < kMostSolves && goal.small_enough > 0 && result.norm > goal.small_enough;
       ++n) {
    const Convergence further = solve(0);
    result.norm = further.norm;
    result.iterations += further.iterations;
  }
  extend_pressure(flow, pass.pressure);
  return result;
}

template void prepare_pressure_solve(Flow<2>&, const Mixture&, double);
template void prepare_pressure_solve(Flow<3>&, const Mixture&, double);
template Convergence project(Flow<2>&, const Projection&, const Pass<2>&);
template Convergence project(Flow<3>&, const Projection&, const Pass<3>&);

}  // namespace velia::VELIA_BACKEND

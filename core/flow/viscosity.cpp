// The implicit part of the momentum balance: (rho / dt - div (mu + beta) grad) du = force.
//
// The operator acts on an increment, so it decides stability but no steady state. It may therefore
// leave out what couples the components, and treat each one's faces as the cells of a scalar solve.
#include <algorithm>

#include "amr/loops.h"
#include "amr/metric.h"
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
SideFactors<Dim> side_factors(const Boundaries<Dim>& boundaries, int component) {
  // The explicit wall stress comes from a parabola, which is half as stiff again as a line.
  constexpr float kNoSlip = 3;
  SideFactors<Dim> sides{};
  for (int number = 0; number < 2 * Dim; ++number) {
    const bool high = number % 2 == 1;
    const Side<Dim>& side = boundaries.side(number / 2, high);
    if (number / 2 != component) {
      sides.factors[number] = side.sets_velocity() ? kNoSlip : SideFactors<Dim>::kNeumann;
    } else if (side.type != BoundaryType::outflow) {
      // The high boundary's face is one spacing beyond the last unknown. The low one's is the first
      // unknown, a dummy between two doubled conductances, which in series make one.
      sides.factors[number] = high ? 1 : 2;
    }
  }
  return sides;
}

template <int Axis, int Dim>
void set_up(Flow<Dim>& flow, float dt, float added_inertia) {
  const Forest<Dim> forest = flow.tree.view().forest;
  const SideFactors<Dim> sides = side_factors(flow.boundaries, Axis);
  const EllipticOperator matrix = flow.solver.matrix();
  const CellView<float> residual = flow.solver.residual();
  const CellView<float> force = flow.force.view().component(Axis);
  const CellView<float> content = flow.content.view();
  const CellView<float> damping = flow.damping.view();
  const Mixture mixture(flow.setup.fluids);
  for_each_tile(
      flow.tree, flow.tree.face_holders(), "viscous operator",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        const Metric<Dim> metric(site);
        const bool has_dummies = forest.ends_at(*site.tile, Axis, false);
        unrolled<Dim>([&](auto direction) {
          const float first_layer = sides.first_layer(forest, *site.tile, direction);
          const float second_layer =
              direction == Axis && has_dummies ? greater(first_layer, 1.0F) : 1.0F;
          const float scale = metric.box * square(metric.inverse_spacing[direction]);
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const Face<Dim> face = cell.low_face(Axis);
            float viscosity = 0;
            if (direction == Axis) {
              viscosity = 2 * (mixture.viscosity(content[face.below()]) + damping[face.below()]) *
                          metric.ring(face.below());
            } else {
              viscosity = (mixture.viscosity(mean_at_edge(content, face, direction)) +
                           mean_at_edge(damping, face, direction)) *
                          metric.ring(cell, 0);
            }
            const int layer = cell.index(direction);
            const float factor =
                block::blend(layer == 0, first_layer, block::blend(layer == 1, second_layer, 1.0F));
            matrix.conductance.at(cell.low_face(direction)) = factor * scale * viscosity;
          });
        });
        if (site.tile->kind != TileKind::leaf) return;
        const int dummy_layer = has_dummies ? 0 : -1;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const Face<Dim> face = cell.low_face(Axis);
          const float fraction = mean_at(content, face);
          float resistance =
              (mixture.density(fraction) + added_inertia * mixture.viscosity(fraction)) / dt *
              metric.ring(face);
          if (Dim == 2 && Axis == 1)
            resistance +=
                2 * (mixture.viscosity(fraction) + mean_at(damping, face)) * metric.hoop(face);
          matrix.mass.at(cell) = metric.box * resistance;
          residual.at(cell) = block::zero_if(cell.index(Axis) == dummy_layer, force.at(cell));
        });
      });
}

/// The explicit stress was that of a velocity halfway to the extrapolated one.
VELIA_DEVICE double extrapolated(double velocity, float strained) {
  return 2 * double{strained} - velocity;
}

template <int Dim>
void add_solution(Flow<Dim>& flow, int axis) {
  const CellView<double> velocity = flow.velocity.view().component(axis);
  const CellView<float> strained = flow.strained.view().component(axis);
  const CellView<double> increment = flow.solver.solution();
  for_each_cell(
      flow.tree, flow.tree.leaves(), "add increment", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        velocity.at(cell) = extrapolated(velocity.at(cell), strained.at(cell)) + increment.at(cell);
      });
}

}  // namespace

template <int Dim>
int accelerate(Flow<Dim>& flow, const Step& step) {
  // An error here is an error in a small increment, and the next step's residual corrects it.
  constexpr double kLoosening = 500;
  constexpr double kLoosest = 0.1;
  Goal goal;
  goal.reduction =
      std::clamp(kLoosening * flow.setup.solver.tolerance, Goal::kDeepestReduction, kLoosest);

  int total = 0;
  for (int axis = 0; axis < Dim; ++axis) {
    with_axis<Dim>(axis, [&](auto known) {
      set_up<decltype(known)::kValue>(flow, static_cast<float>(step.dt),
                                      static_cast<float>(step.added_inertia));
    });
    flow.solver.prepare();
    goal.expected_iterations = flow.iterations[axis];
    flow.iterations[axis] = flow.solver.solve(goal).iterations;
    total += flow.iterations[axis];
    add_solution(flow, axis);
  }
  return total;
}

template <int Dim>
void accelerate_freely(Flow<Dim>& flow, double dt, const Mixture& inertia) {
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<float> strained = flow.strained.view();
  const FaceView<float> force = flow.force.view();
  const CellView<float> content = flow.content.view();
  const Mixture mixture = inertia;
  for_each_face(flow.tree, flow.tree.leaves(), "accelerate",
                [=] VELIA_KERNEL(const Face<Dim>& face) {
                  const double mass = mixture.density(mean_at(content, face)) * face.volume();
                  velocity.at(face) = extrapolated(velocity.at(face), strained.at(face)) +
                                      block::zero_if(mass == 0, dt * force.at(face) / mass);
                });
}

template int accelerate(Flow<2>&, const Step&);
template int accelerate(Flow<3>&, const Step&);
template void accelerate_freely(Flow<2>&, double, const Mixture&);
template void accelerate_freely(Flow<3>&, double, const Mixture&);

}  // namespace velia::VELIA_BACKEND

// The first half of a pass: (rho / dt - theta div (mu + beta) grad) du = force.
//
// The operator acts on an increment, so it decides how fast passes converge but not to what. It may
// therefore leave out what couples the components, and treat each one's faces as the cells of a
// scalar solve.
#include <algorithm>

#include "amr/loops.h"
#include "amr/metric.h"
#include "core/flow/flow.h"
#include "core/flow/stiffness.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The explicit wall stress comes from a parabola, which is half as stiff again as a line.
constexpr float kNoSlip = 3;

template <int Dim>
SideFactors<Dim> side_factors(const Boundaries<Dim>& boundaries, int component) {
  SideFactors<Dim> sides{};
  for (int number = 0; number < 2 * Dim; ++number) {
    const bool high = number % 2 == 1;
    const Side<Dim>& side = boundaries.side(number / 2, high);
    if (number / 2 != component) {
      sides.factors[number] = side.sets_velocity() ? kNoSlip : SideFactors<Dim>::kNeumann;
    } else if (!is_outlet(side.type)) {
      // The high boundary's face is one spacing beyond the last unknown. The low one's is the first
      // unknown, a dummy between two doubled conductances, which in series make one.
      sides.factors[number] = high ? 1 : 2;
    }
  }
  return sides;
}

template <int Axis, int Dim>
void set_up(Flow<Dim>& flow, const Step& step, double relaxation) {
  const Forest<Dim> forest = flow.tree.view().forest;
  const SideFactors<Dim> sides = side_factors(flow.boundaries, Axis);
  const EllipticOperator matrix = flow.solver.matrix();
  const CellView<float> residual = flow.solver.residual();
  const CellView<float> force = flow.force.view().component(Axis);
  const CellView<float> content = flow.content.view();
  const CellView<float> damping = flow.damping.view();
  const int damped_level = step.damping > 0 ? forest.finest_level : -1;
  const ViscosityView<Dim> viscosity = flow.viscosity.view();
  const Mixture mixture(flow.setup.fluids);
  const auto inverse_dt = static_cast<float>(1 / step.dt);
  const auto implicitness = static_cast<float>(step.implicitness);
  // Where all the fluid floats, this keeps the operator of a creeping flow from being singular.
  const auto wave =
      static_cast<float>(relaxation + (flow.floats[Axis] ? longest_wave(flow.setup) : 0.0));
  for_each_tile(
      flow.tree, flow.tree.face_holders(), "viscous operator",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        const Metric<Dim> metric(site);
        prefetch(site, matrix.conductance, matrix.mass, residual, force, content);
        unrolled<Dim>([&](int direction) {
          prefetch(site, viscosity.points.component(direction == Axis ? 0 : Axis + direction));
        });
        const bool has_dummies = forest.ends_at(*site.tile, Axis, false);
        const bool is_damped = site.tile->level == damped_level;
        unrolled<Dim>([&](auto direction) {
          const float first_layer = sides.first_layer(forest, *site.tile, direction);
          const float second_layer =
              direction == Axis && has_dummies ? greater(first_layer, 1.0F) : 1.0F;
          const float scale = implicitness * metric.box * square(metric.inverse_spacing[direction]);
          const auto conductance = [&](const auto& field, const Cell<Dim>& cell) {
            const int layer = cell.index(direction);
            const float factor =
                block::blend(layer == 0, first_layer, block::blend(layer == 1, second_layer, 1.0F));
            return factor * scale * stiffness_of(field, metric, cell.low_face(Axis), direction);
          };
          spread_cells_short(site, [&](const Cell<Dim>& cell) {
            matrix.conductance.at(cell.low_face(direction)) = conductance(viscosity, cell);
          });
          if (!is_damped) return;
          spread_cells(site, [&](const Cell<Dim>& cell) {
            matrix.conductance.at(cell.low_face(direction)) += conductance(damping, cell);
          });
        });
        if (site.tile->kind != TileKind::leaf) return;
        const int dummy_layer = has_dummies ? 0 : -1;
        spread_cells_short(site, [&](const Cell<Dim>& cell) {
          const Face<Dim> face = cell.low_face(Axis);
          float resistance =
              (mixture.density(mean_at(content, face)) * inverse_dt + wave * viscosity.on(face)) *
              metric.ring(face);
          if (Dim == 2 && Axis == 1) {
            resistance += 2 * implicitness * (viscosity.on(face) + mean_at(damping, face)) *
                          metric.hoop(face);
          }
          matrix.mass.at(cell) = metric.box * resistance;
          residual.at(cell) = block::zero_if(cell.index(Axis) == dummy_layer, force.at(cell));
        });
      });
}

template <int Dim>
void add_solution(Flow<Dim>& flow, const CellView<double> velocity) {
  const CellView<double> increment = flow.solver.solution();
  for_each_cell(
      flow.tree, flow.tree.leaves(), "add increment",
      [=] VELIA_KERNEL(const Cell<Dim>& cell) { velocity.at(cell) += increment.at(cell); });
}

}  // namespace

// The slip length is a resistance in series with that of the cell. Coarse levels halve a side's
// conductance but keep a mass, so what would be left of it on the coarsest goes into the mass.
template <int Dim>
void let_slip(Flow<Dim>& flow, const Edge edge, double side_factor) {
  const double slip = side_factor * flow.setup.boundary.at(edge.side).slip_length;
  if (slip == 0) return;
  const double width = flow.setup.domain.size[edge.axis()];
  const EllipticOperator matrix = flow.solver.matrix();
  for_each_edge_cell(
      flow.tree, flow.tree.leaves(), edge, "let slip", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        float& conductance =
            matrix.conductance.component(edge.axis())[address_of(edge.face(cell).above)];
        const double spacing = cell.spacing(edge.axis());
        const double lasting = conductance * spacing / (slip + width);
        conductance = static_cast<float>(conductance * spacing / (slip + spacing) - lasting);
        matrix.mass[address_of(cell)] += static_cast<float>(lasting);
      });
}

template <int Dim>
int accelerate(Flow<Dim>& flow, const Step& step, const Pass<Dim>& pass) {
  // An error here is an error in a small increment, and the next residual corrects it.
  constexpr double kLoosening = 1000;
  constexpr double kLoosest = 0.1;
  Goal goal;
  goal.reduction =
      std::clamp(kLoosening * flow.setup.solver.tolerance, Goal::kDeepestReduction, kLoosest);

  int total = 0;
  for (int axis = 0; axis < Dim; ++axis) {
    with_axis<Dim>(axis, [&](auto known) {
      set_up<decltype(known)::kValue>(flow, step, pass.is_linear ? 0.0 : step.relaxation);
    });
    for (int side = 0; side < 2 * Dim; ++side) {
      if (side / 2 != axis) let_slip(flow, {side}, kNoSlip);
    }
    close_viscous_operator(flow, step, axis);
    flow.solver.prepare();
    if (pass.is_linear) {
      flow.solver.estimate();
      add_solution(flow, pass.velocity.component(axis));
      ++total;
    } else {
      goal.onto = pass.velocity.component(axis);
      total += flow.solver.solve(goal).iterations;
    }
  }
  return total;
}

template <int Dim>
void accelerate_freely(Flow<Dim>& flow, const Mixture& resistance) {
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<float> force = flow.force.view();
  const CellView<float> content = flow.content.view();
  const Mixture mixture = resistance;
  for_each_face(flow.tree, flow.tree.leaves(), "accelerate",
                [=] VELIA_KERNEL(const Face<Dim>& face) {
                  const double drag = mixture.density(mean_at(content, face)) * face.volume();
                  velocity.at(face) += block::zero_if(drag == 0, force.at(face) / drag);
                });
}

template void let_slip(Flow<2>&, Edge, double);
template void let_slip(Flow<3>&, Edge, double);
template int accelerate(Flow<2>&, const Step&, const Pass<2>&);
template int accelerate(Flow<3>&, const Step&, const Pass<3>&);
template void accelerate_freely(Flow<2>&, const Mixture&);
template void accelerate_freely(Flow<3>&, const Mixture&);

}  // namespace velia::VELIA_BACKEND

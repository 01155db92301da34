// The flow through the outlets. A face on one moves like the face inside it, but for the difference
// between the pressure's forces on them. That ties the pressure inside to the one on the side.
#include "amr/loops.h"
#include "core/flow/flow.h"
#include "core/flow/jump.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Those two forces, outwards and per unit volume.
struct Pushes {
  double on_side;
  double inside;
};

template <int Dim>
struct OutletForces {
  OutletForces(const Flow<Dim>& flow, const Edge side, const Pass<Dim>& pass)
      : edge(side),
        pressure(pass.pressure),
        given(flow.pressure.view()),
        fraction(flow.interface.fraction.view()),
        jump(flow.interface.jump.view()),
        share(pass.is_increment ? 0 : 1) {}

  VELIA_DEVICE Pushes operator()(const Cell<Dim>& cell) const {
    const int own = address_of(cell);
    const int inner = address_of(edge.inward(cell, 1));
    InterfacialMean mean;
    mean.add(jump[own], fraction[own], jump[own] != 0);
    mean.add(jump[inner], fraction[inner], jump[inner] != 0);
    const double inverse = cell.inverse_spacing(edge.axis());
    const double across = share * mean.value() * (fraction[own] - fraction[inner]);
    return {2 * (pressure[own] - share * given[address_of(edge.ghost(cell))]) * inverse,
            (pressure[inner] - pressure[own] + across) * inverse};
  }

  Edge edge;
  CellView<double> pressure;
  CellView<double> given;
  CellView<double> fraction;
  CellView<double> jump;
  double share;  ///< Of all that is given.
};

template <int Dim>
void predict_on(Flow<Dim>& flow, const Edge edge, const Pass<Dim>& pass, const Mixture inertia,
                double stiffness) {
  const OutletForces<Dim> forces(flow, edge, pass);
  const CellView<double> velocity = pass.velocity.component(edge.axis());
  const CellView<double> previous = flow.previous.view().component(edge.axis());
  const CellView<float> lead = flow.lead.view().component(edge.axis());
  const CellView<float> content = flow.content.view();
  const CellView<float> damping = flow.damping.view();
  const Mixture mixture(flow.setup.fluids);
  const CellView<float> varying = flow.varying_viscosity();
  const bool has_impedance = flow.outlets.has_impedance;
  const CellView<float> impedance =
      has_impedance ? flow.outlets.impedance.view() : CellView<float>{};
  for_each_edge_cell(
      flow.tree, flow.tree.leaves(), edge, "predict outlet",
      [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        const int own = address_of(cell);
        const double spacing = cell.spacing(edge.axis());
        const float viscosity =
            varying.data != nullptr ? varying[own] : mixture.viscosity(content[own]);
        const double viscous = stiffness * (viscosity + damping[own]) / square(spacing);
        const double on_side = inertia.density(content[own]) + viscous;
        const double inside =
            inertia.density((content[own] + content[address_of(edge.inward(cell, 1))]) / 2) +
            viscous;
        const Pushes pushes = forces(cell);
        const int face = address_of(edge.face(cell).above);
        double speed = velocity[address_of(edge.inward(edge.face(cell).above, 1))] +
                       edge.outward() * (pushes.on_side / on_side - pushes.inside / inside);
        if (has_impedance) {
          const double impeded = impedance[address_of(edge.ghost(cell))];
          const double before = forces.share * (previous[face] + lead[face]);
          speed += (before - speed) * impeded / (impeded + on_side * spacing / 2);
        }
        velocity[face] = speed;
      });
}

template <int Dim>
void measure_lag(Flow<Dim>& flow, const Edge edge) {
  using Sums = Tally<2, 0>;
  const OutletForces<Dim> forces(flow, edge, own_pass(flow));
  const CellView<float> conductance = flow.solver.matrix().conductance.component(edge.axis());
  FlowScalars* scalars = flow.scalars.data();
  reduce_edge_cells<Sums>(
      flow.tree, flow.tree.leaves(), edge, "measure lag",
      [=] VELIA_KERNEL(int n, const Cell<Dim>& cell, Sums& tally) {
        const Pushes pushes = forces(cell);
        const double spacing = cell.spacing(edge.axis());
        const double weight = conductance[address_of(edge.face(cell).above)] * spacing;
        tally.add(0, n, weight * (pushes.inside - pushes.on_side) * spacing / 2);
        tally.add(1, n, weight);
      },
      [=] VELIA_KERNEL(const Sums::Result& totals) {
        scalars->pressure_lag[edge.side] = totals.sum(0) / totals.sum(1);
      });
}

template <int Dim>
void add_lag_to_source(Flow<Dim>& flow, const Edge edge) {
  const CellView<float> conductance = flow.solver.matrix().conductance.component(edge.axis());
  const CellView<float> residual = flow.solver.residual();
  const FlowScalars* scalars = flow.scalars.data();
  for_each_edge_cell(flow.tree, flow.tree.leaves(), edge, "source of lag",
                     [=] VELIA_KERNEL(const Cell<Dim>& cell) {
                       residual[address_of(cell)] +=
                           conductance[address_of(edge.face(cell).above)] *
                           static_cast<float>(scalars->pressure_lag[edge.side]);
                     });
}

}  // namespace

template <int Dim>
void predict_outlets(Flow<Dim>& flow, const Step& step, const Pass<Dim>& pass, bool is_free) {
  // Any less, and the viscous part of the pressure correction would overshoot here.
  constexpr double kStiffness = 12;
  const Case::Fluids& fluids = flow.setup.fluids;
  const auto slowed = [&](const Fluid& fluid) {
    return Fluid{fluid.density / step.dt + step.relaxation * fluid.viscosity, fluid.viscosity};
  };
  const Mixture inertia =
      is_free ? estimated_resistance(flow.setup, step)
              : Mixture(slowed(fluids.liquid), slowed(fluids.gas), fluids.viscosity_mean);
  for (int side = 0; side < 2 * Dim; ++side) {
    if (has_bit(flow.boundaries.outlets(), side))
      predict_on(flow, {side}, pass, inertia, is_free ? 0 : kStiffness);
  }
}

template <int Dim>
void impede_outlets(Flow<Dim>& flow) {
  const CellView<float> impedance = flow.outlets.impedance.view();
  for (int side = 0; side < 2 * Dim; ++side) {
    if (!has_bit(flow.boundaries.outlets(), side)) continue;
    const Edge edge{side};
    const CellView<float> conductance = flow.solver.matrix().conductance.component(edge.axis());
    for_each_edge_cell(flow.tree, flow.tree.leaves(), edge, "impede outlet",
                       [=] VELIA_KERNEL(const Cell<Dim>& cell) {
                         float& own = conductance[address_of(edge.face(cell).above)];
                         const auto area = static_cast<float>(edge.face(cell).area());
                         own /= 1 + own * impedance[address_of(edge.ghost(cell))] / area;
                       });
  }
}

// A pass would take many steps to carry a side's new pressure into a viscous fluid. So its mean
// change is added first, as a solution of the projection's own equation.
template <int Dim>
void follow_side_pressures(Flow<Dim>& flow, const Step& step) {
  constexpr double kReduction = 1e-4;
  prepare_pressure_solve(flow, estimated_resistance(flow.setup, step), step.implicitness);
  const CellView<float> residual = flow.solver.residual();
  for_each_cell(flow.tree, flow.tree.leaves(), "clear source",
                [=] VELIA_KERNEL(const Cell<Dim>& cell) { residual.at(cell) = 0; });
  for (int side = 0; side < 2 * Dim; ++side) {
    if (flow.setup.boundary.at(side).type != BoundaryType::pressure) continue;
    measure_lag(flow, {side});
    add_lag_to_source(flow, {side});
  }
  flow.solver.solve(
      {.reduction = kReduction, .has_holes = flow.walls.exist(), .onto = flow.pressure.view()});
}

#define VELIA_INSTANTIATE(Dim)                                                    \
  template void predict_outlets(Flow<Dim>&, const Step&, const Pass<Dim>&, bool); \
  template void impede_outlets(Flow<Dim>&);                                       \
  template void follow_side_pressures(Flow<Dim>&, const Step&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

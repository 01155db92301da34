// What resists a smooth pressure gradient: one over the speed R that a unit force gives, from
//   (rho / dt - theta div mu grad) R = 1.
// That is rho / dt where inertia rules, and Poiseuille's law in any duct or film.
#include <algorithm>
#include <numbers>

#include "amr/loops.h"
#include "amr/metric.h"
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {
namespace {

/// A lower bound on k^2, where mu k^2 u is the friction on a slow flow u along the domain.
double duct_friction(const Case& setup) {
  double friction = longest_wave(setup);
  if (!setup.solids.empty()) return friction;  // `wall_friction` has that of the sides too.
  for (int axis = 0; axis < setup.dimensions(); ++axis) {
    const bool low = setup.boundary_type(axis, false) == BoundaryType::wall;
    const bool high = setup.boundary_type(axis, true) == BoundaryType::wall;
    // Poiseuille's law between two walls, in a tube, and beside one wall.
    const bool tube = setup.boundary_type(axis, false) == BoundaryType::axis;
    const double factor = low && high ? 12 : (tube && high ? 8 : (low || high ? 3 : 0));
    // Slip adds 3 L / R to the flow in a channel of half-width R, and 4 L / R in a tube.
    const double slip = std::max(setup.boundary.at(side_number(axis, false)).slip_length,
                                 setup.boundary.at(side_number(axis, true)).slip_length);
    const double width = setup.domain.size[axis];
    const double gain = (low && high ? 6 : (tube ? 4 : 3)) * slip / width;
    friction = std::max(friction, factor / square(width) / (1 + gain));
  }
  return friction;
}

Mixture resistance_with(const Case::Fluids& fluids, const Step& step, double wave) {
  const auto resisting = [&](const Fluid& fluid) {
    return Fluid{fluid.density / step.dt + step.implicitness * wave * fluid.viscosity,
                 fluid.viscosity};
  };
  return {resisting(fluids.liquid), resisting(fluids.gas), fluids.viscosity_mean};
}

/// In place of the flow's own, for what follows from the walls alone.
struct UnitViscosity {
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE float on(const Face<Dim>& /*face*/) const {
    return 1;
  }
};

template <int Dim, class Viscosity>
void set_up(Flow<Dim>& flow, const Viscosity viscosity, const Mixture least, float implicitness) {
  SideFactors<Dim> sides{};
  for (int side = 0; side < 2 * Dim; ++side) {
    const bool is_wall = flow.setup.boundary.at(side).type == BoundaryType::wall;
    sides.factors[side] = is_wall ? SideFactors<Dim>::kDirichlet : SideFactors<Dim>::kNeumann;
  }
  const Forest<Dim> forest = flow.tree.view().forest;
  const EllipticOperator matrix = flow.solver.matrix();
  const CellView<float> residual = flow.solver.residual();
  const CellView<float> content = flow.content.view();
  for_each_tile(
      flow.tree, flow.tree.face_holders(), "response operator",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        const Metric<Dim> metric(site);
        unrolled<Dim>([&](auto axis) {
          const float first_layer = sides.first_layer(forest, *site.tile, axis);
          const float scale = implicitness * metric.box * square(metric.inverse_spacing[axis]);
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const Face<Dim> face = cell.low_face(axis);
            matrix.conductance.at(face) = block::blend(cell.index(axis) == 0, first_layer, 1.0F) *
                                          scale * metric.ring(face) * viscosity.on(face);
          });
        });
        if (site.tile->kind != TileKind::leaf) return;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          residual.at(cell) = metric.box * metric.ring(cell);
          matrix.mass.at(cell) = residual.at(cell) * least.density(content.at(cell));
        });
      });
}

/// Sets one over the response, less `counted`. It stays positive. Returns the cycles.
template <int Dim>
int solve_response(Flow<Dim>& flow, const CellView<float> resistance, float counted) {
  constexpr double kReduction = 0.02;
  constexpr float kLeastShare = 0.01F;
  for (int side = 0; side < 2 * Dim; ++side) let_slip(flow, {side}, SideFactors<Dim>::kDirichlet);
  close_response_operator(flow);
  flow.solver.prepare();
  const int iterations = flow.solver.solve({.reduction = kReduction}).iterations;
  const EllipticOperator matrix = flow.solver.matrix();
  const CellView<double> response = flow.solver.solution();
  for_each_tile(flow.tree, flow.tree.leaves(), "resistance",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  const Metric<Dim> metric(site);
                  spread_cells(site, [&](const Cell<Dim>& cell) {
                    // No cell responds less than it would with its neighbours at rest.
                    const float least = metric.box * metric.ring(cell) / matrix.diagonal(cell);
                    const float whole = 1 / greater(static_cast<float>(response.at(cell)), least);
                    resistance.at(cell) = greater(whole - counted, kLeastShare * counted);
                  });
                });
  refresh(flow.tree, kBeside, resistance);
  return iterations;
}

}  // namespace

double longest_wave(const Case& setup) {
  const double* sizes = setup.domain.size.items;
  return square(std::numbers::pi / (2 * *std::max_element(sizes, sizes + setup.dimensions())));
}

Mixture estimated_resistance(const Case& setup, const Step& step) {
  return resistance_with(setup.fluids, step, duct_friction(setup) + step.relaxation);
}

template <int Dim>
int measure_resistance(Flow<Dim>& flow, const Step& step, const CellView<float> resistance) {
  set_up(flow, flow.viscosity.view(),
         resistance_with(flow.setup.fluids, step, longest_wave(flow.setup)),
         static_cast<float>(step.implicitness));
  return solve_response(flow, resistance, 0);
}

template <int Dim>
void measure_wall_friction(Flow<Dim>& flow) {
  const Fluid least{longest_wave(flow.setup), 1};
  flow.wall_friction.resize(flow.tree.size());
  set_up(flow, UnitViscosity{}, Mixture(least, least, {}), 1);
  solve_response(flow, flow.wall_friction.view(), static_cast<float>(least.density));
}

template void measure_wall_friction(Flow<2>&);
template void measure_wall_friction(Flow<3>&);
template int measure_resistance(Flow<2>&, const Step&, CellView<float>);
template int measure_resistance(Flow<3>&, const Step&, CellView<float>);

}  // namespace velia::VELIA_BACKEND

// What the momentum balance needs of the interface.
#include "amr/loops.h"
#include "core/flow/flow.h"
#include "core/flow/jump.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
VELIA_DEVICE Point<Dim> central_gradient(const CellView<double>& fraction, const Cell<Dim>& cell) {
  Point<Dim> slope{};
  unrolled<Dim>([&](int axis) {
    slope[axis] = (fraction[cell.moved(axis, 1)] - fraction[cell.moved(axis, -1)]) *
                  cell.inverse_spacing(axis) / 2;
  });
  return slope;
}

/// |grad f|, with each difference smoothed once along its axis.
template <int Dim>
VELIA_DEVICE double smooth_delta(const CellView<double>& fraction, const Cell<Dim>& cell) {
  double sum = 0;
  unrolled<Dim>([&](int axis) {
    const auto across = [&](int steps) {
      return fraction[cell.moved(axis, steps)] - fraction[cell.moved(axis, -steps)];
    };
    sum += square((2 * across(1) + across(2)) * cell.inverse_spacing(axis) / 8);
  });
  return std::sqrt(sum);
}

template <int Dim>
VELIA_DEVICE Point<Dim> unit_gradient(const CellView<double>& fraction, const Cell<Dim>& cell) {
  const Point<Dim> slope = central_gradient(fraction, cell);
  return (1 / greater(norm(slope), 1e-100)) * slope;
}

/// Surface tension exerts no net force on a closed surface, but curvature error does, and on a
/// bubble that stays in one place on the mesh it never averages out. This finds the multiple of the
/// normal's component in the curvature that would exert the same force, along each held axis.
template <int Dim>
void measure_net_force(Flow<Dim>& flow, const Vec<bool, 3> held) {
  using Sums = Tally<2 * Dim, 0>;
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<float> curvature = flow.interface.curvature.view();
  const CellView<double> jump = flow.interface.jump.view();
  const int* active = flow.interface.active.data();
  FlowScalars* scalars = flow.scalars.data();
  reduce_tiles<Sums>(
      flow.tree, flow.tree.finest(), "net capillary force",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        if (active[site.number] == 0) return;
        unrolled<Dim>([&](auto axis) {
          if (!held[axis]) return;
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const Face<Dim> face = cell.low_face(axis);
            InterfacialMean bend;
            InterfacialMean normal;
            unrolled<2>([&](int below) {
              const Cell<Dim> beside = cell.moved(axis, -below);
              bend.add(curvature[beside], fraction[beside], jump[beside] != 0);
              normal.add(unit_gradient(fraction, beside)[axis], fraction[beside],
                         jump[beside] != 0);
            });
            const double area = gradient(fraction, face) * face.volume();
            tally.add(axis, cell.n, bend.value() * area);
            tally.add(Dim + axis, cell.n, normal.value() * area);
          });
        });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        for (int axis = 0; axis < Dim; ++axis) {
          const double response = totals.sum(Dim + axis);
          scalars->spurious_bending[axis] = response > 0 ? totals.sum(axis) / response : 0.0;
        }
      });
}

template <int Dim>
void remove_net_force(Flow<Dim>& flow) {
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> jump = flow.interface.jump.view();
  const int* active = flow.interface.active.data();
  const FlowScalars* scalars = flow.scalars.data();
  const double tension = flow.setup.fluids.surface_tension;
  for_each_tile(flow.tree, flow.tree.finest(), "remove net force",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  if (active[site.number] == 0) return;
                  const Point<Dim> excess = tension * resized<Dim>(scalars->spurious_bending);
                  spread_cells(site, [&](const Cell<Dim>& cell) {
                    jump.at(cell) -=
                        block::zero_if(jump[cell] == 0, dot(excess, unit_gradient(fraction, cell)));
                  });
                });
}

/// The pressure of a cell after the interface has moved. The old pressure balances the new jump
/// only if its own jump has moved too: p += jump (f - f_old). A cell that is filling with a light
/// gas has too little mass to stand the error in that, and closes in on its gas neighbours'
/// pressure.
template <int Dim>
VELIA_DEVICE double moved_pressure(const CellView<double>& pressure,
                                   const CellView<double>& fraction,
                                   const CellView<double>& earlier, const CellView<double>& jump,
                                   const Cell<Dim>& cell, bool gas_is_light) {
  InterfacialMean mean;
  mean.add(jump[cell], fraction[cell], jump[cell] != 0);
  double gas_pressures = 0;
  double gas_cells = 0;
  unrolled<2 * Dim>([&](int side) {
    const Cell<Dim> near = cell.moved(side / 2, side % 2 == 1 ? 1 : -1);
    mean.add(jump[near], fraction[near], jump[near] != 0);
    const bool stays_gas = fraction[near] + earlier[near] == 2;  // So its pressure does not change.
    gas_pressures += block::zero_if(!stays_gas, pressure[near]);
    gas_cells += block::zero_if(!stays_gas, 1.0);
  });
  const double change = fraction[cell] - earlier[cell];
  const double gap =
      (gas_pressures - gas_cells * pressure[cell]) / (gas_cells * (1 - earlier[cell]));
  return pressure[cell] +
         change * block::blend(change * gas_cells * gas_is_light > 0, gap, mean.value());
}

/// What multiplies |grad f| in beta: sigma dt on average.
struct Damping {
  double in_liquid;
  double in_gas;
};

/// Each fluid takes beta by its share in resisting the shortest wave. In a thin gas, an equal share
/// would hold any error in the velocity beside the interface for thousands of steps.
Damping damping_for(const Case::Fluids& fluids, const Step& step, double spacing) {
  const auto resistance = [&](const Fluid& fluid) {
    return fluid.viscosity + fluid.density * square(spacing) / step.dt;
  };
  const double liquid = resistance(fluids.liquid);
  const double gas = resistance(fluids.gas);
  const double scale = 2 * fluids.surface_tension * step.dt * step.damping / (liquid + gas);
  return {scale * liquid, scale * gas};
}

/// Moves the pressure's jump, and sets beta = sigma dt |grad f|.
template <int Dim>
void follow_interface(Flow<Dim>& flow, const Damping strength) {
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> earlier = flow.interface.earlier.view();
  const CellView<double> jump = flow.interface.jump.view();
  const CellView<double> pressure = flow.pressure.view();
  const CellView<float> damping = flow.damping.view();
  const bool gas_is_light = flow.setup.fluids.gas.viscosity < flow.setup.fluids.liquid.viscosity ||
                            flow.setup.fluids.gas.density < flow.setup.fluids.liquid.density;
  const int* active = flow.interface.active.data();
  for_each_tile(
      flow.tree, flow.tree.finest(), "move pressure jump", [=] VELIA_KERNEL(const Site<Dim>& site) {
        if (active[site.number] == 0) {
          spread_cells(site, [&](const Cell<Dim>& cell) { damping.at(cell) = 0; });
          return;
        }
        spread_cells(site, [&](const Cell<Dim>& cell) {
          pressure.at(cell) = moved_pressure(pressure, fraction, earlier, jump, cell, gas_is_light);
          damping.at(cell) = static_cast<float>(
              (strength.in_liquid * (1 - fraction[cell]) + strength.in_gas * fraction[cell]) *
              smooth_delta(fraction, cell));
        });
      });
}

}  // namespace

template <int Dim>
void update_capillary_terms(Flow<Dim>& flow, const Step& step) {
  const Case::Fluids& fluids = flow.setup.fluids;
  const Point<Dim> buoyancy =
      (fluids.liquid.density - fluids.gas.density) * hydrostatic_gravity(flow);
  // Beta alone acts as a mass, and leaves short waves undamped. Taking the curvature half a step
  // ahead damps them, and changes no steady state.
  const double lead = square(step.damping) / 2;
  const bool varies = flow.setup.varies_tension();
  update_curvature(flow.interface,
                   {varies ? 0.0 : fluids.surface_tension, buoyancy, resized<Dim>(step.datum)},
                   lead);
  if (varies) vary_tension(flow, step.gas);
  if (fluids.surface_tension > 0 && (step.held[0] || step.held[1] || step.held[2])) {
    measure_net_force(flow, step.held);
    remove_net_force(flow);
  }
  const Layout& layout = flow.tree.layout();
  follow_interface(flow, damping_for(fluids, step, layout.finest_spacing()));
}

template void update_capillary_terms(Flow<2>&, const Step&);
template void update_capillary_terms(Flow<3>&, const Step&);

}  // namespace velia::VELIA_BACKEND

// What the momentum balance needs of the interface.
#include "amr/loops.h"
#include "core/flow/flow.h"
#include "core/flow/jump.h"
#include "core/vof/band.h"

namespace velia::VELIA_BACKEND {
namespace {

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

/// The pressure of a cell after the interface has moved. The old pressure balances the new jump
/// only if its own jump has moved too: p += jump (f - f_old). A cell that is filling with the fluid
/// that yields more easily cannot stand the error in that, and closes in on the pressure of its
/// neighbours in that fluid. `yielding` is the fraction of that fluid.
template <int Dim>
VELIA_DEVICE double moved_pressure(const CellView<double>& pressure,
                                   const CellView<double>& fraction,
                                   const CellView<double>& earlier, const CellView<double>& jump,
                                   const Cell<Dim>& cell, double yielding) {
  InterfacialMean mean;
  mean.add(jump[cell], fraction[cell], jump[cell] != 0);
  double pressures = 0;
  double cells = 0;
  unrolled<2 * Dim>([&](int side) {
    const Cell<Dim> near = cell.moved(side / 2, side % 2 == 1 ? 1 : -1);
    mean.add(jump[near], fraction[near], jump[near] != 0);
    // The pressure of a cell that stays pure does not change.
    const bool stays = fraction[near] + earlier[near] == 2 * yielding;
    pressures += block::zero_if(!stays, pressure[near]);
    cells += block::zero_if(!stays, 1.0);
  });
  const double change = fraction[cell] - earlier[cell];
  const double left = yielding - earlier[cell];
  const double gap = (pressures - cells * pressure[cell]) / (cells * left);
  return pressure[cell] + change * block::blend(change * left * cells > 0, gap, mean.value());
}

/// What multiplies |grad f| in beta: sigma dt on average.
struct Damping {
  double in_liquid;
  double in_gas;
};

/// How a fluid resists the shortest wave, as a viscosity.
double resistance_of(const Fluid& fluid, const Step& step, double spacing) {
  return fluid.viscosity + fluid.density * square(spacing) / step.dt;
}

/// Moves the pressure's jump, and sets beta = sigma dt |grad f|.
template <int Dim>
void follow_interface(Flow<Dim>& flow, const Damping strength, double yielding) {
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> earlier = flow.interface.earlier.view();
  const CellView<double> jump = flow.interface.jump.view();
  const CellView<double> pressure = flow.pressure.view();
  const CellView<float> damping = flow.damping.view();
  const int* active = flow.interface.active.data();
  refresh(flow.tree, kBeside.in_band(), jump, pressure);
  for_each_tile(
      flow.tree, flow.tree.finest(), "move pressure jump", [=] VELIA_KERNEL(const Site<Dim>& site) {
        if (site.looks_ahead() && active[site.coming_number()] != 0)
          prefetch(site, pressure, fraction, earlier, jump);
        const bool is_active = active[site.number] != 0;
        if (is_active) {
          // A loop that wrote the pressure that it reads would not vectorise.
          VELIA_SHARED double moved[kTileCells];
          spread_cells_short(site, [&](const Cell<Dim>& cell) {
            moved[cell.n] = moved_pressure(pressure, fraction, earlier, jump, cell, yielding);
          });
          spread_cells(site, [&](const Cell<Dim>& cell) { pressure.at(cell) = moved[cell.n]; });
        }
        if (!is_active || strength.in_liquid + strength.in_gas == 0) {
          spread_cells(site, [&](const Cell<Dim>& cell) { damping.at(cell) = 0; });
          return;
        }
        spread_cells(site, [&](const Cell<Dim>& cell) {
          damping.at(cell) = static_cast<float>(
              (strength.in_liquid * (1 - fraction[cell]) + strength.in_gas * fraction[cell]) *
              smooth_delta(fraction, cell));
        });
      });
  refresh(flow.tree, kTouching.in_band(), damping);
}

/// Adds `friction` times the interface's own speed to the jump. That damps a shape's oscillations,
/// and is nothing in a steady state.
template <int Dim>
void resist_motion(Flow<Dim>& flow, double friction, double interval) {
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> earlier = flow.interface.earlier.view();
  const CellView<double> jump = flow.interface.jump.view();
  const int* active = flow.interface.active.data();
  for_each_tile(flow.tree, flow.tree.finest(), "resist motion",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  if (active[site.number] == 0) return;
                  spread_interfacial(fraction, site, [&](const Cell<Dim>& cell) {
                    const Neighbourhood<Dim> now(fraction, site, cell.index());
                    const Neighbourhood<Dim> before(earlier, site, cell.index());
                    double change = 0;
                    unrolled<kLinks<Dim>>([&](auto link) {
                      constexpr Index<Dim> kOffset = link_direction<Dim>(link);
                      change += nearness(kOffset) * (now(kOffset) - before(kOffset));
                    });
                    // With these weights, df/dt = speed |grad f| holds for the sums.
                    const double slope = norm(physical_normal(youngs_normal<Dim>(now), site));
                    const double least = site.inverse_spacing[0] / 2;
                    jump.at(cell) += friction * change / (2 * interval * greater(slope, least));
                  });
                });
}

}  // namespace

template <int Dim>
void set_jump(Flow<Dim>& flow, const Step& step) {
  const Case::Fluids& fluids = flow.setup.fluids;
  const Point<Dim> buoyancy =
      (fluids.liquid.density - fluids.gas.density) * hydrostatic_gravity(flow);
  const double tension = flow.terms.tension != nullptr ? 0.0 : fluids.surface_tension;
  flow.menisci.continue_interface(step.interface_interval);
  update_curvature(flow.interface, {tension, buoyancy, resized<Dim>(step.datum)});
}

template <int Dim>
void balance_jump(Flow<Dim>& flow, const Step& step) {
  if (flow.setup.fluids.surface_tension > 0 && step.has_gas) remove_net_forces(flow);
  if (step.friction > 0 && step.interface_interval > 0)
    resist_motion(flow, step.friction, step.interface_interval);
}

template <int Dim>
void follow_jump(Flow<Dim>& flow, const Step& step) {
  const Case::Fluids& fluids = flow.setup.fluids;
  // Each fluid takes beta by its share in resisting the shortest wave. In a thin gas, an equal
  // share would hold any error in the velocity beside the interface for thousands of steps.
  const double spacing = flow.tree.layout().finest_spacing();
  const double liquid = resistance_of(fluids.liquid, step, spacing);
  const double gas = resistance_of(fluids.gas, step, spacing);
  const double beta = 2 * fluids.stiffness() * step.dt * step.damping / (liquid + gas);
  // Of two like fluids neither yields more, and no fraction is -1.
  const double yielding = gas == liquid ? -1 : (gas < liquid ? 1 : 0);
  share_with_guests(flow.interface, flow.interface.jump.view());
  follow_interface(flow, {beta * liquid, beta * gas}, yielding);
}

#define VELIA_INSTANTIATE(Dim)                         \
  template void set_jump(Flow<Dim>&, const Step&);     \
  template void balance_jump(Flow<Dim>&, const Step&); \
  template void follow_jump(Flow<Dim>&, const Step&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

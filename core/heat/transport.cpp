// Finite volumes on one fluid's part of each cell and face:
//   C V (s' - s) / dt = sum F (s_face - s) + diffusion + what the sides and the interface give,
// with the fluxes F that moved the interface, which makes it conservative. Advection is explicit
// and second order (Hancock's scheme with Koren's slopes). The rest is implicit, and solved for the
// increment.
#include "amr/loops.h"
#include "amr/metric.h"
#include "core/flow/koren.h"
#include "core/heat/scalar.h"
#include "core/heat/surface.h"

namespace velia::VELIA_BACKEND {
namespace {

struct System {
  EllipticOperator matrix;
  CellView<float> residual;
  FaceView<float> flux;
  FaceView<float> smooth_flux;
};

template <int Dim>
void set_faces(Flow<Dim>& flow, const Scalar<Dim> scalar, const System system) {
  // The centroids of two slivers may all but touch.
  constexpr float kLeastDistance = 0.2F;
  const Forest<Dim> forest = flow.tree.view().forest;
  const CutView cuts = flow.cuts.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<float> crossing = flow.mass_flux.view();
  const SideFactors<Dim> insulated{};
  for_each_tile(
      flow.tree, flow.tree.face_holders(), "scalar faces", [=] VELIA_KERNEL(const Site<Dim>& site) {
        const Metric<Dim> metric(site);
        const int fluid = scalar.fluid;
        const bool in_band =
            site.tile->level == forest.finest_level && site.tile->kind != TileKind::halo;
        unrolled<Dim>([&](auto axis) {
          const float first_layer = insulated.first_layer(forest, *site.tile, axis);
          const CellView<float> centroid = cuts.centroid(fluid).component(axis);
          const float* crossed =
              (in_band ? crossing : cuts.aperture).component(axis).in_tile(site.number);
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const Face<Dim> face = cell.low_face(axis);
            const float area = metric.box * metric.inverse_spacing[axis] * metric.ring(face);
            const float distance =
                greater(1 + centroid[cell] - centroid[face.below()], kLeastDistance);
            system.matrix.conductance.at(face) =
                block::blend(cell.index(axis) == 0, first_layer, 1.0F) * scalar.conductivity *
                area * share_of(fluid, cuts.aperture.at(face)) * metric.inverse_spacing[axis] /
                distance;
            const auto speed = static_cast<float>(velocity.at(face));
            const float share = share_of(fluid, crossed[cell.n]);
            const float flux = scalar.capacity * speed * area * share;
            // A sliver that holds less than its face lets through has no slope to give.
            const float held =
                share_of(fluid, block::blend(speed > 0, static_cast<float>(fraction[face.below()]),
                                             static_cast<float>(fraction[cell])));
            system.flux.at(face) = flux;
            system.smooth_flux.at(face) = block::zero_if(
                face.on_seam(), flux * square(lesser(held / greater(share, 1e-20F), 1.0F)));
          });
        });
      });
}

template <int Dim>
void sum_on_cells(Flow<Dim>& flow, const Scalar<Dim> scalar, const System system,
                  float inverse_dt) {
  const CellView<double> fraction = flow.interface.fraction.view();
  for_each_tile(
      flow.tree, flow.tree.leaves(), "scalar balance", [=] VELIA_KERNEL(const Site<Dim>& site) {
        const Metric<Dim> metric(site);
        spread_cells(site, [&](const Cell<Dim>& cell) {
          float gain = 0;
          float inflow = 0;
          unrolled<Dim>([&](int axis) {
            Vec<float, 4> changes{};
            unrolled<4>([&](int n) {
              changes[n] = static_cast<float>(scalar.value[cell.moved(axis, n - 1)] -
                                              scalar.value[cell.moved(axis, n - 2)]);
            });
            const Face<Dim> low = cell.low_face(axis);
            const Face<Dim> high = cell.high_face(axis);
            const float from_below = greater(system.flux[low], 0.0F);
            const float from_above = greater(-system.flux[high], 0.0F);
            gain -= block::zero_if(low.on_seam(),
                                   (system.matrix.conductance[low] + from_below) * changes[1]);
            gain += block::zero_if(high.on_seam(),
                                   (system.matrix.conductance[high] + from_above) * changes[2]);
            const float below = system.smooth_flux[low];
            const float above = system.smooth_flux[high];
            gain += greater(below, 0.0F) * koren(changes[0], changes[1]) -
                    lesser(below, 0.0F) * koren(changes[2], changes[1]);
            gain -= greater(above, 0.0F) * koren(changes[1], changes[2]) -
                    lesser(above, 0.0F) * koren(changes[3], changes[2]);
            inflow += from_below + from_above;
          });
          const float volume = metric.box * metric.ring(cell) *
                               static_cast<float>(share_of(scalar.fluid, fraction.at(cell)));
          // More than its own volume may pass through a sliver, which then takes the inflow's
          // value.
          system.matrix.mass.at(cell) = greater(scalar.capacity * volume * inverse_dt, inflow);
          system.residual.at(cell) = gain;
        });
      });
}

/// What crosses a seam has the upwind cell's value, moved a third of the way to the other level's.
template <int Dim>
void sum_on_seams(const Tree<Dim>& tree, const CellView<double> value, const System system,
                  int axis) {
  for_each_seam(
      tree.queue(), tree.seams(axis), "scalar on seams", [=] VELIA_KERNEL(const Seam<Dim>& seam) {
        const auto diffused = seam.fluxes(system.matrix.conductance.component(axis), value);
        const double rise =
            seam.side * seam.gradient(value) * Seam<Dim>::kDistance * seam.fine_spacing;
        for (int part = 0; part < Seam<Dim>::kParts; ++part) {
          const double into_fine = seam.side * system.flux.component(axis)[seam.fine_face(part)];
          const double fine = value[seam.fine_cell(part)];
          const double carried = fine - (into_fine > 0 ? 2 : 1) * rise / 3;
          system.residual[seam.fine_cell(part)] +=
              static_cast<float>(diffused[part] + into_fine * (carried - fine));
          system.residual[seam.coarse_cell] -=
              static_cast<float>(diffused[part] + into_fine * (carried - value[seam.coarse_cell]));
        }
      });
}

template <int Dim>
void add_sides(Flow<Dim>& flow, const Scalar<Dim> scalar, const System system) {
  const Forest<Dim> forest = flow.tree.view().forest;
  const CutView cuts = flow.cuts.view();
  for_each_tile(
      flow.tree, flow.tree.leaves(), "scalar on sides", [=] VELIA_KERNEL(const Site<Dim>& site) {
        spread_edge_cells(
            forest, site, scalar.active_sides, [&](int, const Index<Dim>& index, int side) {
              const SideGain passed = scalar.through(cuts, site, index, side);
              const double flux =
                  system.flux.component(side / 2).read(site, shifted(index, side / 2, side % 2));
              const double inflow = greater(side % 2 == 1 ? -flux : flux, 0.0);
              const int address = address_of(site.number, index);
              system.residual[address] +=
                  static_cast<float>(passed.gain + inflow * (passed.given - scalar.value[address]));
              system.matrix.mass[address] += static_cast<float>(passed.conductance);
            });
      });
}

template <int Dim>
void add_interface(Flow<Dim>& flow, int scalar, const System system, const GasState& gas) {
  const Surface<Dim> surface(flow, gas);
  const double vapour_density = flow.setup.vapour_density();
  for_each_tile(
      flow.tree, flow.tree.finest(), "scalar on interface",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        surface.cuts.spread(site, [&](const Cell<Dim>& cell) {
          const Receivers around = surface.receivers(cell);
          const Exchange exchange = surface.exchange(cell, around);
          double loss = scalar == kGas ? exchange.heat_loss[kGas] : exchange.heat_loss[kLiquid];
          double conductance =
              scalar == kGas ? exchange.conductance[kGas] : exchange.conductance[kLiquid];
          if (scalar == kAir) {
            // The new volume is pure vapour, but in the cells that receive it, it takes on their
            // air.
            loss = around.air_fraction * exchange.mass_flux / vapour_density;
            conductance = (around.air_fraction * exchange.by_air + std::abs(exchange.mass_flux)) /
                          vapour_density;
          }
          system.residual.at(cell) -= static_cast<float>(surface.cuts.area.at(cell) * loss);
          system.matrix.mass.at(cell) +=
              static_cast<float>(surface.cuts.area.at(cell) * conductance);
        });
      });
}

/// Moves what the faces carry on to the middle of the step, by an explicit guess that vanishes in a
/// steady state. The implicit diffusion damps what that guess overshoots.
template <int Dim>
void centre_in_time(const Tree<Dim>& tree, const System system, const CellView<float> lead) {
  for_each_cell(tree, tree.leaves(), "scalar's lead", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    float outflow = 0;
    unrolled<Dim>([&](int axis) {
      outflow += greater(system.smooth_flux[cell.high_face(axis)], 0.0F) -
                 lesser(system.smooth_flux[cell.low_face(axis)], 0.0F);
    });
    // Beyond a Courant number of 1/2 it would overshoot too much.
    const float mass = greater(system.matrix.mass.at(cell), 2 * outflow);
    lead.at(cell) = block::zero_if(mass == 0, system.residual.at(cell) / (2 * mass));
  });
  for_each_cell(tree, tree.leaves(), "carry lead", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    const auto carried = [&](const Face<Dim>& face) {
      return greater(system.smooth_flux[face], 0.0F) * lead[face.below()] +
             lesser(system.smooth_flux[face], 0.0F) * lead[face.above];
    };
    float gain = 0;
    unrolled<Dim>(
        [&](int axis) { gain += carried(cell.low_face(axis)) - carried(cell.high_face(axis)); });
    system.residual.at(cell) += gain;
  });
}

template <int Dim>
void add_increment(Flow<Dim>& flow, const Scalar<Dim> scalar, bool is_fraction) {
  const CellView<double> increment = flow.solver.solution();
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<float> area = flow.cuts.area.view();
  const double least = is_fraction ? 0 : -kUnlimited;
  const double most = is_fraction ? 1 : kUnlimited;
  for_each_cell(
      flow.tree, flow.tree.leaves(), "add to scalar", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        const bool is_absent = share_of(scalar.fluid, fraction.at(cell)) + area.at(cell) == 0;
        scalar.value.at(cell) = clamped(
            scalar.value.at(cell) + block::zero_if(is_absent, increment.at(cell)), least, most);
      });
}

}  // namespace

template <int Dim>
void transport(Flow<Dim>& flow, int scalar, const Step& step) {
  Heat<Dim>& heat = flow.heat;
  const Scalar<Dim> carried(flow, scalar, step.gas.compression);
  const System system{flow.solver.matrix(), flow.solver.residual(), heat.flux.view(),
                      heat.smooth_flux.view()};
  set_faces(flow, carried, system);
  sum_on_cells(flow, carried, system, static_cast<float>(1 / step.interface_interval));
  for (int axis = 0; axis < Dim; ++axis) sum_on_seams(flow.tree, carried.value, system, axis);
  if (carried.active_sides != 0) add_sides(flow, carried, system);
  add_interface(flow, scalar, system, step.gas);
  centre_in_time(flow.tree, system, heat.lead.view());

  // An error in the increment is heat gained or lost, but none once the increment is gone.
  constexpr double kLoosening = 10;
  // A held interface is for flows that settle, so its transients need fewer digits.
  constexpr double kHeldLoosening = 300;
  const double loosening = flow.setup.fluids.holds_interface ? kHeldLoosening : kLoosening;
  constexpr double kLoosest = 0.1;
  Goal goal;
  goal.reduction =
      std::clamp(loosening * flow.setup.solver.tolerance, Goal::kDeepestReduction, kLoosest);
  goal.expected_iterations = heat.iterations[scalar];

  flow.solver.prepare();
  heat.iterations[scalar] = flow.solver.solve(goal).iterations;
  add_increment(flow, carried, scalar == kAir);
}

template void transport(Flow<2>&, int, const Step&);
template void transport(Flow<3>&, int, const Step&);

}  // namespace velia::VELIA_BACKEND

// Heat and vapour on a tree: the fields, and their stages of a time step.
//
// Each fluid has its own temperature, which in a cut cell is that of its centroid. Elsewhere both
// fields hold that of the fluid that is there.
//
// A step carries each scalar from the interface's old time to its new one, and then conducts it for
// the step of the velocity, in whose middle that lies. That is Strang's splitting.
#pragma once

#include <array>

#include "amr/paired_solver.h"
#include "core/case/case.h"
#include "core/flow/step.h"
#include "core/physics/heat/totals.h"
#include "core/vof/cut_cells.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct Flow;

/// After the two fluids' temperatures.
inline constexpr int kAir = 2;

/// A field for each scalar.
template <class T>
struct ScalarFields : std::array<CellField<T>, 3> {
  explicit ScalarFields(Queue& queue)
      : std::array<CellField<T>, 3>{CellField<T>(queue), CellField<T>(queue), CellField<T>(queue)} {
  }
};

template <int Dim>
struct Heat {
  Heat(const Tree<Dim>& tree, EllipticSolver<Dim>& scalar_solver)
      : scalars(tree.queue()),
        midway(tree.queue()),
        spares(tree.queue()),
        spare_midway(tree.queue()),
        source(tree.queue()),
        to_liquid(tree.queue()),
        to_gas(tree.queue()),
        flux(tree.queue()),
        smooth_flux(tree.queue()),
        carried_change(tree.queue()),
        capacity(tree.queue()),
        inertia(tree.queue()),
        lead(tree.queue()),
        conducted(tree.queue()),
        solver(tree, scalar_solver),
        totals(tree.queue(), 1) {}

  /// The state, valid on all tiles: both temperatures, and the gas's mole fraction of air. These
  /// have been conducted to the velocity's time, and are what is conserved.
  ScalarFields<double> scalars;
  /// The same at the interface's time. Conduction, phase change and forces go by these.
  ScalarFields<double> midway;
  /// To try a step again with. Between steps the first may hold what output sees.
  ScalarFields<double> spares;
  ScalarFields<double> spare_midway;

  CellField<float> source;  ///< The volume that phase change adds to a cell in unit time.
  /// What a cut cell gives to each fluid's cells around it, for a unit of their weight.
  CellField<float> to_liquid;
  CellField<float> to_gas;

  // Work space of a scalar's advection.
  FaceField<float, Dim> flux;
  FaceField<float, Dim> smooth_flux;
  CellField<float> carried_change;
  CellField<float> capacity;
  CellField<float> inertia;
  CellField<float> lead;

  ScalarFields<float> conducted;  ///< What conduction changes in the step: first a guess.
  PairedSolver<Dim> solver;

  Buffer<HeatTotals> totals;
};

/// How many of the scalars a case has.
inline int scalar_count(const Case& setup) {
  return setup.has_air() ? 3 : (setup.has_heat() ? 2 : 0);
}

/// Sets the scalars from the case. Throws InputError if they are not possible.
template <int Dim>
void initialise_heat(Flow<Dim>& flow);

/// Given some scalars where their fluid is, fills the rest of the leaves and the other tiles.
template <int Dim>
void fill_scalars(Flow<Dim>& flow, ScalarFields<double>& scalars);

/// Raises both fluids' temperatures, at both their times.
template <int Dim>
void warm(Flow<Dim>& flow, double rise);

/// Sets `carried_change` for one scalar, over the interval in which the interface has just moved.
template <int Dim>
void find_carried_change(Flow<Dim>& flow, int scalar, double interval);

/// Advects and conducts all scalars.
template <int Dim>
void transport(Flow<Dim>& flow, const Step& step);

/// After a first-order step, whose midway values are those of its end.
template <int Dim>
void centre_midway(Flow<Dim>& flow);

/// Sets the spares to the scalars at the velocity's time, after the interface has been moved on to
/// it by `lag`. Conduction is extrapolated by `share` of its last half step.
template <int Dim>
void look_ahead_at_heat(Flow<Dim>& flow, double lag, double share);

/// Sets the source of volume, and in a sealed domain makes room for it in the gas.
template <int Dim>
void change_phase(Flow<Dim>& flow, const GasState& gas, double interval);

/// Adds to the jump that of a tension on the interface's shortest waves.
template <int Dim>
void smooth_ripples(Flow<Dim>& flow, double tension);

/// Adds Boussinesq's force to the momentum balance.
template <int Dim>
void add_buoyancy(Flow<Dim>& flow);

/// Sets the totals of the sides, and the range of the temperature.
template <int Dim>
void survey_heat(Flow<Dim>& flow);

template <int Dim>
std::vector<SurfaceSample> sample_surface(const Flow<Dim>& flow, const GasState& gas);

}  // namespace velia::VELIA_BACKEND

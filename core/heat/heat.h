// Heat and vapour on a tree: the fields, and their stages of a time step.
//
// Each fluid has its own temperature, which in a cut cell is that of its centroid. Elsewhere both
// fields hold that of the fluid that is there. They keep the time of the interface.
#pragma once

#include <array>

#include "core/case.h"
#include "core/heat/totals.h"
#include "core/step.h"
#include "core/vof/cut_cells.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct Flow;

/// After the two fluids' temperatures.
inline constexpr int kAir = 2;

template <int Dim>
struct Heat {
  explicit Heat(Queue& queue)
      : scalars{CellField<double>(queue), CellField<double>(queue), CellField<double>(queue)},
        spares{CellField<double>(queue), CellField<double>(queue), CellField<double>(queue)},
        source(queue),
        to_liquid(queue),
        to_gas(queue),
        lead(queue),
        flux(queue),
        smooth_flux(queue),
        totals(queue, 1) {}

  /// The state, valid on all tiles: both temperatures, and the gas's mole fraction of air.
  std::array<CellField<double>, 3> scalars;
  std::array<CellField<double>, 3> spares;  ///< To try a failed step again with.

  CellField<float> source;  ///< The volume that phase change adds to a cell in unit time.
  /// What a cut cell gives to each fluid's cells around it, for a unit of their weight.
  CellField<float> to_liquid;
  CellField<float> to_gas;

  // Work space of a scalar's step.
  CellField<float> lead;              ///< Its change in half a step.
  FaceField<float, Dim> flux;         ///< Of capacity.
  FaceField<float, Dim> smooth_flux;  ///< The part of that which carries a slope.
  Vec<int, 3> iterations{};

  Buffer<HeatTotals> totals;
};

/// How many of the scalars a case has.
inline int scalar_count(const Case& setup) {
  return setup.has_air() ? 3 : (setup.has_heat() ? 2 : 0);
}

/// Sets the scalars from the case. Throws InputError if they are not possible.
template <int Dim>
void initialise_heat(Flow<Dim>& flow);

/// Given the scalars where their fluid is, fills the rest of the leaves and the other tiles.
template <int Dim>
void fill_scalars(Flow<Dim>& flow);

/// Advects and diffuses one scalar over the interval in which the interface has just moved.
template <int Dim>
void transport(Flow<Dim>& flow, int scalar, const Step& step);

/// Sets the source of volume, and in a sealed domain makes room for it in the gas.
template <int Dim>
void change_phase(Flow<Dim>& flow, const GasState& gas, double interval);

/// Adds Boussinesq's force to the momentum balance.
template <int Dim>
void add_buoyancy(Flow<Dim>& flow);

/// Sets the totals of the sides, and the range of the temperature.
template <int Dim>
void survey_heat(Flow<Dim>& flow);

template <int Dim>
std::vector<SurfaceSample> sample_surface(const Flow<Dim>& flow, const GasState& gas);

}  // namespace velia::VELIA_BACKEND

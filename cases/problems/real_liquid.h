// What species, a surfactant and a viscosity law change in a short case.
#pragma once

#include "cases/problems/problem.h"
#include "models/duct_flow.h"

namespace velia {

/// What a short case must allow for in its mesh, its domain and its inlets. It is in the problem's
/// units, and so is known only once the case has been expanded without it.
struct RealLiquid {
  RealLiquid() = default;
  explicit RealLiquid(const Problem& plain);

  /// The factor m by which the liquid is thicker than `viscosity`, where `rate_of(m)` is the shear
  /// rate that the flow would have in a Newtonian liquid so thick.
  [[nodiscard]] double thickening(double viscosity,
                                  const std::function<double(double)>& rate_of) const;

  /// In diameters: how far from a bubble at that speed the liquid may flow, with a margin.
  [[nodiscard]] double reach_of_flow(double speed) const;

  /// Across a diameter, for the layer of a species on a bubble at that speed.
  [[nodiscard]] double cells_for_transfer(double speed, Geometry geometry) const;

  std::optional<FlowCurve> curve;
  double diffusivity = kUnlimited;  ///< The least of a species that passes the interface.
  /// Whether correlations for a clean interface between Newtonian fluids hold.
  bool is_clean = true;
  bool has_species = false;
  /// For a case in SI: in Pa s at a shear rate of one, by fluid. Zero for one that is a number.
  std::array<double, 2> si_viscosity{};
};

/// Adds `sherwood`, and in a tube `kla`, and a module's diagnosis.
void add_real_results(Problem& problem, const RealLiquid& liquid, bool is_in_tube);

}  // namespace velia

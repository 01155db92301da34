// The keys of a general case, but for those that modules add.
#pragma once

#include "core/case/key.h"

namespace velia {

inline const Words kGeometryNames{"planar", "axisymmetric", "3d"};

/// The solver's tolerances leave about a tenth of the least.
inline constexpr Range kTargetErrors = between(2e-4, 0.5);

/// All but the solids and the events, bound to a case that has its geometry already.
Key own_keys_of(Case& setup);

Key& add_geometry_key(Key& root, Geometry& geometry);
Key& add_viscosity_mean_key(Key& fluids, ViscosityMean& mean);

// The tables to which modules add most.
Key& keys_of_fluid(Key& root, int fluid);
Key& keys_of_side(Key& root, int side);

/// For `Key::then`: refuses a key, which messages call `what`, on a side of any other type.
Key::Action only_for(const Boundary& side, const std::vector<BoundaryType>& types,
                     const std::string& what);

/// One of the list of tables `solid`.
Key own_keys_of(Solid& solid, int dimensions);

/// An event as it is written, where a probe may be a line.
struct WrittenEvent {
  CaseEvent event;
  Probe probe;
  Point<3> from{};
  Point<3> to{};
  int count = 101;
};

/// One of the list of tables `event`.
Key keys_of_event(WrittenEvent& written, int dimensions);

}  // namespace velia

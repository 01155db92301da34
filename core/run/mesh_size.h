// How large a case will be, estimated on the host in a moment, before anything is allocated.
#pragma once

#include "core/case/case.h"

namespace velia {

/// On one device. Addresses within a field are 32-bit, halos included.
inline constexpr double kMostCells = 1e9;
/// On all ranks together, whose tiles have 32-bit numbers.
inline constexpr double kMostSharedCells = 3e10;

struct MeshSize {
  double cells = 0;  ///< Leaves at the start, without those that the velocity will ask for.
  double bytes = 0;
  bool has_gas = false;
  bool has_liquid = false;
  bool shape_is_finite = true;
};

/// Throws InputError if the mesh would have too many levels or roots.
MeshSize estimate_mesh(const Case& setup);

}  // namespace velia

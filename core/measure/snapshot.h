// What the host gets to see of the solution.
#pragma once

#include <string>
#include <vector>

#include "core/vof/facet.h"

namespace velia {

/// The solution at a point. The velocity is in the laboratory frame.
struct Sample {
  double gas_fraction;
  Point<3> velocity;
  double pressure;
  double reduced_pressure;  ///< Less the hydrostatic part of the fluid that is there.
};

/// A module's field, in some cells or at some points.
struct FieldSamples {
  std::string name;
  std::string variable;
  std::vector<double> values;
};

/// Empty if there is no field of that name.
inline std::vector<double> values_of(const std::vector<FieldSamples>& fields,
                                     const std::string& name) {
  for (const FieldSamples& field : fields) {
    if (field.name == name) return field.values;
  }
  return {};
}

/// Some leaf tiles. Each has tile_width^dimensions cells, x fastest.
struct LeafTiles {
  struct Place {
    Index<3> position;  ///< In tiles of its level, from the mesh's origin.
    int level;
  };
  std::vector<Place> places;
  std::vector<Sample> cells;
  std::vector<FieldSamples> fields;
};

/// A connected region of one fluid.
struct Region {
  double volume;
  Point<3> centroid;
  Point<3> velocity;
};

}  // namespace velia

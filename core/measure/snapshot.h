// What the host gets to see of the solution.
#pragma once

#include <vector>

#include "core/physics/heat/totals.h"

namespace velia {

/// The solution at a point. The velocity is in the laboratory frame.
struct Sample {
  double gas_fraction;
  Point<3> velocity;
  double pressure;
  double reduced_pressure;  ///< Less the hydrostatic part of the fluid that is there.
};

/// Some leaf tiles. Each has tile_width^dimensions cells, x fastest.
struct LeafTiles {
  struct Place {
    Index<3> position;  ///< In tiles of its level, from the mesh's origin.
    int level;
  };
  std::vector<Place> places;
  std::vector<Sample> cells;
  std::vector<HeatSample> heat;  ///< Empty in an isothermal case.
};

/// A connected region of gas.
struct Region {
  double volume;
  Point<3> centroid;
  Point<3> velocity;
};

/// The piece of the interface in one cell: a segment in 2D, a polygon in 3D.
struct Facet {
  static constexpr int kMostVertices = 6;
  Point<3> vertices[kMostVertices];
  int count;
  double curvature;
};

}  // namespace velia

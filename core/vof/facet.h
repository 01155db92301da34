// The interface as the host sees it.
#pragma once

#include "gpu/vec.h"

namespace velia {

/// The piece of the interface in one cell: a segment in 2D, a polygon in 3D.
struct Facet {
  static constexpr int kMostVertices = 6;
  Point<3> vertices[kMostVertices];
  int count;
  double curvature;
};

}  // namespace velia

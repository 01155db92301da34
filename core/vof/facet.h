// The interface as the host sees it.
#pragma once

#include "gpu/vec.h"

namespace velia {

/// The piece of the interface in one cell: in 2D a segment with the gas on its left, and in 3D a
/// polygon that goes anticlockwise as seen from the liquid.
struct Facet {
  static constexpr int kMostVertices = 6;
  Point<3> vertices[kMostVertices];
  int count;
  double curvature;
  static constexpr int kMostValues = 2;
  Vec<double, kMostValues> values;  ///< Of the fields that modules have on the facets.
};

}  // namespace velia

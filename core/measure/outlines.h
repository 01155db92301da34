// The facets of a 2D interface, joined into curves.
#pragma once

#include <span>
#include <vector>

#include "core/vof/facet.h"

namespace velia {

struct Outline {
  std::vector<Facet> facets;  ///< Each follows the one before it.
  /// The middles of the facets, where they lie on the interface. A closed outline repeats its first
  /// point, and an open one has its two ends besides.
  std::vector<Point<3>> points;
};

/// Longest first. Facets that are not `oriented`, as in early files, are turned to follow each
/// other.
std::vector<Outline> outlines_of(std::span<const Facet> facets, bool oriented = true);

}  // namespace velia

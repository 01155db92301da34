// Geometry of the facets of an interface, on the host.
#pragma once

#include <optional>
#include <vector>

#include "amr/layout.h"
#include "core/measure/snapshot.h"

namespace velia {

struct Extent {
  Point<3> low;
  Point<3> high;
};

struct Segment {
  Point<3> from;
  Point<3> to;
};

/// This lies on the surface to second order, where a facet's corners stick out.
Point<3> middle_of(const Facet& facet);

/// Of the facets' middles.
Extent extent_of(const std::vector<Facet>& facets);

/// Where a facet crosses the plane at `z`. A facet of a 2D case is its own trace.
std::optional<Segment> trace_of(const Facet& facet, double z);

/// The largest connected set of facets: a bubble without its fragments and the drops inside it.
std::vector<Facet> main_surface(const std::vector<Facet>& facets, const Layout& layout);

}  // namespace velia

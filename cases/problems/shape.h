// Measures of a bubble's shape, from the facets of its interface.
#pragma once

#include "core/measure/facets.h"
#include "core/run/simulation.h"

namespace velia {

/// Without fragments, and without drops inside it.
std::vector<Facet> bubble_surface(Simulation& simulation);

/// A point of the outline of a bubble that travels along x.
struct OutlinePoint {
  double x;
  double radius;
  bool is_side;  ///< Whether the outline runs more along x than across it.
};

/// In the half plane y > 0, z = 0, sorted by x.
std::vector<OutlinePoint> outline_of(const std::vector<Facet>& facets, const Layout& layout);

/// The outermost side of the outline in each column of cells.
std::vector<OutlinePoint> flank_of(const std::vector<OutlinePoint>& outline, const Layout& layout);

/// The radius in the middle of the stretch of the flank, `span` long, over which it varies least.
double flattest_radius(const std::vector<OutlinePoint>& flank, double span);

/// The radius of curvature at the tip, from x = a + b r^2 + c r^4 fitted within `reach` of the
/// axis.
double nose_radius(const std::vector<OutlinePoint>& outline, double reach);

/// Says so if the bubble has split or a jet has pierced it, and otherwise nothing.
/// It may shed the share `most_shed` of its gas, and still be the bubble that was asked about.
std::string diagnose_break_up(Simulation& simulation, double most_shed = 0.05);

}  // namespace velia

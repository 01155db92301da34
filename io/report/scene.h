// What a picture shows: the plane through the bubble, in the bubble's own frame.
#pragma once

#include "core/measure/facets.h"
#include "core/run/simulation.h"

namespace velia {

using Polyline = std::vector<Point<2>>;

struct Scene {
  double time;
  std::optional<Units> units;
  Point<2> low;  ///< The corners of the view, on the mesh.
  Point<2> high;
  bool mirrored;  ///< The view's low side is a line of symmetry, to be shown in the middle.
  bool x_is_up;
  const char* speed_name;

  /// The solution at the centres of a regular grid over the view, x fastest.
  Index<2> pixels;
  std::vector<double> gas_fraction;
  std::vector<Point<2>> velocity;
  std::vector<double> temperature;     ///< Empty in an isothermal case.
  std::vector<double> solid_fraction;  ///< Likewise in one with no solid.

  std::vector<Segment> walls;
  std::vector<Segment> mesh;
  std::vector<Segment> outline;
  std::vector<Polyline> streamlines;
  std::vector<Facet> surface;  ///< Of a 3D case, with its mirror images.
  bool surface_is_closed;
};

/// All ranks must call it, and the first gets the whole scene.
Scene capture_scene(Simulation& simulation, const std::optional<Units>& units);

}  // namespace velia

// Drawing the interface of a 3D case.
#pragma once

#include "io/report/canvas.h"
#include "io/report/scene.h"

namespace velia {

/// In radians: round the upright axis from +z, and then below the horizon.
struct Viewpoint {
  double turn;
  double tilt;
};

/// The facets, shaded, fitted into a box on the canvas.
void draw_surface(const Scene& scene, const Viewpoint& viewpoint, const Canvas& canvas,
                  const Point<2>& corner, const Point<2>& room);

}  // namespace velia

// Drawing a scene.
#pragma once

#include "io/report/scene.h"

namespace velia {

/// The bytes of a PNG file: the mesh, the interface, and speed and streamlines in the bubble's
/// frame. A 3D case has its surface beside that slice.
std::string draw_picture(const Scene& scene);

/// Likewise the interface from four sides, or nothing in 2D.
std::string draw_sides(const Scene& scene);

}  // namespace velia

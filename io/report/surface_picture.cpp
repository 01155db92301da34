#include "io/report/surface_picture.h"

#include <algorithm>

namespace velia {
namespace {

/// To the right, up and towards the viewer.
Point<3> seen(const Scene& scene, const Viewpoint& from, const Point<3>& point) {
  const Point<3> upright = scene.x_is_up ? Point<3>{point[1], point[0], -point[2]} : point;
  const double depth = upright[2] * std::cos(from.turn) + upright[0] * std::sin(from.turn);
  return {upright[0] * std::cos(from.turn) - upright[2] * std::sin(from.turn),
          upright[1] * std::cos(from.tilt) + depth * std::sin(from.tilt),
          depth * std::cos(from.tilt) - upright[1] * std::sin(from.tilt)};
}

/// Out of the gas, and twice as long as the facet's area.
Point<3> normal_of(const Facet& facet) {
  Point<3> normal{};
  for (int n = 2; n < facet.count; ++n) {
    normal = normal + cross(facet.vertices[n - 1] - facet.vertices[0],
                            facet.vertices[n] - facet.vertices[0]);
  }
  return normal;
}

/// From the back to the front. The far side of a closed surface is left out.
std::vector<Facet> facets_in_view(const Scene& scene, const Viewpoint& viewpoint) {
  constexpr double kJustHidden = -0.2;
  std::vector<Facet> facets;
  for (Facet facet : scene.surface) {
    for (int n = 0; n < facet.count; ++n)
      facet.vertices[n] = seen(scene, viewpoint, facet.vertices[n]);
    const Point<3> normal = normal_of(facet);
    if (norm(normal) > 0 && (!scene.surface_is_closed || normal[2] > kJustHidden * norm(normal)))
      facets.push_back(facet);
  }
  std::ranges::sort(facets, {}, [](const Facet& facet) { return facet.vertices[0][2]; });
  return facets;
}

}  // namespace

void draw_surface(const Scene& scene, const Viewpoint& viewpoint, const Canvas& canvas,
                  const Point<2>& corner, const Point<2>& room) {
  constexpr Point<3> kLight{-0.45, 0.45, 0.77};
  constexpr Colour kShade{0.10, 0.27, 0.48};
  constexpr Colour kShine{0.80, 0.92, 1.0};
  constexpr double kFilled = 0.85;
  const std::vector<Facet> facets = facets_in_view(scene, viewpoint);
  const Extent extent = extent_of(facets);
  const Point<3> size = extent.high - extent.low;
  const double scale = kFilled * std::min(room[0] / size[0], room[1] / size[1]);
  if (!std::isfinite(scale)) return;
  cairo_t* pen = canvas.pen();
  // The outline closes the gaps between facets.
  cairo_set_line_width(pen, 1.5);
  cairo_set_line_join(pen, CAIRO_LINE_JOIN_BEVEL);
  for (const Facet& facet : facets) {
    for (int n = 0; n < facet.count; ++n) {
      const Point<3> place = scale * (facet.vertices[n] - 0.5 * (extent.low + extent.high));
      cairo_line_to(pen, corner[0] + room[0] / 2 + place[0], corner[1] + room[1] / 2 - place[1]);
    }
    cairo_close_path(pen);
    const Point<3> normal = normal_of(facet);
    const double facing = !scene.surface_is_closed && normal[2] < 0 ? -1 : 1;
    const double light = (1 + facing * dot(normal, kLight) / norm(normal)) / 2;
    canvas.use(kShade + square(light) * (kShine - kShade));
    cairo_fill_preserve(pen);
    cairo_stroke(pen);
  }
}

}  // namespace velia

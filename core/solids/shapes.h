// Where a case's solids are, on the host.
#pragma once

#include "core/case/expression/compiler.h"
#include "core/solids/closed_surface.h"

namespace velia {

/// In cells. No stencil needs to know of a wall that is further off.
inline constexpr double kFarFromWall = 3;

struct Clearance {
  /// From the nearest wall, in cells, and negative within a solid. It is exact at the wall alone.
  double distance;
  int solid;
};

/// The part of the domain in which a solid's triangles count as walls. Those that lie on a side do
/// not, so a channel may end flush with it. In 2D this is the plane that cuts the surface.
Span region_for(const Case& setup, const ClosedSurface& surface);

class SolidShapes {
 public:
  SolidShapes(const Case& setup, double spacing);

  /// Beyond a side the solids are mirrored, or repeated. Throws InputError if a shape is no number.
  [[nodiscard]] Clearance at(Point<3> point);

  /// One solid, `kAllFluid`, or `kHasWall` if there may be one in the box.
  [[nodiscard]] int content_of(const Span& box);

 private:
  struct Shape {
    const Solid* solid;
    Program program;
    Span region{};
    // Points come row by row, so the last line through a surface is kept.
    Point<2> last_line = Point<2>::filled(kUnlimited);
    std::vector<ClosedSurface::Crossing> crossings{};
  };

  [[nodiscard]] double from_expression(const Shape& shape, const Point<3>& point) const;
  [[nodiscard]] static bool holds(Shape& shape, const Point<3>& point);
  [[nodiscard]] int content_of(int number, const Span& box);

  const Case& setup_;
  double spacing_;
  Variables variables_;
  std::vector<Shape> shapes_;
};

}  // namespace velia

#include "core/solids/shapes.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/case/expression/bounds.h"
#include "core/case/expression/spelling.h"
#include "gpu/errors.h"

namespace velia {
namespace {

/// As a share of the domain, what the single precision of an STL file may be off by.
constexpr double kFlush = 1e-6;

Point<3> clamped_to(const Span& span, Point<3> point) {
  for (int axis = 0; axis < 3; ++axis)
    point[axis] = std::clamp(point[axis], span.low[axis], span.low[axis] + span.size[axis]);
  return point;
}

}  // namespace

Span region_for(const Case& setup, const ClosedSurface& surface) {
  Span region = span_of_domain(setup);
  for (int axis = 0; axis < setup.dimensions(); ++axis) {
    const double inset = kFlush * (std::abs(region.low[axis]) + region.size[axis]);
    region.low[axis] += inset;
    region.size[axis] -= 2 * inset;
  }
  if (setup.geometry == Geometry::planar) region.low[2] = surface.extent().centre()[2];
  return region;
}

SolidShapes::SolidShapes(const Case& setup, double spacing)
    : setup_(setup), spacing_(spacing), variables_(setup) {
  for (const Solid& solid : setup.solids) {
    shapes_.push_back(solid.surface ? Shape{&solid, {}, region_for(setup, *solid.surface)}
                                    : Shape{&solid, compile(as_level_set(solid.shape, variables_),
                                                            variables_, Scope::position)});
  }
}

/// The value over the length of its gradient, so that solids of any scales can be compared.
double SolidShapes::from_expression(const Shape& shape, const Point<3>& point) const {
  constexpr double kStep = 1e-4;
  const double value = value_at(shape.program, variables_, point);
  const Point<3> middle = span_of_domain(setup_).centre();
  Point<3> gradient{};
  for (int axis = 0; axis < setup_.dimensions(); ++axis) {
    // Inwards, where the expression is defined.
    const double step = std::copysign(kStep * spacing_, middle[axis] - point[axis]);
    gradient[axis] =
        (value_at(shape.program, variables_, shifted(point, axis, step)) - value) / kStep;
  }
  if (std::isnan(value)) {
    throw InputError(
        fmt::format("the shape of the solid '{}' is not a number at ({:g}, {:g}, {:g})",
                    shape.solid->name, point[0], point[1], point[2]));
  }
  const double slope = norm(gradient);
  return slope > 0 && std::isfinite(slope) ? -value / slope
                                           : (value > 0 ? -kUnlimited : kUnlimited);
}

bool SolidShapes::holds(Shape& shape, const Point<3>& point) {
  if (point[1] != shape.last_line[0] || point[2] != shape.last_line[1]) {
    shape.last_line = {point[1], point[2]};
    shape.crossings = shape.solid->surface->crossings(point[1], point[2]);
  }
  return ClosedSurface::is_within(shape.crossings, point[0]) != shape.solid->encloses_fluid;
}

Clearance SolidShapes::at(Point<3> point) {
  // A wall along a face must not leave a sliver of fluid beside it.
  constexpr double kOnWall = 1e-4;
  const Case::Domain& domain = setup_.domain;
  for (int axis = 0; axis < setup_.dimensions(); ++axis) {
    const double size = domain.size[axis];
    const double place = point[axis] - domain.origin[axis];
    if (setup_.boundary_type(axis, false) == BoundaryType::periodic) {
      point[axis] -= size * std::floor(place / size + kFlush / 2);
    } else if (place < 0 || place > size) {
      point[axis] -= 2 * (place < 0 ? place : place - size);
    }
  }
  Clearance nearest{kUnlimited, 0};
  for (int number = 0; number < std::ssize(shapes_); ++number) {
    Shape& shape = shapes_[number];
    double distance = 0;
    if (const ClosedSurface* surface = shape.solid->surface.get()) {
      const Point<3> inside = clamped_to(shape.region, point);
      distance = (holds(shape, inside) ? -1 : 1) *
                 surface->distance(inside, kFarFromWall * spacing_, shape.region) / spacing_;
    } else {
      distance = from_expression(shape, point);
    }
    if (distance < nearest.distance) nearest = {distance, number};
  }
  nearest.distance = std::abs(nearest.distance) < kOnWall
                         ? -kOnWall
                         : std::clamp(nearest.distance, -kFarFromWall, kFarFromWall);
  return nearest;
}

int SolidShapes::content_of(int number, const Span& box) {
  Shape& shape = shapes_[number];
  if (const ClosedSurface* surface = shape.solid->surface.get()) {
    const Point<3> centre = clamped_to(shape.region, box.centre());
    const double radius = norm(box.size) / 2;
    if (surface->distance(centre, radius, shape.region, radius) < radius) return kHasWall;
    return holds(shape, centre) ? number : kAllFluid;
  }
  const Bounds bounds =
      bounds_within(shape.program, variables_.globals(), box.low, box.low + box.size);
  return bounds.low > 0 ? number : (bounds.high <= 0 ? kAllFluid : kHasWall);
}

int SolidShapes::content_of(const Span& box) {
  int content = kAllFluid;
  for (int number = 0; number < std::ssize(shapes_); ++number) {
    const int own = content_of(number, box);
    if (own >= 0) return own;
    if (own == kHasWall) content = kHasWall;
  }
  return content;
}

}  // namespace velia

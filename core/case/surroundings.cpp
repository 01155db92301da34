#include "core/case/surroundings.h"

namespace velia {
namespace {

/// The middle one by height, so that a bubble beside a free surface does not count.
std::optional<Point<3>> median_of(std::vector<Point<3>> points, const Point<3>& gravity) {
  if (points.empty()) return std::nullopt;
  const auto middle = points.begin() + std::ssize(points) / 2;
  std::ranges::nth_element(points, middle, {},
                           [&](const Point<3>& point) { return dot(gravity, point); });
  return *middle;
}

/// Along the axis of the span that is nearest to gravity.
std::vector<Point<3>> surface_in(const Program& gas, const Variables& variables, const Span& span,
                                 const Point<3>& gravity) {
  int steepest = -1;
  for (int axis = 0; axis < 3; ++axis) {
    if (span.size[axis] > 0 &&
        (steepest < 0 || std::abs(gravity[axis]) > std::abs(gravity[steepest])))
      steepest = axis;
  }
  return zeros_along(gas, variables, span, steepest);
}

/// A splash that reaches an open top would fall back in without end, and bring its weight's energy.
/// So only the lighter fluid enters there, and likewise the heavier at an open bottom.
Formula keeps_out_weight(const Case& setup, int side, const std::array<bool, 2>& has) {
  if (has[kLiquid] == has[kGas] || setup.frame.follow != Follow::none ||
      setup.fluids.has_fixed_interface)
    return {};
  const int beyond = has[kGas] ? kGas : kLiquid;
  const double inward = (side % 2 == 1 ? -1 : 1) * hydrostatic_gravity(setup)[side / 2];
  const double excess = setup.fluids[1 - beyond].density - setup.fluids[beyond].density;
  if (inward * excess <= 0) return {};
  return beyond == kGas ? "1" : "-1";
}

/// A resumed run must find the same surroundings as it started with.
Variables at_start(const Case& setup, Variables variables) {
  for (int number = slot::kFirstGlobal; number < slot::kCount; ++number) variables[number] = 0;
  for (const auto& [name, value] : setup.variables) variables[variables.slots().at(name)] = value;
  return variables;
}

}  // namespace

const Formula& gas_beyond(const Case& setup, int side) {
  const Formula& own = setup.boundary.at(side).gas;
  return own.empty() ? setup.initial.gas : own;
}

Point<3> hydrostatic_gravity(const Case& setup) {
  Point<3> gravity{};
  for (int axis = 0; axis < setup.dimensions(); ++axis) {
    if (setup.boundary_type(axis, false) != BoundaryType::periodic)
      gravity[axis] = setup.fluids.gravity[axis];
  }
  return gravity;
}

Surroundings::Surroundings(const Case& setup, const Variables& variables) {
  const Variables start = at_start(setup, variables);
  constexpr int kPlaces = 1024;
  // An expression may be no number on the side itself.
  constexpr double kInset = 1e-6;
  const Point<3> gravity = hydrostatic_gravity(setup);
  std::array<std::optional<Point<3>>, 6> surfaces;
  std::optional<Point<3>> reference;
  std::optional<Point<3>> surface;
  bool has_gas = false;
  for (int side = 0; side < 2 * setup.dimensions(); ++side) {
    if (!is_outlet(setup.boundary.at(side).type)) continue;
    Outlet& outlet = outlets.at(side);
    const Program gas = compile(gas_beyond(setup, side), variables, Scope::position);
    const Span span = span_of_side(setup, side, kInset * setup.mesh.finest);
    for (const Point<3>& point : grid_over(span, kPlaces))
      outlet.has.at(value_at(gas, start, point) > 0 ? kGas : kLiquid) = true;
    outlet.entering = keeps_out_weight(setup, side, outlet.has);
    double depth = 0;
    for (int axis = 0; axis < 3; ++axis) depth += std::abs(gravity[axis]) * span.size[axis];
    const double middle = dot(gravity, span.centre());
    outlet.full_level = {middle - depth / 2, middle + depth / 2};
    if (setup.boundary.at(side).type != BoundaryType::outflow) continue;
    has_liquid = has_liquid || outlet.has[kLiquid];
    has_gas = has_gas || outlet.has[kGas];
    if (!reference) reference = span.centre();
    if (!outlet.has[kLiquid] || !outlet.has[kGas]) continue;
    surfaces.at(side) = median_of(surface_in(gas, start, span, gravity), gravity);
    // One that crosses the top or the bottom is no free surface.
    if (!surface || depth > 0) surface = surfaces.at(side);
    is_free = is_free || depth > 0;
  }
  const bool has_weight =
      norm(gravity) > 0 && setup.fluids.liquid.density != setup.fluids.gas.density;
  if (!surface && has_liquid && has_gas && has_weight) {
    const Program gas = compile(setup.initial.gas, variables, Scope::position);
    surface = median_of(surface_in(gas, start, span_of_domain(setup), gravity), gravity);
    assumed_surface = surface;
    is_free = true;
  }
  level = dot(gravity, surface.value_or(reference.value_or(Point<3>{})));
  for (int side = 0; side < 2 * setup.dimensions(); ++side) {
    const std::optional<Point<3>>& own = surfaces.at(side);
    outlets.at(side).level = own ? dot(gravity, *own) : level;
  }
}

}  // namespace velia

#include "cases/problems/bubble_start.h"

#include <fmt/format.h>

#include <numbers>

namespace velia {
namespace {

/// An ellipsoid about the x axis, of which the bubble fills the part ahead of `base`.
struct Body {
  double centre;
  double half_length;
  double radius;
  std::optional<double> base = {};
};

Body ellipsoid(double aspect, int dimensions) {
  const double radius = std::pow(aspect, 1.0 / dimensions) / 2;
  return {0, radius / aspect, radius};
}

/// With the volume of the unit bubble. `angle` is that of the rim, from the nose.
Body cap(double angle, int dimensions) {
  const double cosine = std::cos(angle);
  const double segment = angle - std::sin(angle) * cosine;
  const double radius = dimensions == 2 ? std::sqrt(std::numbers::pi / segment) / 2
                                        : 1 / std::cbrt(2 * square(1 - cosine) * (2 + cosine));
  const double centroid = dimensions == 2 ? 2 * std::pow(std::sin(angle), 3) / (3 * segment)
                                          : 3 * square(1 + cosine) / (4 * (2 + cosine));
  return {-radius * centroid, radius, radius, radius * (cosine - centroid)};
}

/// With s the squared distance from the centre by the body's size, and d the dimensions, the stream
/// function is that of a uniform flow times f(s). Outside, f = s^(-d/2) is potential flow. Inside,
/// f = 1 + (d/2) (1 - s) is Hill's vortex, of which `circulation` is the share.
VectorFormula flow_around(const Body& body, const ShortCase& input, const Formula& s, double speed,
                          double circulation) {
  const double half = input.space() / 2.0;
  const Formula slope = fmt::format("({0} < 1 ? {1:.6g} : {0}^({2}))", s, circulation, -half - 1);
  const double factor = 2 * half * speed / (input.space() - 1);
  VectorFormula velocity{"0", "0", "0"};
  velocity[0] = fmt::format(
      "{0:.6g} * ({1} < 1 ? 1 + {2:.6g} * (1 - {1}) : {1}^({3})) - {4:.6g} * {5} * {6}", speed, s,
      half * circulation, -half, factor / square(body.radius), input.radius_squared(), slope);
  for (int axis = 1; axis < (input.geometry == Geometry::three_d ? 3 : 2); ++axis) {
    velocity.at(axis) =
        fmt::format("{:.6g} * (x - {:.6g}) * {} * {}", factor / square(body.half_length),
                    body.centre, "xyz"[axis], slope);
  }
  return velocity;
}

/// The part of Oseen's flow that has vorticity. The solver adds the rest, which is a gradient.
Formula oseen_wake(const ShortCase& input, double galilei, double speed) {
  const double force_by_viscosity = galilei * (1 - 1 / input.ratios.density) / 24;
  const Formula distance = fmt::format("sqrt(max(x^2 + {}, 0.25))", input.radius_squared());
  return fmt::format("{0:.6g} * exp(-{1:.6g} * {2} - ({3:.6g}) * x) / {2}", force_by_viscosity,
                     std::abs(speed) * galilei / 2, distance, speed * galilei / 2);
}

}  // namespace

Case::Initial predicted_start(const ShortCase& input, const RiseGroups& groups) {
  const FluidRatios& ratios = input.ratios;
  const double speed = predicted_rise_speed(groups.bond, groups.galilei, ratios);
  const double angle = cap_angle(groups.galilei * std::abs(speed));
  // A bubble that is nearly a cap reaches its shape more gently from one than from an ellipsoid.
  const bool is_cap = is_in_cap_regime(2 * groups.bond, ratios) && angle < std::numbers::pi;
  Body body = is_cap
                  ? cap(angle, input.space())
                  : ellipsoid(predicted_aspect(groups.bond, groups.galilei, speed), input.space());
  const double ahead = std::copysign(1.0, speed);
  body.centre *= ahead;
  const Formula s =
      fmt::format("((x - {:.12g})^2 / {:.12g} + {} / {:.12g})", body.centre,
                  square(body.half_length), input.radius_squared(), square(body.radius));
  Case::Initial start;
  start.gas =
      body.base ? fmt::format("min(1 - {}, {} * x - {:.12g})", s, ahead, *body.base) : "1 - " + s;
  // A viscous drop hardly circulates, and a cap's wake starts as dead water: a vortex would pierce
  // it.
  const double circulation = is_cap ? 0.0 : ratios.viscosity / (1 + ratios.viscosity);
  start.velocity = flow_around(body, input, s, speed, circulation);
  constexpr double kLastOseenReynolds = 5;
  if (groups.galilei * std::abs(speed) < kLastOseenReynolds && input.space() == 3)
    start.velocity = {oseen_wake(input, groups.galilei, speed), "0", "0"};
  return start;
}

}  // namespace velia

#include <numbers>

#include "tests/support/cases.h"

namespace velia {
namespace {

/// From its Laplace pressure, over the radius of the cap that holds the starting hemisphere.
double radius_ratio(double angle, Overrides overrides) {
  overrides.push_back("boundary.x_min.contact_angle=" + std::to_string(angle));
  const auto run = finished(shipped("sessile_drop"), overrides);
  // It has come to rest: sigma / mu is 4.
  EXPECT_LT(noted("last speed", run->value("max_speed")), 4e-4) << angle;
  const std::vector<Sample> samples = run->probe({{0.2, 0, 0}, {1.9, 2.9, 0}});
  const double jump = samples[0].pressure - samples[1].pressure;
  const double theta = angle * std::numbers::pi / 180;
  const double cosine = std::cos(theta);
  if (run->setup().geometry == Geometry::planar)
    return 1 / jump / std::sqrt(std::numbers::pi / 2 / (theta - std::sin(theta) * cosine));
  return 2 / jump / std::cbrt(2 / ((2 + cosine) * square(1 - cosine)));
}

TEST(SessileDrop, BecomesACapInAPlaneAndAboutAnAxis) {
  for (const double angle : {30, 70, 150}) {
    EXPECT_NEAR(noted("planar", radius_ratio(angle, {"geometry=planar", "boundary.y_min=slip",
                                                     "domain.size=[2, 4]"})),
                1, 0.01)
        << angle;
    EXPECT_NEAR(noted("axisymmetric", radius_ratio(angle, {})), 1, 0.01) << angle;
  }
}

/// A quarter of the drop.
Overrides in_space(const std::string& end) {
  return {"geometry=3d",
          "domain.size=[2, 2, 2]",
          "boundary.y_min=slip",
          "boundary.z_min=slip",
          "event=[]",
          "initial.gas=x^2 + y^2 + z^2 - 1",
          "time.end=" + end};
}

TEST(SessileDrop, BecomesACapInThreeDimensions) {
  EXPECT_NEAR(noted("3D", radius_ratio(60, in_space("30"))), 1, 0.01);
}

// Its contact line is six cells in radius, and has no heights where it crosses a diagonal.
TEST(SessileDrop, StaysACapOnASmallFootprint) {
  EXPECT_NEAR(noted("3D", radius_ratio(150, in_space("80"))), 1, 0.01);
}

TEST(Meniscus, OfTheCavityStartsAtRest) {
  const auto run = finished(
      shipped("cavity"),
      {"temperature_difference=1e-6", "fluids.interface=moving", "length=0.02", "time.end=0.1"});
  // Its rise, 0.7 mm, would give speeds of 100 mm/s from a flat start.
  EXPECT_LT(noted("largest speed", run->value("max_speed")), 2e-3);
}

TEST(Wetting, TheAreaOfACapReachesItsContactLine) {
  constexpr const char* kCap = R"(
    domain.size = [2.5, 2.5]
    fluids = { liquid.density = 1, gas.density = 1 }
    mesh.finest = 0.03125
    time.max_steps = 0
  )";
  for (const std::string geometry : {"planar", "axisymmetric", "3d"}) {
    for (const double degrees : {30, 60, 150}) {
      const double angle = degrees * M_PI / 180;
      const auto cap = finished(
          kCap, {"geometry=" + geometry,
                 geometry == "3d" ? "domain.size=[2.5, 2.5, 2.5]" : "domain.size=[2.5, 2.5]",
                 "boundary.x_min.contact_angle=" + std::to_string(degrees),
                 "initial.gas=(x + " + std::to_string(std::cos(angle)) + ")^2 + y^2 + z^2 - 1"});
      const double whole = 2 * M_PI * (1 - std::cos(angle));
      const double exact = geometry == "planar" ? angle : whole / (geometry == "3d" ? 4 : 1);
      EXPECT_NEAR(cap->value("interface_area") / exact, 1, 0.004) << geometry << degrees;
    }
  }
}

}  // namespace
}  // namespace velia

// Flows along and around solids, against exact and published answers.
#include <fmt/format.h>

#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr const char* kPostArray = R"case(
geometry = "planar"
domain.size = [1, 1]
fluids = { liquid = { density = 1, viscosity = 1 }, force = [1, 0] }
boundary = { x_min = "periodic", x_max = "periodic", y_min = "periodic", y_max = "periodic" }
solid = [{ name = "post", shape = "share / pi - (x - 0.5)^2 - (y - 0.5)^2" }]
variables.share = 0.2
mesh = { finest = 0.015625, coarsest = 0.015625 }
time.end = 1.5
)case";

constexpr const char* kBallArray = R"case(
geometry = "3d"
domain.size = [1, 1, 1]
fluids = { liquid = { density = 1, viscosity = 1 }, force = [1, 0, 0] }
boundary = { x_min = "periodic", x_max = "periodic", y_min = "periodic", y_max = "periodic", z_min = "periodic", z_max = "periodic" }
solid = [{ name = "ball", shape = "R^2 - (x - 0.5)^2 - (y - 0.5)^2 - (z - 0.5)^2" }]
variables.R = 0.3
mesh = { finest = 0.03125, coarsest = 0.03125 }
time.end = 1.5
)case";

constexpr const char* kStillTank = R"case(
geometry = "planar"
domain.size = [1, 1]
fluids.liquid = { density = 1000, viscosity = 1e-3 }
solid = [{ name = "post", shape = "0.04 - (x - 0.5)^2 - (y - 0.47)^2" }]
mesh.finest = 0.015625
time.end = 1
)case";

const Overrides kThroughTank{"fluids.liquid.viscosity=10", "boundary.x_max=outflow",
                             "boundary.x_min={ type = 'velocity', velocity = [1, 0] }"};

Overrides shaped(const std::string& shape, Overrides others = {}) {
  others.push_back("solid.0.shape='" + shape + "'");
  return others;
}

Overrides uniform_cells(double size, Overrides others = {}) {
  others.push_back(fmt::format("mesh.finest={}", size));
  others.push_back(fmt::format("mesh.coarsest={}", size));
  return others;
}

double error_in_duct(const std::string& wall, double exact_flux, int cells, Overrides others = {}) {
  const double length = 4.0 / cells;
  others.push_back(fmt::format("domain.size=[{}, 1, 1]", length));
  const auto run = finished(kBallArray, shaped(wall, uniform_cells(1.0 / cells, others)));
  return std::abs(run->integrate("u") / length / exact_flux - 1);
}

TEST(Solids, ARoundDuctConvergesAtSecondOrder) {
  const auto error = [](int cells) {
    return error_in_duct("(y - 0.513)^2 + (z - 0.479)^2 - 0.16", M_PI * std::pow(0.4, 4) / 8,
                         cells);
  };
  const double fine = noted("error", error(128));
  EXPECT_LT(fine, 2e-4);
  EXPECT_GT(noted("order", std::log2(error(64) / fine)), 1.8);
}

TEST(Solids, ATiltedSquareDuctConvergesAtSecondOrder) {
  const auto error = [](int cells) {
    return error_in_duct(
        "max(abs((y - 0.5) * cos(pi / 6) + (z - 0.5) / 2), "
        "abs((z - 0.5) * cos(pi / 6) - (y - 0.5) / 2)) - 0.3",
        0.0351443 * std::pow(0.6, 4), cells);
  };
  const double fine = noted("error", error(128));
  EXPECT_LT(fine, 4e-4);
  EXPECT_GT(noted("order", std::log2(error(64) / fine)), 1.8);
}

TEST(Solids, ADuctSlipsByItsSlipLength) {
  // The first is a fifth of a cell, and the second six cells.
  for (const double slip : {0.003, 0.1}) {
    const double exact = M_PI * std::pow(0.4, 4) / 8 * (1 + 4 * slip / 0.4);
    EXPECT_LT(noted("error", error_in_duct("(y - 0.513)^2 + (z - 0.479)^2 - 0.16", exact, 64,
                                           {fmt::format("solid.0.slip_length={}", slip)})),
              1e-3);
  }
}

// Hasimoto's (1959) series, in which a cylinder with no friction has 1/2 more.
TEST(Solids, CylindersThatSlipHaveLessDrag) {
  const auto error = [](int cells) {
    const auto run = finished(
        kPostArray,
        uniform_cells(1.0 / cells, {"variables.share=0.02", "solid.0.type=slip", "time.end=4"}));
    EXPECT_NEAR(run->value("force_x_post"), 0.98, 0.005);
    return std::abs((-std::log(0.02) / 2 - 0.738 + 0.5) / (4 * M_PI * run->integrate("u")) - 1);
  };
  const double fine = noted("error", error(128));
  EXPECT_LT(fine, 0.02);
  EXPECT_LT(fine, error(32) / 3);
}

// Rayleigh's (1892) conductivity of an array of cylinders gives their added mass.
TEST(Solids, AnInviscidLiquidHasThePotentialFlow) {
  const auto run = finished(kPostArray, {"fluids.liquid.viscosity=0", "time.end=0.01"});
  EXPECT_NEAR(noted("flux", run->integrate("u") / 0.01), 1 - 0.4 / (1.2 - 0.3058 * 0.0016), 0.002);
}

TEST(Solids, ATubeAboutAnAxisCarriesPoiseuillesFlow) {
  const auto run = finished(kPostArray, shaped("y - 0.413", {"geometry=axisymmetric",
                                                             "boundary={ x_min = 'periodic', "
                                                             "x_max = 'periodic' }"}));
  EXPECT_NEAR(run->integrate("u") / (M_PI * std::pow(0.413, 4) / 8), 1, 2e-3);
  // The wall runs along the mesh, so its force is that on the fluid up to the nearest face.
  const double nearest_face = std::round(0.413 * 64) / 64;
  EXPECT_NEAR(run->value("force_x_post") / (M_PI * nearest_face * nearest_face), 1, 1e-3);
}

// The steps are a thousand times as long as viscosity takes over a cell, and the stress at the wall
// alone would be 8% off on the finest mesh.
TEST(Solids, CouettesTorqueImprovesWithTheMesh) {
  constexpr const char* kCouette = R"case(
geometry = "planar"
domain = { size = [1.25, 1.25], origin = [-0.625, -0.625] }
fluids.liquid = { density = 0.01, viscosity = 1 }
solid = [{ name = "inner", shape = "0.25^2 - x^2 - y^2", velocity = ["-y", "x"] }, { name = "outer", shape = "x^2 + y^2 - 0.25" }]
time.end = 0.01
)case";
  double coarser = 0.01;
  for (const int cells : {32, 64, 256}) {
    const auto run = finished(kCouette, uniform_cells(1.25 / cells));
    const double error = std::abs(run->value("torque_z_inner") / (-M_PI / 3) - 1);
    EXPECT_LT(noted("torque", error), coarser);
    EXPECT_NEAR(run->value("torque_z_outer") / run->value("torque_z_inner"), -1, error / 10);
    coarser = error / 2;
  }
}

TEST(Solids, CylindersHaveTheDragOfSanganiAndAcrivos) {
  for (const auto& [share, drag] : {std::pair{0.05, 15.56}, {0.2, 51.53}, {0.5, 532.55}}) {
    const auto run = finished(kPostArray, {fmt::format("variables.share={}", share)});
    EXPECT_NEAR(noted("drag", 1 / run->integrate("u") / drag), 1, 0.01);
    EXPECT_NEAR(run->value("force_x_post"), 1 - share, 0.005);
    EXPECT_NEAR(run->integrate("1"), 1 - share, 5e-4);
  }
}

TEST(Solids, SpheresHaveTheDragOfZickAndHomsy) {
  for (const auto& [share, drag] : {std::pair{0.027, 2.008}, {0.343, 15.4}}) {
    const double radius = std::cbrt(3 * share / (4 * M_PI));
    const auto run = finished(kBallArray, {fmt::format("variables.R={}", radius)});
    EXPECT_NEAR(noted("drag", 1 / (6 * M_PI * radius * run->integrate("u")) / drag), 1, 0.01);
  }
}

// Most of its leaves are roots of the tree.
TEST(Solids, ACylinderHasTheDragOfSchaeferAndTurek) {
  const auto run = finished(shipped("cylinder"), {"mesh.finest=0.005"});
  EXPECT_NEAR(noted("drag", run->value("drag_coefficient")) / 5.579535, 1, 0.01);
}

TEST(Solids, StillWaterStaysStillAndBuoysThem) {
  const auto plane = finished(kStillTank, {"fluids.gravity=[0, -9.81]"});
  EXPECT_EQ(plane->integrate("u^2 + v^2"), 0);
  EXPECT_NEAR(noted("plane", plane->value("force_y_post") / (9810 * M_PI * 0.04)), 1, 3e-3);
  const auto ball = finished(
      kStillTank,
      shaped("0.04 - (x - 0.5)^2 - y^2", {"geometry=axisymmetric", "fluids.gravity=[-9.81, 0]"}));
  EXPECT_NEAR(noted("ball", ball->value("force_x_post") / (9810 * M_PI * 0.008 * 4 / 3)), 1, 5e-3);
  // A force, unlike gravity, is left to the pressure to balance.
  const auto forced = finished(kStillTank, {"fluids.force=[0, -9810]"});
  EXPECT_LT(forced->integrate("sqrt(u^2 + v^2)"), 1e-7);
  EXPECT_NEAR(forced->value("force_y_post") / (9810 * M_PI * 0.04), 1, 0.01);
}

TEST(Solids, ASealedPocketStaysStill) {
  const auto run = finished(
      kStillTank, shaped("0.05 - abs(sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.25)", kThroughTank));
  EXPECT_NEAR(run->integrate("x > 0.875 ? 8 * u : 0"), 1, 1e-3);
  EXPECT_LT(run->integrate("(x - 0.5)^2 + (y - 0.5)^2 < 0.06 ? abs(u) + abs(v) : 0"), 1e-5);
}

TEST(Solids, APlateThatIsThinnerThanACellGetsAWarning) {
  const Results results = results_of(
      kStillTank, shaped("max(0.002 - abs(y - 0.503), 0.01 - (x - 0.5)^2 - (y - 0.2)^2)"));
  ASSERT_EQ(results.warnings.size(), 1U);
  EXPECT_TRUE(mentions(results.warnings.front(), {"thinner than a cell", "0.5078"}));
  EXPECT_TRUE(results_of(kStillTank).warnings.empty());
}

TEST(Solids, WhatCannotBeDoneIsRefusedWithTheReason) {
  const std::vector<std::pair<Overrides, std::string>> refusals{
      {shaped("0.1 - abs(x - 0.5)", kThroughTank), "cuts an inlet off"},
      {shaped("0.04 - (x - 5)^2 - y^2"), "see no wall"},
      {shaped("0.04 - (x - t)^2 - y^2"), "a solid is fixed"},
      {{"solid.0.velocity=[1, 0]"}, "along its surface"},
      {{"solid.0.type=slip", "solid.0.slip_length=0.1"}, "needs type = \"wall\""},
      {{"solid.0.contact_angle=5"}, "from 15 to 165"},
      {{"solid.0.contact_angle='400 * x'"}, "from 15 to 165"},
      {{"solid.0.receding_angle=100"}, "above the advancing"},
      {{"solid.0.contact_angle=0", "solid.0.molecular_length=1e-9"}, "wholly wetted"},
      {{"solid.0.temperature=1"}, "needs initial.temperature"}};
  for (const auto& refusal : refusals)
    EXPECT_TRUE(
        mentions(refusal_of([&] { finished(kStillTank, refusal.first); }), {refusal.second}));
}

}  // namespace
}  // namespace velia

#include <numbers>

#include "core/vof/cox.h"
#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr double kRadians = std::numbers::pi / 180;

TEST(CoxLaw, GivesTheTabulatedAnglesAndTreatsBothFluidsAlike) {
  // For an outer length 100 times the inner one: the static angle, Ca, and the dynamic angle.
  for (const auto& [at_rest, capillary, moving] :
       {std::tuple{30, 0.01, 47.35}, {60, 0.03, 77.12}, {90, 0.01, 93.24}}) {
    const double integral = CoxLaw{1, 0}.integral(at_rest * kRadians, moving * kRadians);
    EXPECT_NEAR(integral / (capillary * std::log(100)), 1, 2e-3) << at_rest;
  }
  EXPECT_NEAR((CoxLaw{1, 7}.friction(1)), (CoxLaw{7, 1}.friction(std::numbers::pi - 1)), 1e-12);
}

// The drop slides once its weight passes sigma (cos 60 - cos 110) = 0.842.
constexpr const char* kPinnedDrop = R"(
geometry = "planar"
domain.size = [8, 2]
fluids.liquid = { density = 1.01, viscosity = 0.3 }
fluids.gas = { density = 0.01, viscosity = 0.002 }
fluids.surface_tension = 1
boundary.y_min = { advancing_angle = 110, receding_angle = 60 }
initial.gas = "(x - 2.03)^2 + y^2 - 1"
mesh.finest = 0.0625
time.end = 60
)";

/// How far it moves in the second half of the run.
double late_travel(Overrides overrides, double share_of_critical) {
  const double gravity = share_of_critical * 0.842 / (std::numbers::pi / 2);
  overrides.push_back("fluids.gravity=[" + std::to_string(gravity) + ", 0]");
  const auto run = simulation_of(kPinnedDrop, overrides);
  while (run->time() < 30) run->step();
  const double before = run->regions(kLiquid).front().centroid[0];
  run->run();
  return noted("travel", run->regions(kLiquid).front().centroid[0] - before);
}

TEST(Hysteresis, HoldsADropBelowItsCriticalWeightAlone) {
  EXPECT_NEAR(late_travel({}, 0.9), 0, 1e-3);
  EXPECT_GT(late_travel({}, 1.1), 0.2);
}

TEST(Hysteresis, CarriesADropAlongWithItsWall) {
  const double travel =
      late_travel({"boundary.x_min=periodic", "boundary.x_max=periodic", "boundary.y_max=slip",
                   "boundary.y_min.velocity=[0.05, 0]", "initial.velocity=[0.05, 0]"},
                  0);
  EXPECT_NEAR(travel, 1.5, 0.01);
}

TEST(VaryingAngle, HoldsALineAtTheEdgeOfAPatch) {
  // It would spread to a half-width of 2.1 at 30 degrees.
  const auto run =
      finished(kPinnedDrop,
               {"boundary.y_min={type='wall', contact_angle='abs(x - 2.03) < 1.3 ? 30 : 120'}"});
  const std::vector<Sample> samples = run->probe({{2, 0.2, 0}, {6, 1.5, 0}});
  const double radius = 1 / (samples[0].pressure - samples[1].pressure);
  const double angle = std::asin(1.3 / radius);
  EXPECT_NEAR(square(radius) * (angle - std::sin(2 * angle) / 2), std::numbers::pi / 2, 0.02);
  EXPECT_LT(run->value("max_speed"), 1e-3);
}

// In a tube it moves once the pressures differ by 2 sigma (cos 60 - cos 110) / R = 121.2 Pa.
TEST(Hysteresis, HoldsAPlugInATubeUpToItsPressure) {
  const auto speed_under = [](const std::string& pressure) {
    return finished(R"(
domain.size = [0.006, 0.001]
fluids.liquid = { density = 998, viscosity = 0.05 }
fluids.gas = { density = 1.2, viscosity = 1.8e-5 }
fluids.surface_tension = 0.072
boundary = { x_max = "pressure", y_max = { advancing_angle = 110, receding_angle = 60 } }
initial.gas = "abs(x - 0.003) - 0.001"
mesh.finest = 6.25e-5
time.end = 0.15
)",
                    {"boundary.x_min={type='pressure', pressure=" + pressure + "}"})
        ->value("max_speed");
  };
  EXPECT_LT(noted("held", speed_under("117.6")), 2e-4);
  EXPECT_GT(noted("moving", speed_under("124.9")), 2e-3);
}

// In the frame of a meniscus that is pushed through a tube at Ca = 0.01.
constexpr const char* kPushedMeniscus = R"(
domain.size = [8, 1]
fluids.liquid = { density = 1, viscosity = 1 }
fluids.gas = { density = 0.001, viscosity = 0.001 }
fluids.surface_tension = 100
boundary.x_min = { type = "velocity", velocity = ["1 - 2 * y^2", 0] }
boundary.x_max = "outflow"
boundary.y_max = { velocity = [-1, 0], contact_angle = 60 }
initial.gas = "x - 4"
mesh.finest = 1
time.end = 0.6
)";

/// Of the spherical cap that has the meniscus's depth, out to 0.875 of the radius.
double apparent_angle(int cells, Overrides overrides) {
  constexpr double kReach = 0.875;
  overrides.push_back("mesh.finest=" + std::to_string(1.0 / cells));
  const auto run = finished(kPushedMeniscus, overrides);
  const auto height = [&](double y) {
    double sum = 0;
    std::vector<Point<3>> row(2 * cells);
    for (int n = 0; n < 2 * cells; ++n) row[n] = {3 + (n + 0.5) / cells, y, 0};
    for (const Sample& sample : run->probe(row)) sum += (1 - sample.gas_fraction) / cells;
    return sum;
  };
  const double offset = 0.5 / cells;
  const double depth = (height(kReach - offset) + height(kReach + offset)) / 2 - height(offset);
  return noted("angle", std::acos(2 * depth / (square(kReach) + square(depth))) / kRadians);
}

TEST(DynamicAngle, HardlyDependsOnTheMesh) {
  const Overrides modelled{"boundary.y_max.molecular_length=1e-5"};
  const double coarse = apparent_angle(16, modelled);
  const double fine = apparent_angle(64, modelled);
  EXPECT_NEAR(coarse, fine, 1);
  EXPECT_GT(apparent_angle(64, {}) - apparent_angle(16, {}), 1.5);
  const double milder = apparent_angle(16, {"boundary.y_max.molecular_length=1e-3"});
  const double integral = CoxLaw{1, 0.001}.integral(milder * kRadians, coarse * kRadians);
  EXPECT_NEAR(noted("over Ca ln 100", integral / (0.01 * std::log(100))), 1, 0.05);
}

TEST(DynamicAngle, WarnsOfALineThatRecedesTooFast) {
  const Results results =
      results_of(kPushedMeniscus, {"initial.gas=4 - x", "fluids.surface_tension=20",
                                   "mesh.finest=0.0625", "boundary.y_max.contact_angle=30",
                                   "boundary.y_max.molecular_length=1e-5", "time.end=2"});
  EXPECT_TRUE(std::ranges::any_of(results.warnings, [](const std::string& warning) {
    return static_cast<bool>(mentions(warning, {"y_max", "film"}));
  }));
}

TEST(ContactLines, RefuseAnglesThatCannotBe) {
  const auto refusal = [](const std::string& side) {
    return refusal_of([&] { problem_of(kPinnedDrop, {"boundary.y_max=" + side}); });
  };
  EXPECT_TRUE(mentions(refusal("{advancing_angle=70, receding_angle=80}"),
                       {"receding angle is above the advancing", "80", "70"}));
  EXPECT_TRUE(mentions(refusal("{advancing_angle=70}"), {"contact_angle is 90"}));
  EXPECT_TRUE(mentions(refusal("{contact_angle=50, advancing_angle=70, receding_angle=60}"),
                       {"not between"}));
  EXPECT_TRUE(mentions(refusal("{contact_angle='90 + 20 * x'}"), {"at (", "from 15 to 165"}));
  EXPECT_TRUE(
      mentions(refusal("{type='outflow', advancing_angle=100}"), {"takes a contact angle"}));
  EXPECT_TRUE(mentions(refusal("{molecular_length=3}"), {"as large as the domain"}));
}

}  // namespace
}  // namespace velia

// Drops and bubbles that touch solids, against exact shapes and balances of forces.
#include <fmt/format.h>

#include "core/vof/cox.h"
#include "tests/support/program.h"

namespace velia {
namespace {

/// Half a unit drop on a plane, whose normal is `tilt` degrees from x.
constexpr const char* kDropOnRamp = R"case(
geometry = "planar"
domain = { size = [8, 8], origin = [-4, -4] }
fluids.liquid = { density = 1, viscosity = 0.3 }
fluids.gas = { density = 1, viscosity = 0.3 }
fluids.surface_tension = 1
variables.tilt = 0
solid = [{ name = "ramp", shape = "-(x - 0.013) * cos(tilt * pi / 180) - y * sin(tilt * pi / 180)" }]
initial.gas = "(x - 0.013)^2 + y^2 - 1"
mesh.finest = 0.0625
time.end = 400
)case";

constexpr const char* kThroat = R"case(
geometry = "axisymmetric"
domain = { size = [6, 1.25], origin = [-3, 0] }
fluids.liquid = { density = 1, viscosity = 0.1 }
fluids.gas = { density = 0.01, viscosity = 0.002 }
fluids.surface_tension = 1
boundary = { x_min = { type = "velocity", velocity = ["0.1 * (1 - y^2)", 0] }, x_max = "outflow" }
solid = [{ shape = "y - 1.01 + 0.75 * exp(-3 * x^2)" }]
initial.gas = "0.36 - (x + 1.5)^2 - y^2"
mesh.finest = 0.03125
time.end = 22
)case";

double drift_of_gas(const Simulation& run) {
  return std::abs(run.progress().bulk.gas_volume - run.progress().first_volume);
}

/// From Laplace's law, once the drop has come to rest at an angle.
double resting_radius(double angle, Overrides others) {
  others.push_back(fmt::format("solid.0.contact_angle={}", angle));
  const auto run = finished(kDropOnRamp, others);
  EXPECT_LT(drift_of_gas(*run) / run->integrate("1 - f"), 1e-8);
  const auto pressure_in = [&](const std::string& fluid) {
    const std::string cells = "(solid_fraction == 0) * " + fluid;
    return run->integrate("p * " + cells) / run->integrate(cells);
  };
  const double bends = run->setup().geometry == Geometry::planar ? 1 : 2;
  return bends / (pressure_in("(f == 0)") - pressure_in("(f == 1)"));
}

TEST(WettedSolids, ADropRestsOnATiltedPlaneAtItsAngle) {
  for (const double tilt : {0, 20, 45}) {
    for (const double angle : {30, 90, 150}) {
      const double exact = std::sqrt(M_PI / (2 * kDegree * angle - std::sin(2 * kDegree * angle)));
      const double found = resting_radius(angle, {fmt::format("variables.tilt={}", tilt)});
      EXPECT_NEAR(noted("error", found / exact - 1), 0, 0.02) << angle << " at " << tilt;
    }
  }
}

// Each drop has the volume of a unit one, and starts at a right angle.
TEST(WettedSolids, ADropRestsOnACylinderAndASphere) {
  const Overrides on_cylinder{"solid.0.shape='1 - (x - 0.013)^2 - y^2'", "time.end=200",
                              "initial.gas='(x - 1.4957)^2 + y^2 - 1.0947^2'"};
  const Overrides on_sphere{"solid.0.shape='1 - (x - 0.013)^2 - y^2'", "time.end=200",
                            "initial.gas='(x - 1.4553)^2 + y^2 - 1.0394^2'",
                            "geometry=axisymmetric", "domain={ size = [8, 2], origin = [-4, 0] }"};
  EXPECT_NEAR(resting_radius(30, on_cylinder) / 1.3524, 1, 0.01);
  EXPECT_NEAR(resting_radius(150, on_cylinder) / 1.0038, 1, 0.01);
  EXPECT_NEAR(resting_radius(30, on_sphere) / 1.2102, 1, 0.01);
  EXPECT_NEAR(resting_radius(120, on_sphere) / 1.0086, 1, 0.01);
}

TEST(WettedSolids, ADropRestsOnASphereIn3D) {
  const double found =
      resting_radius(60, {"geometry=3d", "domain={ size = [4, 2, 2], origin = [-1, 0, 0] }",
                          "mesh.finest=0.125", "boundary={ y_min = 'slip', z_min = 'slip' }",
                          "time.end=30", "solid.0.shape='1 - (x - 0.013)^2 - y^2 - z^2'",
                          "initial.gas='(x - 1.4553)^2 + y^2 + z^2 - 1.0394^2'"});
  EXPECT_NEAR(noted("error", found / 1.1082 - 1), 0, 0.02);
}

TEST(WettedSolids, AWallIsSeenInEachLayerOfATile) {
  for (const double wall : {0.01, 0.13, 0.26, 0.38}) {
    const auto run =
        finished(kDropOnRamp, {"geometry=3d", "domain={ size = [4, 4, 4], origin = [-2, -2, -2] }",
                               "mesh.finest=0.125", "time.max_steps=1",
                               fmt::format("solid.0.shape='{} - x'", wall),
                               "initial.gas='0.1 - (x - 1.2)^2 - y^2 - z^2'"});
    EXPECT_NEAR(run->integrate("1"), 16 * (2 - wall), 1e-4);
  }
}

TEST(WettedSolids, ABubbleKeepsItsGasThroughAThroat) {
  for (const int angle : {0, 90}) {
    const auto run = finished(kThroat, {fmt::format("solid.0.contact_angle={}", angle)});
    EXPECT_GT(run->value("centroid_x"), 0.5);
    EXPECT_LT(noted("drift", drift_of_gas(*run) / run->progress().first_volume), 1e-8);
  }
}

/// With gravity along a ramp of 25 degrees.
Overrides pulled(double gravity, Overrides others) {
  const double tilt = 25 * kDegree;
  others.insert(
      others.end(),
      {"variables.tilt=25", "fluids.gas={ density = 0.01, viscosity = 0.03 }",
       fmt::format("fluids.gravity=[{}, {}]", -gravity * std::sin(tilt), gravity * std::cos(tilt)),
       "time.end=15"});
  return others;
}

double place_on_ramp(Simulation& run) {
  return run.integrate("(1 - f) * (y * cos(tilt * pi / 180) - x * sin(tilt * pi / 180))") /
         run.integrate("1 - f");
}

/// Between the times 15 and 30.
double way_slid(Overrides overrides) {
  const double first = place_on_ramp(*finished(kDropOnRamp, overrides));
  overrides.emplace_back("time.end=30");
  return place_on_ramp(*finished(kDropOnRamp, overrides)) - first;
}

// Furmidge (1962): the lines hold cos 70 - cos 110, which is this drop's weight at g = 0.44.
TEST(WettedSolids, HysteresisHoldsADropUpToFurmidgesWeight) {
  const Overrides rough{"solid.0.receding_angle=70", "solid.0.advancing_angle=110"};
  EXPECT_NEAR(noted("held", way_slid(pulled(0.36, rough))), 0, 1e-3);
  EXPECT_GT(noted("slid", way_slid(pulled(0.52, rough))), 0.2);
  const auto run = finished(kDropOnRamp, pulled(0.36, rough));
  const double borne = run->value("force_y_ramp") * std::cos(25 * kDegree) -
                       run->value("force_x_ramp") * std::sin(25 * kDegree);
  EXPECT_NEAR(noted("borne", borne / (0.36 * 0.99 * M_PI / 2)), 1, 0.05);
}

TEST(WettedSolids, CoxsLawSlowsADrop) {
  const double unslowed = noted("way", way_slid(pulled(0.1, {})));
  EXPECT_LT(noted("slowed", way_slid(pulled(0.1, {"solid.0.molecular_length=1e-5"}))),
            unslowed / 2);
}

TEST(WettedSolids, AWallCarriesAPinnedDropAlong) {
  const auto run = finished(
      kDropOnRamp, {"solid.0.velocity=[0, 0.05]", "solid.0.receding_angle=40", "time.end=20",
                    "solid.0.advancing_angle=140", "initial.velocity=[0, 0.05]",
                    "boundary={ y_min = 'periodic', y_max = 'periodic', x_max = 'slip' }"});
  EXPECT_NEAR(noted("way", place_on_ramp(*run)), 1, 0.01);
  EXPECT_LT(drift_of_gas(*run), 1e-8);
}

TEST(WettedSolids, AnInclinedTubeNeedsThreeDimensions) {
  const std::string taylor = "problem = 'taylor'\nEo = 100\nNf = 300\ninclination = 30\n";
  EXPECT_TRUE(mentions(refusal_of([&] { problem_of(taylor); }), {"inclination", "3d"}));
  EXPECT_TRUE(mentions(refusal_of([&] {
                         problem_of(taylor, {"geometry=3d", "symmetry=quarter"});
                       }),
                       {"one plane of symmetry"}));
  const Case setup = problem_of(taylor, {"geometry=3d", "symmetry=half"}).setup;
  EXPECT_NEAR(setup.fluids.gravity[0], -0.5, 1e-12);
  EXPECT_NEAR(setup.fluids.gravity[1], -std::sqrt(0.75), 1e-12);
}

using WettedSolidsRun = ProgramTest;

TEST_F(WettedSolidsRun, ResumesBitForBit) {
  write("case.toml", R"case(
geometry = "planar"
domain.size = [2, 1]
fluids.liquid = { density = 1, viscosity = 0.05, conductivity = 0.1, heat_capacity = 1 }
fluids.gas = { density = 0.1, viscosity = 0.01, conductivity = 0.02, heat_capacity = 1 }
fluids.surface_tension = 1
fluids.gravity = [8, -2]
solid = [{ name = "ramp", shape = "0.41 - 0.15 * x - y", receding_angle = 60, advancing_angle = "100 + 10 * t", slip_length = 0.05, temperature = 1 }]
initial = { gas = "(x - 0.48)^2 + (y - 0.33)^2 - 0.08", temperature = "0" }
mesh.finest = 0.015625
time.end = 0.5
)case");
  run("-o whole");
  run("-o parts --set time.max_steps=47");
  run("-o parts --resume");
  EXPECT_GT(summary("whole")["steps"], 100);
  EXPECT_EQ(summary("parts")["results"], summary("whole")["results"]);
}

}  // namespace
}  // namespace velia

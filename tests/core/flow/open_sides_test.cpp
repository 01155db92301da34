#include <complex>
#include <numbers>

#include "core/run/bubble_tracker.h"
#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr const char* kDrivenDuct = R"(
domain.size = [2, 1]
fluids.liquid = { density = 1, viscosity = 1 }
boundary.x_min = { type = "pressure", pressure = 2 }
boundary.x_max = { type = "pressure", pressure = 0 }
boundary.y_max = { type = "wall" }
mesh.finest = 0.125
time.end = 30
)";

Overrides uniform_duct(bool is_tube, int cells) {
  const std::string size = std::to_string(1.0 / cells);
  Overrides overrides{"mesh.finest=" + size, "mesh.coarsest=" + size};
  if (!is_tube) overrides.insert(overrides.end(), {"geometry=planar", "boundary.y_min=slip"});
  return overrides;
}

/// The root of the mean square error of the profile, between the rows of cells.
double duct_error(bool is_tube, double slip, int cells) {
  Overrides overrides = uniform_duct(is_tube, cells);
  overrides.push_back("boundary.y_max.slip_length=" + std::to_string(slip));
  const auto run = finished(kDrivenDuct, overrides);
  double sum = 0;
  for (int row = 0; row < 8; ++row) {
    const double y = row / 8.0;
    const double exact = (1 - y * y + 2 * slip) / (is_tube ? 4 : 2);
    sum += square(run->probe({{0.7, y, 0}})[0].velocity[0] - exact);
  }
  return std::sqrt(sum / 8);
}

TEST(PressureSides, DriveAChannelAndATubeToSecondOrderWithAndWithoutSlip) {
  for (const bool is_tube : {false, true}) {
    for (const double slip : {0.0, 0.02, 0.5}) {
      const double fine = duct_error(is_tube, slip, 16);
      EXPECT_GT(noted("order", std::log2(duct_error(is_tube, slip, 8) / fine)), 1.9) << slip;
      EXPECT_LT(fine, 1e-3);
    }
  }
}

TEST(PressureSides, DriveAnOscillatingFlow) {
  constexpr double kRate = 25;
  Overrides overrides = uniform_duct(false, 32);
  overrides.insert(overrides.end(), {"boundary.x_min.pressure=200 * sin(25 * t)", "time.end=4"});
  const auto run = simulation_of(kDrivenDuct, overrides);
  const std::complex<double> wave = std::sqrt(std::complex<double>(0, kRate));
  const std::complex<double> amplitude = 100.0 / (wave * wave) * (1.0 - std::tanh(wave) / wave);
  double worst = 0;
  while (run->step()) {
    if (run->time() < 3) continue;
    const double exact = std::imag(amplitude * std::polar(1.0, kRate * run->time()));
    worst = std::max(worst, std::abs(run->integrate("u") / 2 - exact) / std::abs(amplitude));
  }
  EXPECT_LT(noted("largest error in the flow", worst), 0.01);
}

TEST(NavierSlip, IsNotTakenForSteadyWhileItStillGains) {
  const auto run = finished(
      kDrivenDuct, {"geometry=planar", "boundary.y_min=slip", "boundary.y_max.slip_length=5",
                    "time={end=inf, steady=1e-3, watch='max_speed'}"});
  EXPECT_EQ(run->status(), Status::steady);
  EXPECT_NEAR(run->integrate("u") / 2 / (1.0 / 3 + 5), 1, 1.5e-3);
}

TEST(NavierSlip, GivesCouettesShearInThreeDimensions) {
  const auto run = finished(R"(
geometry = "3d"
domain.size = [1, 1, 1]
fluids.liquid = { density = 0, viscosity = 1 }
boundary = { x_min = "periodic", x_max = "periodic", y_min = "periodic", y_max = "periodic", z_min = { slip_length = 0.3 }, z_max = { slip_length = 0.2, velocity = [3, 1.5, 0] } }
mesh = { finest = 0.125, coarsest = 0.125 }
time = { max_steps = 20, accuracy = 1e-4 }
)");
  const Point<3> velocity = run->probe({{0.5, 0.5, 0.25}})[0].velocity;
  EXPECT_NEAR(velocity[0], 2 * 0.55, 1e-5);
  EXPECT_NEAR(velocity[1], 0.55, 1e-5);
}

TEST(PressureSides, LetAPlugFallFreely) {
  const auto run = finished(fault("open_tube_drain"));
  EXPECT_NEAR(run->value("height"), 4e-3 - 9.81 * 0.02 * 0.02 / 2, 1e-6);
  EXPECT_TRUE(run->progress().warnings.empty());
}

TEST(PressureSides, KeepStillWaterStillUnderItsOwnHead) {
  const std::string side =
      "{ type = 'pressure', pressure = '1e5 + (y < 0.1013 ? 998 : 1.2) * 9.81 * (0.1013 - y)' }";
  const auto run = finished(fault("open_channel"),
                            {"boundary.x_min=" + side, "boundary.x_max=" + side,
                             "initial={gas='y - 0.1013', velocity=[0, 0]}", "time.end=0.3"});
  EXPECT_LT(noted("speed", run->value("max_speed")), 1e-5);
}

TEST(Outflows, TakeTheBathsLevelFromTheInterfaceAndSaySo) {
  const auto run =
      finished(fault("open_tube_drain"), {"boundary.x_min=outflow", "boundary.x_max=outflow"});
  EXPECT_NEAR(run->value("height"), 4e-3, 1e-8);
  ASSERT_EQ(run->progress().warnings.size(), 1);
  EXPECT_TRUE(mentions(run->progress().warnings[0], {"level", "0.004", "\"pressure\""}));
}

TEST(Outflows, LeaveAUniformStreamWithAFreeSurfaceAsItIs) {
  for (const std::string level : {"0.1", "0.1013"}) {
    for (const std::string& inlet : Words{"boundary.x_min.gas=y - " + level, "time.cfl=0.5"}) {
      const auto run =
          finished(fault("open_channel"), {"initial.gas=y - " + level, inlet, "time.end=1"});
      EXPECT_NEAR(run->value("gas_volume") / run->progress().first_volume, 1, 1e-6) << inlet;
      EXPECT_NEAR(run->value("max_speed"), 0.5, 1e-5) << level << inlet;
    }
  }
}

double fastest_of(Simulation& run) {
  double fastest = 0;
  while (run.step()) fastest = std::max(fastest, run.value("max_speed"));
  return noted("largest speed", fastest);
}

/// Of a body that starts just before the outflow, and has left at the end.
double fastest_in_leaving(Overrides overrides, const std::string& remains) {
  overrides.insert(overrides.end(), {"domain.size=[0.001, 0.0005]", "mesh.finest=3.125e-5",
                                     "domain.origin=[0.0004, 0]", "time.end=0.008"});
  const auto run = simulation_of(fault("bubble_exit"), overrides);
  const double fastest = fastest_of(*run);
  EXPECT_LT(run->integrate(remains), 1e-16);
  return fastest;
}

TEST(Outflows, LetBubblesAndDropsLeaveCalmly) {
  EXPECT_LT(fastest_in_leaving({}, "f"), 0.5);
  EXPECT_LT(fastest_in_leaving({"boundary.x_max=pressure"}, "f"), 0.5);
  EXPECT_LT(fastest_in_leaving({"initial.gas=(x - 0.001)^2 + y^2 - 2.5e-4^2"}, "1 - f"), 0.5);
}

TEST(Outflows, LetABubbleLeaveCalmlyInThreeDimensions) {
  const auto run = simulation_of(R"(
geometry = "3d"
domain.size = [6.25e-4, 3.75e-4, 3.75e-4]
fluids.liquid = { density = 998, viscosity = 1e-3 }
fluids.gas = { density = 1.2, viscosity = 1.8e-5 }
fluids.surface_tension = 0.072
boundary = { x_min = { type = "velocity", velocity = [0.1, 0, 0] }, x_max = "outflow", y_min = "slip", y_max = "slip", z_min = "slip", z_max = "slip" }
initial = { gas = "2.5e-4^2 - (x - 3.5e-4)^2 - y^2 - z^2", velocity = [0.1, 0, 0] }
mesh.finest = 3.125e-5
time.end = 0.0056
)");
  EXPECT_LT(fastest_of(*run), 0.5);
  EXPECT_EQ(run->value("gas_volume"), 0);
}

TEST(Outflows, AddNoEnergyToADamBreak) {
  for (const std::string end : {"outflow", "wall"}) {
    const auto run = simulation_of(shipped("dam_break"),
                                   {"mesh.finest=0.0092", "time.end=1.2", "boundary.x_max=" + end});
    double least = kUnlimited;
    double rise = 0;
    run->start();
    const double first = run->value("energy");
    while (run->step()) {
      least = std::min(least, run->value("energy"));
      rise = std::max(rise, run->value("energy") - least);
    }
    EXPECT_LT(noted("rise in energy", rise / first), 0.02) << end;
    EXPECT_LT(least, 0.7 * first);
  }
}

TEST(Inlets, GrowABubbleCalmlyFromAnEmptyHole) {
  for (const std::string size : {"[0.004, 0.002]", "[0.0043, 0.00215]"}) {
    const auto run =
        simulation_of(shipped("orifice"),
                      {"domain.size=" + size, "time.end=0.012",
                       "boundary.x_min.velocity=['y < 1e-3 ? 0.1273 * (1 - y^2 / 1e-6) : 0', 0]"});
    EXPECT_LT(fastest_of(*run), 0.5) << size;
    ASSERT_EQ(track_bubbles(*run).size(), 1);
    EXPECT_NEAR(run->integrate("f") / (2e-7 * 0.012), 1, 1e-3);
  }
}

TEST(Inlets, LetAJetInThroughAHoleOffTheMesh) {
  const auto run = finished(
      fault("jet_inlet"), {"mesh.finest=1.1e-4", "domain.size=[0.0161, 0.0043]", "time.end=0.004"});
  EXPECT_NEAR(run->value("liquid") / (std::numbers::pi * 0.25e-6 * 0.004), 1, 1e-3);
  EXPECT_LT(std::abs(run->volume_drift()), 1e-9);
}

TEST(Inlets, SwitchFluidsInTimeOnACoarseSide) {
  const auto run = finished(
      kDrivenDuct,
      {"boundary.x_min={type='velocity', velocity=[1, 0], gas='t > 0.3 && t < 0.8 ? 1 : -1'}",
       "boundary.y_max=slip", "fluids.gas={density=0.1, viscosity=0.1}", "mesh.finest=0.03125",
       "time.end=1.2"});
  const std::vector<Region> slugs = run->regions();
  ASSERT_EQ(slugs.size(), 1);
  EXPECT_NEAR(slugs[0].volume / (0.5 * std::numbers::pi), 1, 0.02);
  EXPECT_NEAR(slugs[0].centroid[0], 0.65, 0.02);
}

constexpr const char* kSettlingDrop = R"(
domain = { size = [12, 6], origin = [-5, 0] }
fluids.liquid = { density = 2, viscosity = 0.3 }
fluids.gas = { density = 1, viscosity = 0.1 }
fluids.surface_tension = 1
fluids.gravity = [-1, 0]
boundary = { x_min = "velocity", x_max = "outflow", y_max = "slip" }
initial.gas = "x^2 + y^2 - 0.25"
mesh.finest = 0.05
frame.follow = "liquid"
time.end = 6
)";

TEST(MovingFrame, FollowsADropAsItDoesTheSameBodyOfGas) {
  const auto drop = finished(kSettlingDrop);
  const auto twin = finished(kSettlingDrop, {"fluids.liquid={density=1, viscosity=0.1}",
                                             "fluids.gas={density=2, viscosity=0.3}",
                                             "initial.gas=0.25 - x^2 - y^2", "frame.follow=gas"});
  EXPECT_LT(drop->value("centroid_x"), -1);
  EXPECT_NEAR(drop->bubble_velocity() / twin->bubble_velocity(), 1, 2e-3);
  EXPECT_NEAR(drop->value("centroid_x") / twin->value("centroid_x"), 1, 2e-3);
  EXPECT_LT(std::abs(drop->volume_drift()), 1e-8);
  const std::map<int, Region> listed = track_bubbles(*drop);
  ASSERT_EQ(listed.size(), 1);
  EXPECT_NEAR(listed.at(0).volume, std::numbers::pi / 6, 1e-5);
}

TEST(Sides, RefuseWhatTheyCannotMean) {
  const auto refusal = [](const Overrides& overrides) {
    return refusal_of([&] { problem_of(kDrivenDuct, overrides); });
  };
  EXPECT_TRUE(mentions(refusal({"boundary.y_max.pressure=1"}), {"\"pressure\" takes a pressure"}));
  EXPECT_TRUE(mentions(refusal({"boundary.y_max.gas=1"}), {"only a side of type", "'gas'"}));
  EXPECT_TRUE(mentions(refusal({"boundary.x_min.slip_length=1"}), {"takes a slip length"}));
  EXPECT_TRUE(mentions(refusal({"boundary.y_max.slip_length=-1"}), {"slip_length"}));
  EXPECT_TRUE(mentions(refusal({"boundary.x_min.contact_angle=60"}), {"takes a contact angle"}));
  EXPECT_TRUE(mentions(refusal({"boundary.x_min.gas=0.5 - y"}), {"'gas' is missing", "a side"}));
  EXPECT_TRUE(mentions(refusal({"boundary.x_min.pressure=sqrt(y - 0.5)"}), {"not finite"}));
  EXPECT_TRUE(mentions(refusal({"frame.follow=liquid"}), {"no drop to follow"}));
}

}  // namespace
}  // namespace velia

// The step's length and its solves, against exact transients.
#include <fmt/format.h>

#include "core/case/expression/bounds.h"
#include "tests/support/cases.h"

namespace velia {
namespace {

/// A shear wave and a heat wave, which both decay as exp(-pi^2 t).
constexpr const char* kWaves = R"case(
geometry = "planar"
domain.size = [0.0625, 1]
fluids.liquid = { density = 1, viscosity = 1, conductivity = 1, heat_capacity = 1 }
boundary = { x_min = "periodic", x_max = "periodic", y_min.temperature = 0, y_max.temperature = 0 }
initial = { velocity = ["1e-3 * sin(pi * y)", 0], temperature = "sin(pi * y)" }
mesh = { finest = 0.0078125, coarsest = 0.0078125 }
time.end = 0.3
)case";

/// The errors in what is left of the velocity and of the temperature.
std::pair<double, double> wave_errors(const Overrides& overrides) {
  const auto run = finished(kWaves, overrides);
  return {std::abs(run->integrate("32e3 * u * sin(pi * y) * exp(pi^2 * t)") - 1),
          std::abs(run->integrate("32 * T * sin(pi * y) * exp(pi^2 * t)") - 1)};
}

TEST(Step, IsSecondOrderInViscosityAndConduction) {
  const auto coarse = wave_errors({"time.accuracy=0.09", "time.max_dt=0.015"});
  const auto fine = wave_errors({"time.accuracy=0.09", "time.max_dt=0.0075"});
  EXPECT_GT(noted("order of the velocity", std::log2(coarse.first / fine.first)), 1.8);
  EXPECT_GT(noted("order of the temperature", std::log2(coarse.second / fine.second)), 1.8);
}

TEST(Step, MeetsItsAccuracy) {
  for (const double accuracy : {0.03, 0.01, 0.001}) {
    const auto [velocity, temperature] = wave_errors({fmt::format("time.accuracy={}", accuracy)});
    EXPECT_LT(noted("error in the velocity", velocity), accuracy);
    EXPECT_LT(noted("error in the temperature", temperature), accuracy);
  }
}

TEST(Step, WarnsOfAShearLayerThatIsThinnerThanACell) {
  constexpr const char* kRingingDrop = R"case(
domain.size = [4, 4]
fluids.liquid = { density = 1, viscosity = 1e-5 }
fluids.gas = { density = 0.1, viscosity = 4e-3 }
fluids.surface_tension = 1
boundary = { x_min = "slip", x_max = "slip", y_max = "slip" }
initial.gas = "1 - (x / 1.05)^2 - y^2"
mesh.finest = 0.125
time.end = 2
)case";
  const auto coarse = finished(kRingingDrop, {});
  ASSERT_EQ(coarse->progress().warnings.size(), 1);
  EXPECT_NE(coarse->progress().warnings[0].find("shear layer"), std::string::npos);
  EXPECT_TRUE(finished(kRingingDrop, {"fluids.liquid.viscosity=0.03", "mesh.finest=0.03125"})
                  ->progress()
                  .warnings.empty());
}

TEST(Step, FindsEveryPulseOfASource) {
  const std::pair<const char*, double> pulses[] = {
      {"t >= 70 && t < 70.25", 0.25},
      {"exp(-((t - 70) / 0.05)^2)", 0.05 * std::sqrt(std::numbers::pi)},
      {"mod(t, 30) > 29.9", 0.3},
      {"sin(t / 20) > 0.9999", 40 * std::acos(0.9999)}};
  for (const auto& [flux, heat] : pulses) {
    const auto run = finished(kWaves, {"initial={ temperature = 0 }", "time.end=100",
                                       fmt::format("boundary={{ y_min.heat_flux = '{}' }}", flux),
                                       "mesh.finest=0.03", "mesh.coarsest=0.03"});
    EXPECT_NEAR(run->integrate("T") / (0.0625 * heat), 1, 5e-3) << flux;
    EXPECT_LT(run->steps(), 1000) << flux;
  }
}

TEST(Step, FollowsAWallThatAnEventStarts) {
  // Stokes's first problem, a hundredth of a time unit after a long rest.
  const auto run = finished(kWaves, {"initial.velocity=[0, 0]", "boundary.y_min.velocity=['on', 0]",
                                     "event=[{ at = 5, set.on = 1 }]", "time.end=5.01"});
  EXPECT_NEAR(run->integrate("u") / (0.0625 * 0.2 / std::sqrt(std::numbers::pi)), 1, 0.01);
}

TEST(Step, CoastsBetweenNearEvents) {
  const auto run = simulation_of(kWaves);
  std::vector<double> speeds;
  run->add({"look", {.at = {0.1, 0.1 + 1e-9, 0.1005}}, [&](Simulation& now) {
              speeds.push_back(now.integrate("u * exp(pi^2 * t)"));
              speeds.push_back(now.integrate("1e-3 * T * exp(pi^2 * t)"));
            }});
  run->run();
  ASSERT_EQ(speeds.size(), 6U);
  for (std::size_t n = 2; n < speeds.size(); ++n) EXPECT_NEAR(speeds[n] / speeds[n % 2], 1, 1e-3);
}

TEST(Step, SaysWhenItsAccuracyIsOutOfReach) {
  // No step is short enough for a creeping flow whose force leaps at every step.
  const auto run = finished(kWaves, {"fluids.liquid.density=1e-20", "time.max_steps=60",
                                     "fluids.force=['1 + mod(step, 2)', 0]"});
  ASSERT_EQ(run->progress().warnings.size(), 1U);
  EXPECT_TRUE(mentions(run->progress().warnings[0], {"time.accuracy", "from time", "near ("}));
}

TEST(Bounds, HoldEveryValueOfAnExpression) {
  const Variables variables(Case{});
  for (const char* text : {"sin(3 * t) * cos(t) - t^2", "abs(t - 1) / (1 + t)", "tan(t)",
                           "t < 1 ? exp(-t) : mod(5 * t, 1)", "(t - 2)^3 + cosh(t - 1)"}) {
    const Program program = compile(text, variables, Scope::global);
    Globals globals{};
    for (int span = 0; span < 20; ++span) {
      const double start = 0.17 * span;
      const Bounds bounds = bounds_over(program, globals, {}, start, start + 0.6);
      for (int n = 1; n < 30; ++n) {
        globals[slot::kTime] = start + 0.02 * n;
        EXPECT_GE(program.evaluate(globals), bounds.low) << text;
        EXPECT_LE(program.evaluate(globals), bounds.high) << text;
      }
    }
  }
}

constexpr const char* kDrops = R"case(
geometry = "planar"
domain.size = [4, 2]
fluids.liquid = { density = 1, viscosity = 0.02, conductivity = 0.01, heat_capacity = 1 }
fluids.gas = { density = 20, viscosity = 0.05, conductivity = 0.2, heat_capacity = 0.5 }
fluids.surface_tension = 1
boundary = { x_min = "periodic", x_max = "periodic", y_min = "slip", y_max = "slip" }
initial.gas = "max(0.16 - (x - 0.9)^2 - (y - 0.83)^2, 0.09 - (x - 1.95)^2 - (y - 1.2)^2)"
initial.temperature = "1 + sin(pi * x / 2) + y"
mesh.finest = 0.04
time.end = 6
)case";

TEST(NetForce, LeavesEachOfSeveralDropsCoasting) {
  const auto run = finished(kDrops, {"initial.velocity=[0.05, 0]"});
  const std::vector<Region> drops = run->regions();
  ASSERT_EQ(drops.size(), 2U);
  for (const Region& drop : drops)
    EXPECT_LT(noted("change of velocity", norm(drop.velocity - Point<3>{0.05, 0, 0}) / 0.05), 0.01);
}

TEST(Heat, IsKeptInAnInsulatedBoxWithMovingDrops) {
  const Formula heat = "(1 - f) * T_liquid + 10 * f * T_gas";
  const Overrides settings[] = {{"initial.velocity=['1 + 0.3 * y', 0]"},
                                {"geometry=axisymmetric", "boundary.y_min=axis",
                                 "initial.gas=0.25 - (x - 1)^2 - y^2", "fluids.gravity=[0.1, 0]"}};
  for (const Overrides& overrides : settings) {
    const auto run = simulation_of(kDrops, overrides);
    const double before = run->integrate(heat);
    run->run();
    EXPECT_LT(std::abs(noted("change in heat", run->integrate(heat) / before - 1)), 1e-5);
  }
}

TEST(Heat, WarnsOfALayerThinnerThanItsCells) {
  const Overrides hot{"initial.temperature=y < 1", "initial.gas=1 - y", "time.end=0.01"};
  EXPECT_TRUE(mentions(results_of(kDrops, hot).warnings.at(0), {"thermal layer", "mesh.finest"}));
  EXPECT_TRUE(results_of(kDrops, {hot[0], hot[1]}).warnings.empty());
}

TEST(Viscosity, LeavesTheInterfaceWhereItIsInLayeredFlow) {
  for (const double level : {0.5, 0.5015, 0.505, 0.51, 0.515}) {
    const auto run = finished(
        kWaves,
        {"domain.size=[0.25, 1]", "mesh={ finest = 0.015625 }", "time.end=5",
         "fluids.gas={ density = 0.01, viscosity = 0.01, conductivity = 1, heat_capacity = 1 }",
         "fluids.force=[1, 0]",
         fmt::format("initial={{ gas = 'y - {}', temperature = 0 }}", level)});
    // The stress is zero at the height `still`, which makes the velocity vanish on both walls.
    const double depth = 1 - level;
    const double still = (square(level) + 100 * (1 - square(level))) / 2 / (level + 100 * depth);
    const double flow = 100 * square(depth) * ((1 - still) / 2 - depth / 6);
    EXPECT_NEAR(noted("gas flow", run->integrate("4 * u * f") / flow), 1, 0.004) << level;
  }
}

}  // namespace
}  // namespace velia

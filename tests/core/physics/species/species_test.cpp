#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tests/support/cases.h"

namespace velia {
namespace {

/// Half of a bubble, or with other keys a layer.
constexpr const char* kBubbleAtRest = R"(
domain.size = [16, 16]
fluids = { liquid = { density = 1, viscosity = 1 }, gas = { density = 1, viscosity = 1 } }
boundary.x_min = "slip"
initial.gas = "1 - x^2 - y^2"
species = [{ name = "c", liquid_diffusivity = 0.1, gas_diffusivity = 1, solubility = 0.5, initial_gas = 1 }]
mesh.finest = 0.03125
time.end = 1
)";

constexpr const char* kBubbleWithSolute = R"(
domain = { size = [8, 4], origin = [-3, 0] }
fluids = { liquid = { density = 1, viscosity = 0.1 }, gas = { density = 0.01, viscosity = 0.005 }, surface_tension = 5, gravity = [-5, 0] }
initial.gas = "1 - x^2 - y^2"
species = [{ name = "c", liquid_diffusivity = 0.05, gas_diffusivity = 1, solubility = 0.5, initial_gas = 1 }]
mesh.finest = 0.0625
time.end = 1
)";

constexpr const char* kPlainLiquid = R"(
geometry = "planar"
domain.size = [1, 1]
fluids.liquid = { density = 1, viscosity = 1 }
species = [{ name = "c", liquid_diffusivity = 1 }]
mesh = { finest = 0.03125, coarsest = 0.03125 }
time.end = 1
)";

double concentration_at(Simulation& run, const Point<3>& point) {
  return values_of(run.probe_fields({point}), "c").front();
}

double drift_of_total(Simulation& run) {
  run.start();
  const double before = run.value("total_c");
  run.run();
  return run.value("total_c") / before - 1;
}

TEST(Species, CrossesBetweenTwoHalfSpaces) {
  const auto run =
      finished(kBubbleAtRest, {"geometry=planar", "domain={ size = [16, 0.25], origin = [-12, 0] }",
                               "initial.gas=0.013 - x"});
  EXPECT_NEAR(noted("uptake", run->integrate("(1 - f) * c_liquid") / 0.25 / 0.15405), 1, 0.005);
}

TEST(Species, LeavesABubbleAtRestAsTheLaplaceTransformSays) {
  struct Answer {
    double solubility, time, inside, outside, mean;
  };
  for (const Answer& exact :
       {Answer{0.001, 4, 0.9967, 3.8314e-4, 0.996667}, Answer{0.5, 1, 0.57466, 0.059956, 0.5639},
        Answer{0.5, 20, 0.062994, 0.025118, 0.06276}}) {
    const auto run =
        simulation_of(kBubbleAtRest, {fmt::format("species.0.solubility={}", exact.solubility),
                                      fmt::format("time.end={}", exact.time)});
    EXPECT_NEAR(drift_of_total(*run), 0, 1e-8);
    EXPECT_NEAR(noted("inside", concentration_at(*run, {0.3, 0.4, 0}) / exact.inside), 1, 0.01);
    EXPECT_NEAR(noted("outside", concentration_at(*run, {0.9, 1.2, 0}) / exact.outside), 1, 0.01);
    EXPECT_NEAR(run->integrate("f * c_gas") / run->integrate("f") / exact.mean, 1, 0.01);
  }
}

TEST(Species, InEquilibriumWithARisingBubbleStaysSo) {
  for (const double solubility : {0.03, 30.0}) {
    const auto run =
        simulation_of(kBubbleWithSolute, {fmt::format("species.0.solubility={}", solubility),
                                          fmt::format("species.0.initial_liquid={}", solubility)});
    EXPECT_NEAR(drift_of_total(*run), 0, 1e-8);
    EXPECT_GT(run->bubble_velocity(), 1);
    const std::string misfit =
        fmt::format("f * (c_gas - 1)^2 + (1 - f) * (c_liquid / {} - 1)^2", solubility);
    EXPECT_LT(noted("misfit", std::sqrt(run->integrate(misfit))), 1e-5);
  }
}

TEST(Species, KeepsItsTotalAsItLeavesARisingBubble) {
  const auto run = simulation_of(kBubbleWithSolute);
  EXPECT_NEAR(noted("drift", drift_of_total(*run)), 0, 1e-8);
  EXPECT_LT(run->integrate("f * c_gas"), 0.7 * run->value("total_c"));
}

TEST(Species, WithNoSolubilityStaysInItsFluid) {
  const auto run =
      finished(kBubbleWithSolute, {"species.0.solubility=0", "species.0.initial_gas=1 + x / 2"});
  EXPECT_LT(run->integrate("(1 - f) * abs(c_liquid)"), 1e-12);
  EXPECT_NEAR(run->value("total_c") / run->value("gas_volume"), 1, 1e-6);
}

// Finite volumes on Hadamard's flow give these. The bubble's speed is 0.025.
TEST(Species, HasTheSherwoodNumberOfStokesFlow) {
  for (const auto& [peclet, sherwood] : {std::pair{10, 3.675}, {100, 8.14}}) {
    const Results results =
        results_of(validated("stokes_transfer"),
                   {fmt::format("species.0.liquid_diffusivity={}", 0.025 / peclet)});
    EXPECT_NEAR(noted("Sherwood", result(results, "sherwood") / sherwood), 1, 0.02);
  }
}

// The flux is D c (1 + a sqrt(k / D)) / a.
TEST(Species, ThatReactsLeavesABubbleFaster) {
  const auto run = finished(
      kBubbleAtRest, {"species.0.fixed_gas=true", "species.0.reaction_rate=0.4", "time.end=20"});
  const double flux = run->value("transfer_c") / run->value("interface_area");
  EXPECT_NEAR(noted("flux", flux / (0.1 * 0.5 * 3)), 1, 0.01);
}

TEST(Species, DiffusesBetweenTwoSolids) {
  const auto run = finished(std::string(kPlainLiquid) + R"(
[[solid]]
shape = "0.09 - x^2 - y^2"
species = { c = "1" }

[[solid]]
shape = "x^2 + y^2 - 0.81"
species = { c = "0" }
)");
  EXPECT_NEAR(concentration_at(*run, {0.36, 0.48, 0}), std::log(1.5) / std::log(3), 0.002);
}

TEST(Species, EntersByASideAndDecaysDownstream) {
  const auto run = finished(
      kPlainLiquid,
      {"boundary={ x_min = { type = 'velocity', velocity = [1, 0], species = { c = '1' } }, x_max "
       "= 'outflow', y_min = 'slip', y_max = 'slip' }",
       "species.0.liquid_diffusivity=0", "species.0.reaction_rate=2", "time.end=2"});
  EXPECT_NEAR(concentration_at(*run, {0.5, 0.5, 0}) * std::exp(1), 1, 0.01);
}

TEST(Species, WarnsOfALayerThatTheMeshCannotHold) {
  const auto warnings = [](const std::string& diffusivity) {
    return results_of(kBubbleWithSolute, {"species.0.liquid_diffusivity=" + diffusivity}).warnings;
  };
  EXPECT_TRUE(mentions(fmt::format("{}", fmt::join(warnings("1e-4"), " ")),
                       {"boundary layer of c", "cells thick"}));
  EXPECT_TRUE(warnings("0.2").empty());
}

TEST(Species, GivesASlugItsVolumetricCoefficient) {
  const Problem problem =
      problem_of(shipped("oxygen_slug"), {"cells_per_diameter=32", "time.end=2"});
  Simulation run(problem.setup, cpu_device(1));
  run.run();
  const double volume = run.integrate("1");
  const double mean = run.integrate("(1 - f) * oxygen_liquid") / run.integrate("1 - f");
  const double exact = run.value("transfer_oxygen") / (volume * (0.03 - mean));
  EXPECT_NEAR(result(evaluate(problem, run), "kla") / exact, 1, 0.01);
}

TEST(Species, BadInputIsNamed) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> faults{
      {"species.0.name=rho", {"built in"}},
      {"species.0.liquid_diffusivity=0", {"solubility", "liquid_diffusivity"}},
      {"species.0.gas_diffusivity=0", {"gas_diffusivity", "fixed_gas"}},
      {"boundary.x_max.species={ cc = '1' }", {"no species 'cc'"}},
      {"species.0.initial_liquid=x - 1", {"initial_liquid", "negative", " at ("}}};
  for (const auto& each : faults) {
    EXPECT_TRUE(mentions(refusal_of([&] { simulation_of(kBubbleAtRest, {each.first})->start(); }),
                         each.second));
  }
}

}  // namespace
}  // namespace velia

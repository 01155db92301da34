#include <numbers>

#include "models/volatile_fluid.h"
#include "tests/support/cases.h"

namespace velia {
namespace {

double front_by_exact(const std::string& name, const Overrides& overrides) {
  const auto run = finished(shipped(name), overrides);
  const double exact =
      2 * run->value("beta") *
      std::sqrt(run->value("alpha") * (run->progress().interface_time + run->value("start")));
  EXPECT_LT(std::abs(run->volume_drift()), 1e-6);
  return noted(name + " front by the exact one",
               run->value("gas_volume") / run->setup().domain.size[1] / exact);
}

TEST(PhaseChange, MovesStefansFront) {
  EXPECT_NEAR(front_by_exact("stefan", {}), 1, 0.01);
}

TEST(PhaseChange, MovesTheSuckingFront) {
  EXPECT_NEAR(front_by_exact("sucking", {}), 1, 0.01);
}

TEST(PhaseChange, GrowsScrivensBubble) {
  const auto run = finished(shipped("scriven"), {"mesh.finest=3.125e-5"});
  EXPECT_NEAR(
      noted("radius in mm", 1e3 * std::cbrt(1.5 * run->value("gas_volume") / std::numbers::pi)), 1,
      0.03);
}

/// A pool at one temperature, whose saturation pressure is half the case's.
constexpr const char* kPool = R"(
geometry = "planar"
domain.size = [0.005, 0.01]
fluids.liquid = { density = 1000, viscosity = 1e-3, conductivity = 1e6, heat_capacity = 1e9 }
fluids.gas = { density = 1, viscosity = 1e-5, conductivity = 0.02, heat_capacity = 1000 }
fluids.interface = "held"
boundary = { x_min = "slip", x_max = "slip", y_min = { temperature = 300 } }
initial = { gas = "y - 0.0021", temperature = 300 }
phase_change = { latent_heat = 1e6, molar_mass = 0.03, air_molar_mass = 0.03, pressure = 2e4, antoine = [19.210340372, 3000, 0], diffusivity = 1e-4 }
mesh = { finest = 3.125e-4, coarsest = 3.125e-4 }
time.end = 5
)";

TEST(PhaseChange, ThroughAirGivesStefansLogarithm) {
  const auto run = finished(kPool, {"phase_change.air_fraction=1",
                                    "boundary.y_max={ type = 'outflow', air_fraction = 1 }"});
  EXPECT_NEAR(noted("flux by the exact one",
                    run->value("evaporation") / 0.005 / (1e-4 / 0.0079 * std::log(2))),
              1, 0.02);
}

TEST(PhaseChange, EachLawHasItsKineticLimit) {
  // Vapour at 0.1% below saturation, which the open side keeps so.
  const double speed = std::sqrt(2 * std::numbers::pi * kMolarGasConstant / 0.03 * 300);
  for (const auto& [law, factor] : {std::pair{"kinetic", 0.2 / 1.9},
                                    {"thermodynamic", 1 / (10 - 0.40044)},
                                    {"statistical-rate", 0.2}}) {
    const auto run = finished(kPool, {"phase_change.pressure=9990",
                                      "phase_change.accommodation=0.1", "boundary.y_max=outflow",
                                      "time.max_steps=5", std::string("phase_change.law=") + law});
    EXPECT_NEAR(run->value("evaporation") / 0.005 / (factor * 10 / speed), 1, 0.003) << law;
  }
}

TEST(SealedCell, ReachesThePressureOfItsAirAndSaturatedVapour) {
  for (const std::string interface : {"held", "moving"}) {
    for (const double air : {0.0, 0.3, 0.9}) {
      const Results results =
          results_of(kPool, {"phase_change.air_fraction=" + std::to_string(air),
                             "fluids.interface=" + interface, "phase_change.pressure=1.1e4",
                             "fluids.liquid.conductivity=1"});
      EXPECT_NEAR(result(results, "gas_pressure") / (1e4 + 1.1e4 * air), 1, 1e-3)
          << interface << air;
      EXPECT_LT(noted("mass drift", result(results, "mass_drift")), 1e-6) << interface << air;
    }
  }
}

TEST(Cavity, AtASmallDifferenceConductsAndHasTheReturnFlow) {
  const Results results = results_of(
      shipped("cavity"), {"temperature_difference=0.5", "cells_per_diameter=32", "length=0.03"});
  EXPECT_NEAR(noted("core speed by the return flow's",
                    result(results, "core_speed") / results.comparisons.at(0).value),
              1, 0.05);
  EXPECT_LT(std::abs(noted("heat imbalance", result(results, "heat_imbalance"))), 0.01);
  EXPECT_LT(result(results, "mass_drift"), 1e-6);
}

}  // namespace
}  // namespace velia

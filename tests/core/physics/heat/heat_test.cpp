#include <fmt/format.h>

#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr const char* kStill = R"(
geometry = "planar"
domain.size = [1, 1]
fluids.liquid = { density = 1, viscosity = 1, conductivity = 1, heat_capacity = 1 }
fluids.gas = { density = 0.01, viscosity = 0.01, conductivity = 0.2, heat_capacity = 1 }
initial.temperature = 0
mesh = { finest = 0.0625, coarsest = 0.0625, temperature_error = inf }
time.end = 10
)";

constexpr const char* kPeriodic =
    "boundary={ x_min = 'periodic', x_max = 'periodic', y_min = 'periodic', y_max = 'periodic' }";

TEST(Conduction, ThroughAThinWallAndTwoLayersIsExactWhereverTheInterfaceLies) {
  for (const double height : {0.5, 0.51, 0.55}) {
    const auto run = finished(
        kStill,
        {"initial.gas=y - " + std::to_string(height), "boundary.y_max.temperature=0",
         "boundary.y_min={ temperature = 1, wall_thickness = 0.1, wall_conductivity = 0.5 }"});
    const double flux = 1 / (0.2 + height + (1 - height) / 0.2);
    // Where a fluid has no volume in a cell, its least depth adds to the path.
    const double tolerance = height == 0.5 ? 5e-3 : 1e-6;
    EXPECT_NEAR(run->value("heat_flow_y_min") / flux, 1, tolerance) << height;
    EXPECT_NEAR(run->value("heat_flow_y_max") / run->value("heat_flow_y_min"), -1, 1e-6);
    EXPECT_NEAR(run->value("wall_temperature_y_min"), 1 - 0.2 * flux, tolerance);
  }
}

TEST(Conduction, IsSecondOrderAcrossLevels) {
  const auto error = [](double finest) {
    const auto run = finished(
        kStill,
        {"mesh.finest=" + std::to_string(finest), "mesh.coarsest=" + std::to_string(2 * finest),
         "mesh.cell_size=x < 0.5 && y > 0.5 ? 0 : 1", "time.end=2",
         "boundary.x_min.temperature=cos(y)", "boundary.x_max.heat_flux=exp(1) * cos(y)",
         "boundary.y_max.temperature=exp(x) * cos(1)", "initial.temperature=exp(x) * cos(y)"});
    return std::sqrt(run->integrate("(T - exp(x) * cos(y))^2"));
  };
  EXPECT_NEAR(noted("order", std::log2(error(0.03125) / error(0.015625))), 2, 0.15);
}

TEST(Conduction, InASphereTendsToMaxwellsGradient) {
  const auto error = [](const std::string& finest) {
    const auto run =
        finished(kStill, {"geometry=axisymmetric", "domain={ size = [8, 4], origin = [-4, 0] }",
                          "initial.gas=0.25 - x^2 - y^2", "time.end=2", "initial.temperature=x",
                          "mesh={ temperature_error = 1e-4, finest = " + finest + "}",
                          "boundary.x_min.temperature=x", "boundary.x_max.temperature=x"});
    return std::abs(
        noted("error", run->integrate("f * T_gas * x") / run->integrate("f * x^2") * 2.2 / 3 - 1));
  };
  const double fine = error("0.015625");
  EXPECT_LT(fine, 0.01);
  EXPECT_LT(fine, 0.7 * error("0.03125"));
}

TEST(Advection, CarriesASmoothTemperatureToSecondOrder) {
  const auto error = [](double finest) {
    const std::string size = fmt::format("{}", finest);
    const auto run =
        finished(kStill, {"mesh.finest=" + size, "mesh.coarsest=" + size,
                          "fluids.liquid.conductivity=1e-9", "fluids.gas.conductivity=1e-9",
                          "time.end=1", kPeriodic, "initial.velocity=[1, -1]",
                          "initial.temperature=sin(2 * pi * x) * sin(2 * pi * y)"});
    return run->integrate("abs(T - sin(2 * pi * (x - t)) * sin(2 * pi * (y + t)))");
  };
  EXPECT_GT(noted("order", std::log2(error(0.015625) / error(0.0078125))), 1.8);
}

TEST(Advection, KeepsEachFluidsTemperatureAcrossAMovingInterface) {
  const auto run =
      finished(kStill, {"mesh={ finest = 0.015625 }", "fluids.liquid.conductivity=1e-12",
                        "fluids.gas.conductivity=1e-12", "time.end=0.5", kPeriodic,
                        "initial.velocity=[1, 0.6]", "initial.gas=0.04 - (x - 0.3)^2 - (y - 0.3)^2",
                        "initial.temperature=(x - 0.3)^2 + (y - 0.3)^2 < 0.04 ? 1 : 0"});
  // What does pass is from cells that a fluid enters and leaves in one step, at the other's
  // temperature.
  EXPECT_LT(noted("heat that reached the liquid",
                  run->integrate("(1 - f)^8 * T_liquid") / run->value("gas_volume")),
            0.01);
  EXPECT_NEAR(run->integrate("f^8 * T_gas") / run->integrate("f^8"), 1, 0.01);
}

TEST(Buoyancy, GivesDeVahlDavissNusseltNumber) {
  const Results results =
      results_of(shipped("heated_square"), {"fluids.gravity=[0, -7100]", "mesh.finest=0.015625"});
  EXPECT_NEAR(noted("Nu at Ra = 1e4", result(results, "nusselt_x_min")) / 2.243, 1, 0.01);
  EXPECT_NEAR(result(results, "heat_flow_x_max") / result(results, "heat_flow_x_min"), -1, 1e-3);
}

TEST(Marangoni, DrivesADropAtYoungsSpeed) {
  const auto run = finished(shipped("thermocapillary_drop"), {"mesh.finest=0.0625"});
  EXPECT_NEAR(noted("speed by Young's", run->bubble_velocity() / -0.0088), 1, 0.02);
}

TEST(Marangoni, DrivesAViscousDropNoFasterThanItsOwnViscosityAllows) {
  for (const double viscosity : {10.0, 1000.0}) {
    const auto run = finished(shipped("thermocapillary_drop"),
                              {"fluids.surface_tension='1 + 0.015 * x'",
                               fmt::format("fluids.gas.viscosity={}", viscosity), "time.end=100"});
    EXPECT_NEAR(noted("speed by Young's", run->bubble_velocity() * (2 + 3 * viscosity) / -0.01), 1,
                0.05);
  }
}

TEST(Marangoni, DrivesTheReturnFlowUnderAHeldInterface) {
  for (const double depth : {0.5, 0.52, 0.55}) {
    const auto run =
        finished(kStill, {"domain.size=[4, 1]", "initial.gas=y - " + std::to_string(depth),
                          "initial.temperature=x", "boundary.x_min.temperature=x",
                          "boundary.x_max.temperature=x", "fluids.gas.viscosity=1e-4",
                          "fluids.gas.density=1e-4", "fluids.surface_tension=100 - 0.01 * T",
                          "fluids.interface=held", "time.max_dt=0.005", "time.end=4"});
    const double speed = run->probe({{2, depth, 0}})[0].velocity[0];
    EXPECT_NEAR(noted("speed by the exact one", speed / (-0.01 * depth / 4)), 1, 0.03);
    EXPECT_LT(std::abs(run->probe({{0.5, depth, 0}})[0].velocity[1] / speed), 0.02);
  }
}

}  // namespace
}  // namespace velia

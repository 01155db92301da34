// Heat that solids give and take, against exact answers.
#include <fmt/format.h>

#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr const char* kAnnulus = R"case(
geometry = "planar"
domain = { size = [1.25, 1.25], origin = [-0.613, -0.609] }
fluids.liquid = { density = 1, viscosity = 1, conductivity = 1, heat_capacity = 1 }
fluids.gas = { density = 1, viscosity = 1, conductivity = 0.1, heat_capacity = 0.1 }
solid = [{ name = "core", shape = "0.04 - x^2 - y^2", temperature = 1 }, { name = "shell", shape = "x^2 + y^2 - 0.25", temperature = 0 }]
initial.temperature = "0"
mesh.finest = 0.02
time.end = 1
)case";

const double kLogOfRadii = std::log(2.5);

double annulus_error(const std::string& name, double exact, int cells, Overrides others = {}) {
  others.push_back(fmt::format("mesh.finest={}", 1.25 / cells));
  others.push_back(fmt::format("mesh.coarsest={}", 1.25 / cells));
  const auto run = finished(kAnnulus, others);
  EXPECT_NEAR(run->value("heat_flow_core") / run->value("heat_flow_shell"), -1, 1e-4);
  return std::abs(run->value(name) / exact - 1);
}

TEST(HeatedSolids, AGivenTemperatureConvergesAtSecondOrder) {
  const auto error = [](int cells) {
    return annulus_error("heat_flow_core", 2 * M_PI / kLogOfRadii, cells);
  };
  const double fine = noted("error", error(256));
  EXPECT_LT(fine, 2e-5);
  EXPECT_GT(noted("order", std::log2(error(128) / fine)), 1.8);
}

TEST(HeatedSolids, AGivenFluxConvergesAtSecondOrder) {
  const auto error = [](int cells) {
    return annulus_error("wall_temperature_core", 0.2 * kLogOfRadii, cells,
                         {"solid=[{ name = 'core', shape = '0.04 - x^2 - y^2', heat_flux = 1 }, "
                          "{ name = 'shell', shape = 'x^2 + y^2 - 0.25', temperature = 0 }]"});
  };
  const double fine = noted("error", error(128));
  EXPECT_LT(fine, 2e-4);
  EXPECT_GT(noted("order", std::log2(error(64) / fine)), 1.8);
}

TEST(HeatedSolids, AThinWallResistsInSeries) {
  EXPECT_LT(annulus_error("heat_flow_core", 2 * M_PI / (kLogOfRadii + 0.1 / 0.2), 64,
                          {"solid.0.wall_thickness=0.01", "solid.0.wall_conductivity=0.1"}),
            1e-3);
}

TEST(HeatedSolids, EachFluidConductsFromItsPartOfTheWall) {
  EXPECT_LT(annulus_error("heat_flow_core", 1.1 * M_PI / kLogOfRadii, 64, {"initial.gas='y'"}),
            1e-3);
}

TEST(HeatedSolids, ABallConductsAboutAnAxis) {
  EXPECT_LT(annulus_error("nusselt_core", 25.0 / 3, 128,
                          {"geometry=axisymmetric", "domain.size=[1.25, 0.625]",
                           "domain.origin=[-0.613, 0]"}),
            2e-3);
}

// Far from the inlet, a wall that gives an even flux has Nu = 48 / 11 on the mixed temperature.
TEST(HeatedSolids, APipeHasTheDevelopedProfileOfAnEvenFlux) {
  const auto run = finished(R"case(
geometry = "axisymmetric"
domain.size = [4, 0.625]
fluids.liquid = { density = 1, viscosity = 0.05, conductivity = 0.05, heat_capacity = 1 }
fluids.gas = { density = 1, viscosity = 1, conductivity = 1, heat_capacity = 1 }
boundary = { x_min = { type = "velocity", velocity = ["2 - 8 * y^2", 0], temperature = 0 }, x_max = "outflow" }
solid = [{ name = "pipe", shape = "y - 0.5", heat_flux = 0.05 }]
initial.temperature = "0"
mesh = { finest = 0.0135, coarsest = 0.0135 }
time.end = 10
)case");
  const auto mean = [&](const std::string& weight) {
    const std::string stretch = "(abs(x - 2.5) < 0.5) * " + weight;
    return run->integrate(stretch + " * T") / run->integrate(stretch);
  };
  // The plain mean is 3/48 q D / k above the mixed one, where the wall is 11/48 above it.
  EXPECT_NEAR(noted("excess", (mean("1") - mean("u")) * 48), 3, 0.03);
}

}  // namespace
}  // namespace velia

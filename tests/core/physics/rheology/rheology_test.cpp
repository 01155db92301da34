#include <fmt/format.h>

#include "models/duct_flow.h"
#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr const char* kCarreau = "0.01 + 0.99 * (1 + 100 * shear_rate^2)^-0.25";

/// Against the mean speeds by quadrature.
void expect_duct_flows(const Overrides& law, double in_channel, double in_pipe, double tolerance) {
  for (const bool is_planar : {true, false}) {
    Overrides keys = law;
    if (is_planar) keys.insert(keys.end(), {"geometry=planar", "boundary.y_min=slip"});
    const auto run = finished(validated("forced_duct"), keys);
    const double mean = run->integrate("u") / run->integrate("1");
    EXPECT_NEAR(noted("speed", mean / (is_planar ? in_channel : in_pipe)), 1, tolerance);
  }
}

TEST(Rheology, PowerLawsFlowThroughDucts) {
  expect_duct_flows({"fluids.liquid.viscosity=(shear_rate + 1e-6)^-0.5"}, 0.25, 0.05, 0.005);
  expect_duct_flows({"fluids.liquid.viscosity=(shear_rate + 1e-6)^0.5"}, 0.375, 0.171807, 0.005);
}

TEST(Rheology, CarreausLiquidFlowsThroughDucts) {
  expect_duct_flows({std::string("fluids.liquid.viscosity=") + kCarreau}, 2.2069, 0.47254, 0.005);
}

TEST(Rheology, PastesFlowThroughDucts) {
  expect_duct_flows({"fluids.liquid.yield_stress=0.25"}, 0.210938, 0.044271, 0.01);
  expect_duct_flows(
      {"fluids.liquid.yield_stress=0.25", "fluids.liquid.viscosity=(shear_rate + 1e-6)^-0.5"},
      0.114258, 0.008073, 0.01);
}

TEST(Rheology, IsSecondOrder) {
  const auto error = [](const std::string& size) {
    const auto run = finished(validated("forced_duct"),
                              {"fluids.liquid.viscosity=1 / (1 + shear_rate)", "time.steady=1e-7",
                               "mesh.finest=" + size, "mesh.coarsest=" + size, "geometry=planar",
                               "boundary.y_min=slip", "fluids.force=[0.5, 0]"});
    // The shear rate is y / (2 - y).
    return run->integrate("u") / 0.5 - (4 * std::log(2) - 2.5);
  };
  EXPECT_NEAR(noted("order", std::log2(error("0.0625") / error("0.03125"))), 2, 0.2);
}

TEST(Rheology, APasteTurnsOnlyNearATurningCylinder) {
  const auto run = finished(R"(
geometry = "planar"
domain = { size = [1.25, 1.25], origin = [-0.625, -0.625] }
fluids.liquid = { density = 0, viscosity = 1, yield_stress = 7.0710678 }
solid = [{ name = "inner", shape = "0.0625 - x^2 - y^2", velocity = ["-y", "x"] }, { shape = "x^2 + y^2 - 0.25" }]
mesh.finest = 0.009765625
time = { steady = 1e-3, watch = "torque_z_inner" }
)");
  EXPECT_NEAR(noted("torque", run->value("torque_z_inner") / -5.4186), 1, 0.01);
  EXPECT_NEAR(run->probe({{0.42, 0, 0}}).front().velocity[1], 0, 0.005 * 0.25);
}

TEST(Rheology, ReadsTheTemperatureAndTheSpecies) {
  constexpr const char* kShearedLayer = R"(
geometry = "planar"
domain.size = [0.25, 1]
fluids.liquid = { density = 1, conductivity = 1, heat_capacity = 1 }
boundary.x_min = "periodic"
boundary.x_max = "periodic"
boundary.y_min = { temperature = 0, species = { c = "0" } }
boundary.y_max = { velocity = [1, 0], temperature = 1, species = { c = "2" } }
species = [{ name = "c", liquid_diffusivity = 1 }]
initial.temperature = 0
mesh.finest = 0.03125
time.end = 5
)";
  for (const std::string law : {"exp(-2 * T)", "exp(-c)"}) {
    const auto run = finished(kShearedLayer, {"fluids.liquid.viscosity=" + law});
    EXPECT_NEAR(4 * run->integrate("u") / (0.5 - 1 / std::expm1(2)), 1, 0.002) << law;
  }
}

// The yield number is tau_y / (rho g R), and a sphere is trapped above 0.130.
Results bubble_in_paste(double yield_number) {
  return results_of("problem = 'bubble'\nBo = 0.4\nGa = 1",
                    {fmt::format("fluids.liquid.yield_stress={}", yield_number / 2)});
}

TEST(Rheology, ABubbleRisesBelowTheCriticalYieldNumber) {
  const Results results = bubble_in_paste(0.11);
  EXPECT_GT(noted("speed", result(results, "bubble_velocity")), 1e-3);
  EXPECT_LT(result(results, "creep_share"), 0.01);
  EXPECT_EQ(results.warnings, std::vector<std::string>{});
}

TEST(Rheology, ABubbleIsTrappedAboveIt) {
  const Results results = bubble_in_paste(0.15);
  EXPECT_TRUE(mentions(results.diagnosis, {"trapped"}));
  EXPECT_FALSE(results.find("bubble_velocity"));
}

TEST(Rheology, ADropThatDoesNotYieldMovesAsASolidSphere) {
  const Results results =
      results_of("problem = 'bubble'\nBo = 0.1\nGa = 0.3\nfluids.gas.yield_stress = 1");
  EXPECT_NEAR(noted("speed", result(results, "bubble_velocity") / (0.999 * 0.3 / 18)), 1, 0.03);
  EXPECT_EQ(results.warnings, std::vector<std::string>{});
}

TEST(Rheology, AFormulaOfOneValueGivesTheSlugOfThatNumber) {
  const std::string slug = R"(
problem = "slug"
diameter = 1e-3
mean_velocity = 0.05
fluids = { liquid = { density = 1000, viscosity = 0.1 }, gas = "air", surface_tension = 0.05 }
)";
  const Results plain = results_of(slug);
  const Results by_law = results_of(slug, {"fluids.liquid.viscosity=0.1 + 0 * shear_rate"});
  for (const char* name : {"bubble_velocity", "film_thickness", "bubble_pressure_drop"})
    EXPECT_NEAR(noted(name, result(by_law, name) / result(plain, name)), 1, 0.005);
}

TEST(Rheology, TheFlowThatEntersATubeIsBuckinghams) {
  // At a wall stress of 2 and a yield stress of 1, in a tube of unit diameter.
  const DuctFlow flow = duct_flow({[](double /*rate*/) { return 1.0; }, 1}, 0.25 * 17 / 48, true);
  EXPECT_NEAR(flow.gradient, 8, 1e-3);
  for (const double share : {0.0, 0.4, 0.7, 0.9}) {
    double speed = 0;
    for (const DuctFlow::Term& term : flow.terms)
      speed += term.speed * (1 - std::pow(share, 2 * term.power));
    EXPECT_NEAR(speed, 0.125 - square(std::max(share - 0.5, 0.0)) / 2, 1e-3) << share;
  }
}

TEST(Rheology, AViscosityThatTurnsNegativeIsNamedWithItsPlace) {
  const auto run =
      simulation_of(validated("forced_duct"), {"fluids.liquid.viscosity=1 - 4 * shear_rate"});
  try {
    run->run();
    FAIL() << "the run ended";
  } catch (const RunError& error) {
    EXPECT_TRUE(mentions(error.what(), {"fluids.liquid.viscosity is negative at (", ", 0.9"}));
  }
}

TEST(Rheology, BadInputIsNamed) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> faults{
      {"fluids.liquid.yield_rate=1", {"needs a yield_stress"}},
      {"fluids.liquid.viscosity=2 * mu", {"viscosity", "'mu'"}},
      {"fluids.liquid.viscosity=shear_rate^-0.5", {"not finite", "needs a bound"}}};
  for (const auto& each : faults) {
    EXPECT_TRUE(mentions(
        refusal_of([&] { simulation_of(validated("forced_duct"), {each.first})->start(); }),
        each.second));
  }
}

}  // namespace
}  // namespace velia

#include <fmt/format.h>

#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr const char* kCoveredSphere = R"(
domain = { size = [4, 2], origin = [-2, 0] }
fluids = { liquid = { density = 1, viscosity = 1 }, gas = { density = 1, viscosity = 1 } }
boundary.y_max = "slip"
initial.gas = "1 - x^2 - y^2 - z^2"
surfactant = { initial = "1 + x / 2", diffusivity = 1 }
mesh.finest = 0.0625
time.end = 0.5
)";

/// Potential flow from a disc whose source has no quadrupole, so that u = 1 / r^2 at the interface.
constexpr const char* kBlownSphere = R"case(
domain.size = [8, 8]
fluids = { liquid.density = 1, gas.density = 1 }
boundary.x_min = { type = "velocity", velocity = ["75 * max(1 - y^2 / 0.16, 0) * (1 - y^2 / 0.08)", "y / max(y^2, 0.16)^1.5"], gas = 1 }
boundary.x_max = "outflow"
boundary.y_max = "outflow"
initial.gas = "1 - x^2 - y^2 - z^2"
surfactant.initial = 1
mesh = { finest = 0.0625, velocity_error = inf, cell_size = "0.012 * (x^2 + y^2 + z^2)^1.5" }
solver.momentum_advection = false
time = { end = 0.32, cfl = 0.75 }
)case";

/// Runs to the end, and expects the total to hold.
std::unique_ptr<Simulation> conserving(const std::string& text, const Overrides& overrides = {}) {
  std::unique_ptr<Simulation> run = simulation_of(text, overrides);
  run->start();
  const double before = run->value("total_surfactant");
  run->run();
  EXPECT_NEAR(run->value("total_surfactant") / before, 1, 1e-8);
  Results results;
  run->add_module_results(results);
  EXPECT_NEAR(result(results, "returned_surfactant"), 0, 1e-8);
  return run;
}

/// The largest relative error on any facet.
double worst_cover(Simulation& run, const std::function<double(const Point<3>&)>& exact) {
  const std::vector<Facet> facets = run.facets();
  EXPECT_GT(facets.size(), 20U);
  double worst = 0;
  for (const Facet& facet : facets) {
    Point<3> middle{};
    for (int n = 0; n < facet.count; ++n) middle = middle + (1.0 / facet.count) * facet.vertices[n];
    worst = std::max(worst, std::abs(facet.values[0] / exact(middle) - 1));
  }
  return noted("largest error", worst);
}

double blown_cover(const Point<3>& /*place*/) {
  return std::pow(1 + 3 * 0.32, -2.0 / 3);
}

TEST(Surfactant, ThinsOnASphereThatExpands) {
  EXPECT_LT(worst_cover(*conserving(kBlownSphere), blown_cover), 0.01);
}

TEST(Surfactant, ThinsOnASphereThatExpandsIn3D) {
  const std::string inlet = fmt::format(
      "boundary.x_min.velocity=['75 * max(1 - {0} / 0.16, 0) * (1 - {0} / 0.08)', "
      "'y / max({0}, 0.16)^1.5', 'z / max({0}, 0.16)^1.5']",
      "(y^2 + z^2)");
  const auto run = conserving(kBlownSphere,
                              {"geometry=3d", "domain.size=[3, 3, 3]", inlet, "boundary.y_min=slip",
                               "boundary.z_min=slip", "boundary.z_max=outflow"});
  EXPECT_LT(worst_cover(*run, blown_cover), 0.01);
}

TEST(Surfactant, DiffusesOverASphere) {
  const auto exact = [](const Point<3>& place) { return 1 + std::exp(-1) * place[0] / 2; };
  EXPECT_LT(worst_cover(*conserving(kCoveredSphere), exact), 0.01);
}

TEST(Surfactant, DiffusesAslantOverASphereIn3D) {
  const auto run = conserving(kCoveredSphere,
                              {"geometry=3d", "domain={ size = [4, 4, 2], origin = [-2, -2, 0] }",
                               "boundary.z_min=slip", "surfactant.initial=1 + 0.3 * x + 0.4 * y"});
  const auto exact = [](const Point<3>& place) {
    return 1 + std::exp(-1) * (0.3 * place[0] + 0.4 * place[1]);
  };
  EXPECT_LT(worst_cover(*run, exact), 0.01);
}

// Sadhal and Johnson (1983). The clean bubble's speed is 1, so that B G / (mu U) is 50 b.
TEST(Surfactant, MakesAStagnantCap) {
  const auto speed = [](double marangoni) {
    return conserving(validated("stagnant_cap"),
                      {fmt::format("surfactant.elasticity={}", marangoni / 50)})
        ->bubble_velocity();
  };
  const double clean = speed(0);
  for (const auto& [marangoni, exact] :
       {std::pair{0.1772, 0.8571}, {0.4191, 0.7374}, {1.2, 2.0 / 3}})
    EXPECT_NEAR(noted("speed", speed(marangoni) / clean / exact), 1, 0.03);
}

// The limits are from the drag laws of Mei and of Schiller and Naumann, in m/s.
TEST(Surfactant, SlowsABubbleInWaterFromItsCleanToItsCoveredSpeed) {
  const double unit = std::sqrt(9.80665 * 0.5e-3);
  std::vector<double> speeds;
  for (const std::string amount : {"0", "1e-8", "3e-8", "1e-7"}) {
    const Results results =
        results_of(shipped("contaminated_bubble"), {"surfactant.initial=" + amount});
    EXPECT_NEAR(result(results, "returned_surfactant"), 0, 1e-8);
    speeds.push_back(noted(amount, unit * result(results, "bubble_velocity")));
  }
  EXPECT_TRUE(std::ranges::is_sorted(speeds, std::greater()));
  EXPECT_NEAR(speeds.front() / 0.0968, 1, 0.05);
  EXPECT_NEAR(speeds.back() / 0.0552, 1, 0.05);
}

// Ratulowski and Chang (1990) give the bound.
TEST(Surfactant, ThickensASlugsFilm) {
  const std::string clean = "problem = 'slug'\nCa = 0.02\nRe = 0.1\n";
  const double ratio = result(results_of(validated("soapy_slug"), {"surfactant.elasticity=0.05"}),
                              "film_thickness") /
                       result(results_of(clean), "film_thickness");
  EXPECT_GT(noted("ratio", ratio), 1.03);
  EXPECT_LT(ratio, 2.52);
}

constexpr const char* kFreshSurface = R"(
geometry = "planar"
domain.size = [16, 0.125]
fluids = { liquid = { density = 1, viscosity = 1 }, gas = { density = 1, viscosity = 1 } }
initial.gas = "0.31 - x"
species = [{ name = "soap", liquid_diffusivity = 1, initial_liquid = 1 }]
surfactant = { species = "soap", saturation = 1e6, adsorption = 1e-2, desorption = 1e4 }
mesh.finest = 0.015625
time.end = 1
)";

TEST(Surfactant, AdsorbsAsFastAsItDiffusesThere) {
  const auto run = finished(kFreshSurface);
  const double adsorbed = run->value("total_surfactant");
  EXPECT_NEAR(adsorbed / 0.125 / (1 - std::exp(1) * std::erfc(1)), 1, 0.005);
  EXPECT_NEAR((adsorbed + run->value("total_soap")) / (0.125 * 15.69), 1, 1e-8);
}

TEST(Surfactant, ReachesLangmuirsIsotherm) {
  const auto run = finished(kFreshSurface,
                            {"domain.size=[1, 0.125]", "surfactant.saturation=0.5",
                             "surfactant.adsorption=6", "surfactant.desorption=2", "time.end=10"});
  const double bulk = run->value("total_soap") / (0.125 * 0.69);
  EXPECT_NEAR(run->value("total_surfactant") / 0.125, 0.5 * 6 * bulk / (6 * bulk + 2), 1e-5);
}

TEST(Surfactant, IsKeptAsBubblesMerge) {
  const auto run = conserving(R"case(
geometry = "planar"
domain = { size = [8, 8], origin = [-4, -4] }
fluids = { liquid = { density = 1, viscosity = 0.05 }, gas = { density = 0.1, viscosity = 0.01 }, surface_tension = 1 }
initial.gas = "max(1 - (x - 1.02)^2 - y^2, 0.64 - (x + 0.8)^2 - (y - 0.2)^2)"
initial.velocity = ["-4 * x * exp(-(x^2 + y^2) / 4)", 0]
surfactant = { initial = "x > 0.1 ? 0.3 : 0.1", elasticity = 0.05 }
mesh.finest = 0.0625
time.end = 4
)case");
  EXPECT_EQ(run->regions().size(), 1U);
}

TEST(Surfactant, IsKeptAsAThreadBreaks) {
  const auto run = conserving(R"case(
domain.size = [6, 4]
fluids = { liquid = { density = 0.01, viscosity = 0.001 }, gas = { density = 1, viscosity = 0.1 }, surface_tension = 1 }
boundary = { x_min = "slip", x_max = "slip", y_max = "slip" }
initial.gas = "1 + 0.2 * cos(pi * x / 6) - y"
surfactant = { initial = 0.4, elasticity = 0.2 }
mesh.finest = 0.03125
time.end = 12
)case");
  EXPECT_GT(run->regions().size(), 1U);
}

TEST(Surfactant, BadInputIsNamed) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> faults{
      {"surfactant.initial=x", {"surfactant.initial", "negative", " at ("}},
      {"surfactant.elasticity=0.2", {"saturation", " at ("}},
      {"surfactant.species=soap", {"no [[species]]", "soap"}},
      {"surfactant.adsorption=1", {"need a species"}}};
  for (const auto& each : faults) {
    EXPECT_TRUE(mentions(refusal_of([&] { simulation_of(kCoveredSphere, {each.first})->start(); }),
                         each.second));
  }
}

}  // namespace
}  // namespace velia

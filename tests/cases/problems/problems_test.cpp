// Short cases, on their default meshes. The long comparisons are in `make validate`.
#include "models/correlations.h"
#include "tests/support/cases.h"

namespace velia {
namespace {

TEST(Bubble, ReachesBhagaAndWebersSpeed) {
  const Results results = results_of("problem = 'bubble'\nBo = 116\nGa = 13.95");
  EXPECT_NEAR(result(results, "reynolds"), 7.16, 0.05 * 7.16);
  // That of twice the cells. A wisp at the rim would add to it.
  EXPECT_NEAR(result(results, "aspect_ratio"), 0.565, 0.01);
  EXPECT_LT(std::abs(result(results, "volume_drift")), 1e-6);
  EXPECT_TRUE(results.warnings.empty());
}

TEST(Bubble, ThatAJetPiercesHasNoSpeed) {
  const Results results =
      results_of("problem = 'bubble'\nBo = 200\nGa = 200\ncells_per_diameter = 32\ntime.end = 4");
  EXPECT_FALSE(results.diagnosis.empty());
  EXPECT_FALSE(results.find("bubble_velocity"));
}

TEST(Bubble, TellsADropInsideItFromASatelliteBehindIt) {
  const auto diagnosis_of = [](const std::string& gas) {
    return results_of("problem = 'bubble'\nBo = 116\nGa = 14\ntime.end = 0\ninitial.gas = '" + gas +
                      "'")
        .diagnosis;
  };
  EXPECT_TRUE(mentions(diagnosis_of("min(0.25 - x^2 - y^2, x^2 + y^2 - 0.01)"), {"drops"}));
  EXPECT_EQ(diagnosis_of("min(0.25 - x^2 - y^2, x^2 + y^2 - 0.001)"), "");
  EXPECT_EQ(diagnosis_of("max(0.25 - x^2 - y^2, 0.01 - (x + 0.615)^2 - y^2)"), "");
}

TEST(Bubble, TakesAnyTwoGroups) {
  const Case::Fluids fluids = problem_of("problem = 'bubble'\nEo = 8\nMo = 2").setup.fluids;
  EXPECT_NEAR(fluids.liquid.viscosity, 0.25, 1e-15);
  EXPECT_NEAR(problem_of("problem = 'bubble'\nNf = 4\nMo = 2").setup.fluids.surface_tension, 0.125,
              1e-15);
  EXPECT_EQ(problem_of("problem = 'bubble'\nGa = 4\nBo = inf").setup.fluids.surface_tension, 0);
  EXPECT_TRUE(mentions(refusal_of([] { problem_of("problem = 'bubble'\nBo = 1\nGa = 1\nMo = 1"); }),
                       {"case.toml:4", "two of"}));
  EXPECT_TRUE(mentions(refusal_of([] { problem_of("Bo = 1\nGa = 1"); }), {"'problem' is missing"}));
}

TEST(Bubble, ThatIsAHeavyDropSinksAtHadamardsSpeed) {
  const Results results = results_of(
      shipped("bubble"),
      {"Bo=5", "Ga=2", "density_ratio=0.8", "viscosity_ratio=0.2", "cells_per_diameter=24"});
  EXPECT_NEAR(noted("speed by Hadamard's", result(results, "bubble_velocity") / -0.02941), 1, 0.03);
  EXPECT_GT(result(results, "reynolds"), 0);
  EXPECT_TRUE(mentions(refusal_of([] { problem_of(shipped("bubble"), {"density_ratio=1"}); }),
                       {"density_ratio", "equally dense"}));
  EXPECT_TRUE(mentions(refusal_of([] { problem_of(shipped("taylor"), {"density_ratio=0.8"}); }),
                       {"density_ratio", "lighter"}));
}

constexpr const char* kAirInWater = R"(
problem = "bubble"
diameter = 0.002
fluids = { liquid = "water", gas = "Air" }
)";

TEST(Bubble, TakesItsFluidsByName) {
  const auto bond = [](const Overrides& overrides) {
    return 1 / problem_of(kAirInWater, overrides).setup.fluids.surface_tension;
  };
  EXPECT_NEAR(bond({}), 0.538, 1e-3);
  EXPECT_NEAR(bond({"fluids.gas=toluene"}), 1.085, 1e-3);
  EXPECT_NEAR(bond({"fluids.surface_tension=0.05"}), 0.783, 1e-3);
  EXPECT_NEAR(1 / problem_of(kAirInWater).setup.fluids.gas.density, 828.7, 0.1);
  EXPECT_TRUE(mentions(refusal_of([&] { bond({"fluids.gas=glycerol"}); }), {"surface_tension"}));
  EXPECT_TRUE(mentions(refusal_of([&] { bond({"fluids.liquid=watre"}); }), {"water"}));
}

TEST(Bubble, SaysWhereARealPathIsUnstable) {
  // Duineveld (1995) saw straight paths in clean water up to Re = 660.
  EXPECT_NEAR(last_symmetric_reynolds(0.45, 243, {}) / 660, 1, 0.1);
  const Overrides fast{"Bo=8", "Ga=200", "cells_per_diameter=32", "time.end=1"};
  const std::vector<std::string> warnings = results_of(shipped("bubble"), fast).warnings;
  ASSERT_FALSE(warnings.empty());
  EXPECT_TRUE(mentions(warnings.back(), {"unstable", "3d"}));
}

TEST(Slug, MatchesLangewisch) {
  const Results results =
      results_of("problem = 'slug'\nCa = 0.05\nRe = 10\nbubble_volume = 1.528555");
  EXPECT_NEAR(result(results, "bubble_velocity"), 1.3469, 0.0075 * 1.3469);
  EXPECT_NEAR(result(results, "bubble_pressure_drop"), 33.684, 0.08 * 33.684);
  // Far from the bubble the wall has Poiseuille's stress.
  EXPECT_NEAR(results.wall.column("shear_stress").back(), 8, 0.4);
}

TEST(Slug, MatchesFiniteElementsInStokesFlow) {
  const Results results = results_of("problem = 'slug'\nCa = 0.2\nRe = 0\nviscosity_ratio = 1000");
  EXPECT_NEAR(result(results, "bubble_velocity"), 1.79845, 0.015 * 1.79845);
  EXPECT_NEAR(2 * result(results, "film_thickness"), 0.25438, 0.03 * 0.25438);
}

TEST(Slug, DoesNotFlutterFarPastTheCapillaryStep) {
  const auto simulation = finished(
      "problem = 'slug'\nCa = 0.003\nRe = 0\nviscosity_ratio = 1000\ncells_per_diameter = "
      "192\ntime.max_steps = 200\nmesh.sequence = 1");
  EXPECT_NEAR(simulation->value("dt"), 40 * 0.003 / 192, 1e-9);
  EXPECT_LT(simulation->value("max_speed"), 2.3);
}

TEST(Slug, InASquareDuctLeavesTheDevelopedFlowAlone) {
  const Results results = results_of(
      "problem = 'slug'\ngeometry = '3d'\nCa = 0.2\nRe = 1\nbubble_volume = "
      "0.05\ncells_per_diameter = 16\ntime.end = 0.5");
  // A small bubble moves at nearly the 2.096 of the duct's middle.
  EXPECT_NEAR(result(results, "bubble_velocity"), 2.05, 0.06);
  EXPECT_NEAR(result(results, "total_pressure_drop"), 3 * 28.45, 3);
  EXPECT_LT(std::abs(result(results, "volume_drift")), 1e-6);
}

TEST(Slug, WarnsOfTooFewCellsAcrossItsFilm) {
  const Results results =
      results_of("problem = 'slug'\nCa = 0.05\nRe = 10\ncells_per_diameter = 32\ntime.end = 1");
  ASSERT_EQ(results.warnings.size(), 1U);
  EXPECT_TRUE(mentions(results.warnings[0], {"thinnest film", "cells_per_diameter"}));
}

TEST(Taylor, MatchesFiniteElementsWithEitherTail) {
  for (const char* tail : {"tail=closed", "tail=open"}) {
    EXPECT_NEAR(result(results_of("problem = 'taylor'\nEo = 100\nNf = 40", {tail}), "froude"),
                0.2336, 0.03 * 0.2336)
        << tail;
  }
}

TEST(Taylor, InSiHasTheSameGroupsAndResultsInMetres) {
  const Problem problem = problem_of(
      "problem = 'taylor'\ndiameter = 0.04\nfluids = { liquid = { density = 1000, viscosity = 0.5 "
      "}, surface_tension = 0.05, gravity = 10 }");
  EXPECT_NEAR(1 / problem.setup.fluids.surface_tension, 320, 1e-9);
  EXPECT_NEAR(1 / problem.setup.fluids.liquid.viscosity, 80 * std::sqrt(0.4), 1e-9);
  EXPECT_NEAR(problem.units.value_or(Units{}).of(Dimension::time), std::sqrt(0.004), 1e-15);
}

TEST(Taylor, InTooTightATubeDoesNotRise) {
  const Results results = results_of("problem = 'taylor'\nEo = 3\nNf = 40");
  EXPECT_TRUE(mentions(results.diagnosis, {"too tight"}));
  EXPECT_FALSE(results.find("froude"));
}

TEST(Correlations, GiveTheirPublishedValues) {
  EXPECT_NEAR(viana_speed(100, 50), 0.2504, 1e-4);
  EXPECT_NEAR(langewisch_speed(0.05, 1), 1.3568, 0.0254 * 1.3568);
  EXPECT_NEAR(hadamard_rybczynski_speed(12, {1e12, 1e12}), 1, 1e-9);
  EXPECT_NEAR(2 * film_for_speed(1.35826), 0.14216, 3e-4);
}

}  // namespace
}  // namespace velia

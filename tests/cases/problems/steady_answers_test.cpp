// The search for a steady answer: its start, its meshes, and its error bars.
#include <numbers>

#include "cases/problems/error_bars.h"
#include "core/run/fragments.h"
#include "models/correlations.h"
#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr const char* kCreeping = "problem = 'bubble'\nBo = 1\nGa = 0.5\ncells_per_diameter = 24";

double bar(const Results& results, const std::string& name = "bubble_velocity") {
  return results.error_of(name).value_or(std::nan(""));
}

bool warns(const Results& results, const std::string& words) {
  return std::ranges::any_of(results.warnings,
                             [&](const std::string& text) { return mentions(text, {words}); });
}

TEST(MeshError, CoversTheErrorOfAnyOrderAndIsNotFooledByChance) {
  for (const double order : {0.6, 1.0, 2.0, 3.0}) {
    std::vector<MeshValue> values;
    for (const double spacing : {0.4, 0.2, 0.1})
      values.push_back({spacing, 1 + std::pow(spacing, order)});
    const double error = values.back().value - 1;
    EXPECT_GE(mesh_error(values), 0.999 * error) << order;
    EXPECT_LT(mesh_error(values), 8 * error) << order;
  }
  EXPECT_GT(mesh_error(std::vector<MeshValue>{{4, 1.1}, {2, 1}, {1, 1}}), 0.01);
  EXPECT_NEAR(mesh_error(std::vector<MeshValue>{{3, 1.3}, {2, 1.2}}), 0.2, 1e-12);
}

TEST(ErrorBar, HoldsTheExactSpeedOfACreepingBubble) {
  const Results results = results_of(kCreeping);
  const double exact = oseen_speed(0.5, {});
  EXPECT_NEAR(result(results, "bubble_velocity"), exact, bar(results));
  EXPECT_LT(noted("bar by the speed", bar(results) / exact), 0.03);
  for (const Result& each : results.values) EXPECT_TRUE(each.error) << each.name;
}

TEST(ErrorBar, GrowsWhenTheWallsAreNear) {
  const Results results = results_of(kCreeping, {"domain.size=[32,16]", "domain.origin=[-16,0]"});
  const double slowing = oseen_speed(0.5, {}) - result(results, "bubble_velocity");
  EXPECT_GT(slowing / oseen_speed(0.5, {}), 0.02);
  EXPECT_GT(bar(results), slowing);
}

TEST(ErrorBar, ComesFromAMeshThatIsNotNestedIfNoneIs) {
  const std::string slug = "problem = 'slug'\nCa = 0.2\nRe = 0\nviscosity_ratio = 1000";
  ASSERT_EQ(layout_of(problem_of(slug, {"cells_per_diameter=48"}).setup).finest_level, 0);
  const Results results = results_of(slug, {"cells_per_diameter=48"});
  // V. Sanjay's finite elements.
  EXPECT_NEAR(result(results, "bubble_velocity"), 1.79845, bar(results));
  EXPECT_LT(bar(results), 0.03);
}

TEST(ErrorBar, IsWithheldIfNoCoarserMeshHoldsTheFilm) {
  const Results results =
      results_of("problem = 'slug'\nCa = 0.02\nRe = 1\ncells_per_diameter = 32");
  EXPECT_NEAR(result(results, "bubble_velocity"), langewisch_speed(0.02, 1), 0.03);
  EXPECT_FALSE(results.error_of("bubble_velocity"));
  EXPECT_TRUE(warns(results, "no error bar"));
}

TEST(TargetError, RefinesUntilItIsMet) {
  const std::string bubble = "problem = 'bubble'\nBo = 10\nGa = 10\ncells_per_diameter = 12";
  const Results rough = results_of(bubble);
  const Results fine = results_of(bubble, {"target_error=0.008"});
  EXPECT_GT(bar(rough) / result(rough, "bubble_velocity"), 0.008);
  EXPECT_LT(bar(fine) / result(fine, "bubble_velocity"), 0.008);
  EXPECT_NEAR(result(rough, "bubble_velocity"), result(fine, "bubble_velocity"), bar(rough));
  EXPECT_TRUE(mentions(refusal_of([&] {
                         problem_of(bubble, {"target_error=0.01", "time.end=1"});
                       }),
                       {"target_error", "steady answer"}));
}

TEST(Start, IsASphereAtRestOnOneMeshIfTheEndIsGiven) {
  const auto simulation = finished(shipped("bubble"), {"time.end=0"});
  EXPECT_EQ(simulation->value("max_speed"), 0);
  EXPECT_NEAR(simulation->value("interface_area"), std::numbers::pi, 0.02);
  EXPECT_FALSE(is_coarser_than_asked(*simulation));
}

TEST(Start, NearTheAnswerHasTheBubblesVolumeAndCentroid) {
  for (const char* geometry : {"geometry=axisymmetric", "geometry=planar", "geometry=3d"}) {
    for (const Overrides& groups : {Overrides{"Bo=3", "Ga=100"},
                                    {"Bo=100", "Ga=100"},
                                    {"Bo=400", "Ga=60", "density_ratio=0.5"}}) {
      Overrides overrides{geometry, "time.max_steps=0", "cells_per_diameter=32"};
      overrides.insert(overrides.end(), groups.begin(), groups.end());
      const auto simulation = finished(shipped("bubble"), overrides);
      const bool is_half_plane = simulation->setup().geometry == Geometry::planar;
      EXPECT_NEAR(simulation->value("gas_volume") / std::numbers::pi * (is_half_plane ? 8 : 6), 1,
                  3e-3)
          << geometry << groups[0];
      EXPECT_NEAR(simulation->value("centroid_x"), 0, 5e-3) << geometry << groups[0];
    }
  }
}

TEST(Fragments, ReturnToTheBubbleWithAllTheirGas) {
  // A satellite, and a sheet a third of a cell thick.
  const auto simulation = finished(
      "problem = 'bubble'\nBo = 5\nGa = 5\ncells_per_diameter = 32\ntime.end = 100\ntime.max_steps "
      "= 72",
      {"solver.return_fragments=true",
       "initial.gas='max(max(0.25 - x^2 - y^2, 0.0225 - (x + 1)^2 - y^2), "
       "min(0.005 - abs(y - 0.7), 0.2 - abs(x)))'"});
  const std::vector<Region> regions = simulation->regions();
  ASSERT_EQ(regions.size(), 1U);
  EXPECT_NEAR(regions[0].volume / simulation->progress().first_volume, 1, 1e-5);
  const double shed = 1 - std::numbers::pi / 6 / regions[0].volume;
  EXPECT_NEAR(returned_gas(*simulation) / shed, 1, 0.15);
  EXPECT_LT(std::abs(simulation->volume_drift()), 1e-7);
}

TEST(Slug, HasNoKinkWhereTheFlowConvergesOnItsRear) {
  const auto simulation =
      finished("problem = 'slug'\nCa = 0.0615\nRe = 12\ncells_per_diameter = 64");
  const std::vector<Facet> facets = simulation->facets();
  double widest_gap = 0;
  for (const Facet& facet : facets) {
    for (const Point<3>& end : {facet.vertices[0], facet.vertices[1]}) {
      double gap = end[1];
      for (const Facet& other : facets) {
        if (&other == &facet) continue;
        gap = std::min({gap, norm(other.vertices[0] - end), norm(other.vertices[1] - end)});
      }
      widest_gap = std::max(widest_gap, gap);
    }
  }
  EXPECT_LT(noted("widest gap, in cells", 64 * widest_gap), 0.5);
}

TEST(Cap, RisesAtBhagaAndWebersSpeed) {
  const Results results =
      results_of("problem = 'bubble'\nBo = 115\nMo = 4.63e-3\ncells_per_diameter = 32");
  EXPECT_NEAR(result(results, "reynolds"), 94, 0.07 * 94);
  EXPECT_FALSE(warns(results, "eddy"));
}

TEST(Cap, InWaterGetsAnEddyViscosityAndSaysSo) {
  const std::string cap = "problem = 'bubble'\nBo = 54\nGa = 8850";
  const Problem problem = problem_of(cap);
  EXPECT_NEAR(1 / problem.setup.fluids.liquid.viscosity, 155, 1);
  EXPECT_TRUE(mentions(problem.caveats.at(0), {"eddy viscosity", "8850"}));
  for (const char* key : {"eddy_viscosity=false", "time.end=1", "geometry=3d", "viscosity_ratio=1"})
    EXPECT_EQ(problem_of(cap, {key}).setup.fluids.liquid.viscosity, 1.0 / 8850) << key;
}

TEST(Plateau, IsNoSteadyStateWithEventsOrWithout) {
  const std::string disc = "problem = 'bubble'\nBo = 32.2\nGa = 79.88\ncells_per_diameter = 32\n";
  const Results plain = results_of(disc);
  const Results watched = results_of(disc + "[[event]]\nevery = 0.5\ndo = 'none'");
  for (const Results* results : {&plain, &watched}) {
    EXPECT_TRUE(warns(*results, "pierced"));
    EXPECT_NEAR(result(*results, "reynolds"), 55.3, bar(*results, "reynolds"));
  }
  EXPECT_NEAR(result(plain, "reynolds"), result(watched, "reynolds"), 1);
}

TEST(Cavity, RefinesItsMeniscusAndKeepsItsHeat) {
  const auto under_vapour = [](const char* meshes) {
    return results_of(shipped("cavity"), {"air_fraction=0", "cells_per_diameter=32", meshes});
  };
  const Results direct = under_vapour("mesh.sequence=1");
  const Results refined = under_vapour("mesh.sequence=2");
  EXPECT_NEAR(result(refined, "heat_flow") / result(direct, "heat_flow"), 1, 0.005);
  const Results long_run = results_of(
      shipped("cavity"), {"air_fraction=0", "temperature_difference=10", "cells_per_diameter=16",
                          "mesh.sequence=1", "time.steady=2e-4"});
  EXPECT_LT(std::abs(result(long_run, "heat_imbalance")), 0.002);
}

TEST(OpenTail, HoldsWhereTheFilmWouldBeadUp) {
  const Results results = results_of(
      "problem = 'taylor'\ndiameter = 0.013\nfluids = { liquid = 'water', gas = 'air' }\n"
      "cells_per_diameter = 64");
  EXPECT_NEAR(result(results, "froude") / viana_speed(22.7, 4626), 1, 0.05);
  EXPECT_LT(bar(results, "froude"), 0.015);
}

}  // namespace
}  // namespace velia

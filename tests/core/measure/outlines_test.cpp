#include "core/measure/outlines.h"

#include <random>

#include "core/measure/facets.h"
#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr double kOutlineCell = 1.0 / 64;

std::vector<Facet> facets_around(const std::string& gas) {
  const char* text = R"(
    geometry = "planar"
    domain.size = [1, 1]
    fluids = { liquid.density = 1, gas.density = 1 }
    mesh.finest = 0.015625
    time.max_steps = 0
  )";
  return finished(text, {"initial.gas=" + gas})->facets();
}

/// Positive if the curve goes anticlockwise.
double area_within(const Outline& outline) {
  double area = 0;
  for (std::size_t n = 1; n < outline.points.size(); ++n)
    area += cross(outline.points[n - 1], outline.points[n])[2] / 2;
  return area;
}

TEST(Outlines, OfARingAreClosedAndHaveTheGasOnTheirLeft) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> offset(0.45, 0.55);
  for (int trial = 0; trial < 20; ++trial) {
    const std::string radius = "sqrt((x - " + std::to_string(offset(random)) + ")^2 + (y - " +
                               std::to_string(offset(random)) + ")^2)";
    const std::vector<Facet> facets = facets_around("0.3 < " + radius + " < 0.35");
    const std::vector<Outline> outlines = outlines_of(facets);
    ASSERT_EQ(outlines.size(), 2U) << radius;
    EXPECT_EQ(outlines[0].facets.size() + outlines[1].facets.size(), facets.size());
    EXPECT_NEAR(area_within(outlines[0]), M_PI * 0.35 * 0.35, 4e-4);
    EXPECT_NEAR(area_within(outlines[1]), -M_PI * 0.3 * 0.3, 4e-4);
    for (const Outline& outline : outlines) {
      EXPECT_EQ(norm(outline.points.front() - outline.points.back()), 0);
      for (std::size_t n = 1; n < outline.facets.size(); ++n) {
        EXPECT_LT(norm(middle_of(outline.facets[n]) - middle_of(outline.facets[n - 1])),
                  std::sqrt(2) * kOutlineCell);
      }
    }
  }
}

TEST(Outlines, RunFromWallToWallAlsoOnAGridLine) {
  for (const char* gas : {"y - 0.5", "y - 0.4 - 0.1 * sin(9 * x)", "y - x"}) {
    const std::vector<Outline> outlines = outlines_of(facets_around(gas));
    ASSERT_EQ(outlines.size(), 1U) << gas;
    EXPECT_NEAR(outlines[0].points.front()[0], 0, 0.3 * kOutlineCell) << gas;
    EXPECT_NEAR(outlines[0].points.back()[0], 1, 0.3 * kOutlineCell) << gas;
  }
  EXPECT_TRUE(outlines_of(facets_around("-1")).empty());
}

TEST(Outlines, JoinFacetsThatPointEitherWay) {
  std::vector<Facet> facets = facets_around("0.09 - (x - 0.5)^2 - (y - 0.51)^2");
  for (std::size_t n = 0; n < facets.size(); n += 3)
    std::swap(facets[n].vertices[0], facets[n].vertices[1]);
  const std::vector<Outline> outlines = outlines_of(facets, false);
  ASSERT_EQ(outlines.size(), 1U);
  EXPECT_NEAR(std::abs(area_within(outlines[0])), M_PI * 0.09, 4e-4);
}

}  // namespace
}  // namespace velia

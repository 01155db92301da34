// A part of a 3D short case, cut at its planes of symmetry, against the whole.
#include "tests/support/cases.h"

namespace velia {
namespace {

void expect_as_the_whole(const std::string& text, const std::vector<std::string>& symmetries,
                         const std::vector<std::string>& names) {
  const Results whole = results_of(text);
  for (const std::string& symmetry : symmetries) {
    const Results part = results_of(text, {"symmetry=" + symmetry});
    for (const std::string& name : names)
      EXPECT_NEAR(noted(name, result(part, name) / result(whole, name)), 1, 2e-3) << symmetry;
  }
}

TEST(Symmetry, LeavesABubbleAsItIs) {
  expect_as_the_whole(R"(
problem = "bubble"
geometry = "3d"
Bo = 20
Ga = 10
cells_per_diameter = 12
time = { end = 1.5, max_dt = 0.03 }
)",
                      {"half", "quarter"}, {"bubble_velocity", "aspect_ratio"});
}

TEST(Symmetry, LeavesASlugInASquareDuctAsItIs) {
  expect_as_the_whole(R"(
problem = "slug"
geometry = "3d"
Ca = 0.3
Re = 10
bubble_volume = 0.6
cells_per_diameter = 16
time = { end = 0.5, max_dt = 0.01 }
)",
                      {"quarter"}, {"bubble_velocity", "film_thickness"});
}

TEST(Symmetry, LeavesATaylorBubbleAsItIs) {
  expect_as_the_whole(R"(
problem = "taylor"
geometry = "3d"
Eo = 40
Nf = 20
cells_per_diameter = 16
time = { end = 1, max_dt = 0.02 }
)",
                      {"quarter"}, {"bubble_velocity"});
}

TEST(Symmetry, IsRefusedIn2D) {
  EXPECT_TRUE(mentions(
      refusal_of([] { problem_of("problem = 'bubble'\nBo = 1\nGa = 1\nsymmetry = 'half'"); }),
      {"symmetry", "3d"}));
}

}  // namespace
}  // namespace velia

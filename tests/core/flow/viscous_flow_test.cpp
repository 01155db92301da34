// One fluid, against exact solutions, on meshes of two levels.
#include <fmt/format.h>

#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr const char* kChannel = R"(
geometry = "planar"
domain.size = [2, 1]
fluids.liquid = { density = 1, viscosity = 1 }
mesh = { finest = 0.1, velocity_error = inf }
time = { end = 3, max_dt = 0.01 }
)";

/// The root-mean-square error of the velocity at the end, with a finer patch on the low side.
double error_of(int cells, Overrides overrides, const std::string& exact_u,
                const std::string& exact_v = "0") {
  overrides.push_back(fmt::format("mesh.finest={}", 1.0 / cells));
  overrides.push_back(
      fmt::format("mesh.cell_size=(x > 0.5 && x < 1 && y < 0.5 ? 1 : 2) / {}", cells));
  const auto simulation = finished(kChannel, overrides);
  return std::sqrt(
      simulation->integrate(fmt::format("(u - ({}))^2 + (v - ({}))^2", exact_u, exact_v)) /
      simulation->integrate("1"));
}

void expect_second_order(const Overrides& overrides, double bound, const std::string& exact_u,
                         const std::string& exact_v = "0") {
  const double coarse = noted("error at 1/32", error_of(32, overrides, exact_u, exact_v));
  const double fine = noted("error at 1/64", error_of(64, overrides, exact_u, exact_v));
  EXPECT_LT(fine, bound);
  EXPECT_GT(std::log2(coarse / fine), 1.8);
}

TEST(Poiseuille, InAPeriodicChannelIsSecondOrder) {
  expect_second_order(
      {"boundary={ x_min = 'periodic', x_max = 'periodic' }", "fluids.force=[8, 0]"}, 1e-3,
      "4 * y * (1 - y)");
}

TEST(Poiseuille, FromAnInletToAnOutflowInATubeIsSecondOrder) {
  expect_second_order(
      {"geometry=axisymmetric", "boundary.x_min={ type = 'velocity', velocity = ['1 - y^2', 0] }",
       "boundary.x_max=outflow"},
      1e-3, "1 - y^2");
}

TEST(Poiseuille, WithNoDensityHasTheExactPressure) {
  const auto simulation =
      finished(kChannel, {"geometry=axisymmetric", "fluids.liquid.density=0", "mesh.coarsest=0.1",
                          "domain.size=[8, 1]", "boundary.x_min=outflow",
                          "boundary.x_max={ type = 'velocity', velocity = ['y^2 - 1', 0] }"});
  EXPECT_NEAR(simulation->probe({{6, 0.3, 0}})[0].pressure, 24, 0.1);
}

TEST(MovingWall, DrivesAnOscillatingLayer) {
  // Stokes's second problem, with a layer 0.1 thick.
  const std::string exact = "exp(-10 * y) * cos(2 * t - 10 * y)";
  EXPECT_LT(error_of(64,
                     {"boundary={ x_min = 'periodic', x_max = 'periodic', y_max = 'slip' }",
                      "fluids.liquid.viscosity=0.01",
                      "boundary.y_min={ type = 'wall', velocity = ['cos(2 * t)', 0] }",
                      "initial.velocity=['" + exact + "', 0]"},
                     exact),
            3e-3);
}

TEST(TaylorGreen, CarriedThroughLevelsIsSecondOrder) {
  const std::string u = "1 + exp(-0.02 * pi^2 * t) * sin(pi * (x - t)) * cos(pi * y)";
  const std::string v = "-exp(-0.02 * pi^2 * t) * cos(pi * (x - t)) * sin(pi * y)";
  expect_second_order(
      {"boundary={ x_min = 'periodic', x_max = 'periodic', y_min = 'slip', y_max = 'slip' }",
       "fluids.liquid.viscosity=0.01", "time={ end = 1 }",
       fmt::format("initial.velocity=['{}', '{}']", u, v)},
      3e-3, u, v);
}

TEST(Boundaries, ThatDoNotBalanceAreRefused) {
  const auto run = [] {
    finished(kChannel, {"boundary.x_min={ type = 'velocity', velocity = [1, 0] }"});
  };
  EXPECT_TRUE(mentions(refusal_of(run), {"no outflow"}));
}

}  // namespace
}  // namespace velia

#include <fmt/format.h>

#include "tests/support/cases.h"

namespace velia {
namespace {

/// Case 1 of Hysing et al. (2009).
constexpr const char* kHysing = R"(
geometry = "planar"
domain.size = [1, 2]
fluids.liquid = { density = 1000, viscosity = 10 }
fluids.gas = { density = 100, viscosity = 1 }
fluids.surface_tension = 24.5
fluids.gravity = [0, -0.98]
boundary = { x_min = "slip", x_max = "slip" }
initial.gas = "0.25^2 - (x - 0.5)^2 - (y - 0.5)^2"
mesh.finest = 0.0078125
time.end = 3
)";

constexpr const char* kRisingBubble = R"(
problem = "bubble"
Bo = 116
Ga = 13.95
)";

TEST(RisingBubble, MatchesHysing) {
  const auto simulation = simulation_of(kHysing);
  double peak = 0;
  while (simulation->step()) peak = std::max(peak, simulation->value("velocity_y"));
  EXPECT_NEAR(noted("peak speed", peak), 0.2417, 0.005 * 0.2417);
  EXPECT_NEAR(noted("centroid", simulation->value("centroid_y")), 1.0818, 0.003 * 1.0818);
  EXPECT_LT(std::abs(noted("drift", simulation->volume_drift())), 1e-6);
}

TEST(RisingBubble, IsTheSameWithAxesSwappedOrMirrored) {
  const auto speed = [](Overrides overrides) {
    // With the same steps, which the control would each choose a little differently.
    overrides.insert(overrides.end(), {"mesh.finest=0.015625", "time.end=2", "time.max_dt=0.01",
                                       "fluids.gas.density=1"});
    return finished(kHysing, overrides)->bubble_velocity();
  };
  const double upright = speed({});
  const double mirrored =
      speed({"fluids.gravity=[0, 0.98]", "initial.gas=0.25^2 - (x - 0.5)^2 - (y - 1.5)^2"});
  const double swapped = speed({"fluids.gravity=[-0.98, 0]", "domain.size=[2, 1]",
                                "boundary={ y_min = 'slip', y_max = 'slip' }"});
  EXPECT_LT(noted("mirrored", std::abs(mirrored / upright - 1)), 5e-4);
  EXPECT_LT(noted("swapped", std::abs(swapped / upright - 1)), 5e-4);
}

TEST(RisingBubble, HasTheSameBitsOnAnyNumberOfThreads) {
  for (const Overrides& mesh : {Overrides{"cells_per_diameter=512", "time.max_steps=20"},
                                {"geometry=3d", "cells_per_diameter=12", "time.max_steps=18"}}) {
    const auto one = finished(kRisingBubble, mesh, 1);
    const auto three = finished(kRisingBubble, mesh, 3);
    for (const char* name : {"time", "velocity_x", "centroid_x", "gas_volume", "interface_area",
                             "max_speed", "cells"}) {
      EXPECT_EQ(one->value(name), three->value(name)) << name;
    }
    EXPECT_EQ(one->integrate("p * u"), three->integrate("p * u"));
  }
}

TEST(RisingBubble, IsTheSameInAMovingAndAFixedFrame) {
  const auto transient = [](const char* follow) {
    const auto simulation =
        simulation_of(kRisingBubble, {"time.end=6", fmt::format("frame.follow={}", follow)});
    std::vector<Point<2>> path;
    simulation->add({"path", {.every = 0.125}, [&](Simulation& run) {
                       path.push_back({run.value("velocity_x"), run.value("centroid_x")});
                     }});
    simulation->run();
    EXPECT_LT(std::abs(noted("drift", simulation->volume_drift())), 1e-6);
    return path;
  };
  const std::vector<Point<2>> moving = transient("gas");
  const std::vector<Point<2>> fixed = transient("none");
  ASSERT_EQ(moving.size(), 49U);
  double worst = 0;
  for (std::size_t n = 1; n < moving.size(); ++n)
    worst = std::max(worst, std::abs(moving[n][0] / fixed[n][0] - 1));
  EXPECT_LT(noted("largest difference in speed", worst), 0.005);
  EXPECT_NEAR(moving.back()[1] / fixed.back()[1], 1, 0.005);
}

TEST(RisingBubble, IsNotChangedByLookingAtIt) {
  const Overrides brief{"cells_per_diameter=16", "time.max_steps=40"};
  const auto watched = simulation_of(kRisingBubble, brief);
  while (watched->step()) EXPECT_FALSE(watched->facets().empty());
  EXPECT_EQ(watched->value("velocity_x"), finished(kRisingBubble, brief)->value("velocity_x"));
}

TEST(RisingBubble, ThatLeavesTheDomainIsAccountedFor) {
  const auto simulation =
      finished(kHysing, {"mesh.finest=0.03125", "domain.size=[1, 1]", "boundary.y_max=outflow",
                         "fluids.surface_tension=2", "time.end=2"});
  EXPECT_LT(simulation->value("gas_volume"), 0.8 * simulation->progress().first_volume);
  EXPECT_LT(std::abs(simulation->volume_drift()), 1e-6);
}

}  // namespace
}  // namespace velia

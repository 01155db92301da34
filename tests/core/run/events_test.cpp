#include "core/run/bubble_tracker.h"
#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr const char* kStream = R"case(
geometry = "planar"
domain.size = [2, 1]
fluids = { liquid.density = 1, gas.density = 0.001 }
boundary = { x_min = "periodic", x_max = "periodic", y_min = "periodic", y_max = "periodic" }
initial.velocity = [1, 0.5]
mesh.finest = 0.03125
time.end = 1
)case";

constexpr const char* kTwoDiscs =
    "initial.gas=max(0.04 - (x - 1.5)^2 - (y - 0.7)^2, 0.01 - (x - 0.5)^2 - (y - 0.3)^2)";

std::vector<double> times_of(const Schedule& schedule) {
  const auto simulation = simulation_of(kStream);
  std::vector<double> times;
  simulation->add({"clock", schedule, [&](Simulation& run) { times.push_back(run.time()); }});
  simulation->add({"other", {.every = 0.1}, [](Simulation&) {}});
  simulation->run();
  return times;
}

TEST(Event, LandsOnItsTimes) {
  EXPECT_EQ(times_of({.every = 0.25}), (std::vector<double>{0, 0.25, 0.5, 0.75, 1}));
  EXPECT_EQ(times_of({.at = {0.77, 0.3, 5}, .at_end = true}), (std::vector<double>{0.3, 0.77, 1}));
}

TEST(Event, WithAConditionAloneRunsWhenThatBecomesTrue) {
  const std::vector<double> times =
      times_of({.when = [](Simulation& run) { return std::sin(10 * run.time()) > 0.5; }});
  ASSERT_EQ(times.size(), 2U);
  EXPECT_GT(times[1], 0.68);
  EXPECT_LT(times[1], 0.68 + 0.025);
}

TEST(Event, FromACaseMeasuresSetsAndStops) {
  const auto simulation =
      finished(kStream, {"fluids.force=['push', 0]", "variables.push=0",
                         "event=[{ at = 0.25, set.push = 2 }, { every_steps = 1, measure.momentum "
                         "= 'rho * u' }, { when = 'momentum > 3', do = 'stop' }]"});
  EXPECT_EQ(simulation->status(), Status::stopped);
  EXPECT_NEAR(simulation->value("momentum"), 2 * (1 + 2 * (simulation->time() - 0.25)), 1e-5);
  EXPECT_NEAR(simulation->time(), 0.5, 0.02);
}

TEST(Run, EndsAtItsStepLimit) {
  const auto simulation = finished(kStream, {"time.max_steps=7"});
  EXPECT_EQ(simulation->status(), Status::end);
  EXPECT_EQ(simulation->steps(), 7);
}

TEST(Run, RetriesAStepThatWasTooLong) {
  // The first step with the force would end far past the Courant limit.
  const auto simulation = finished(
      kStream,
      {"fluids.force=['3000 * push', 0]", "event=[{ at = 0.1, set.push = 1 }]", "time.end=0.12"});
  EXPECT_EQ(simulation->status(), Status::end);
  EXPECT_NEAR(simulation->value("max_speed"), 61, 0.01);
}

TEST(Run, ThatDivergesKeepsItsLastGoodState) {
  const auto simulation = simulation_of(kStream, {"fluids.force=['0 * sqrt(0.1 - t)', 0]"});
  EXPECT_THROW(simulation->run(), RunError);
  EXPECT_EQ(simulation->status(), Status::failed);
  EXPECT_NEAR(simulation->time(), 0.1, 1e-3);
  EXPECT_NEAR(simulation->probe({{1, 0.5, 0}})[0].velocity[0], 1, 1e-5);
}

TEST(Bubbles, KeepTheirNumbersAndPathsThroughPeriodicSides) {
  const auto simulation = simulation_of(kStream, {kTwoDiscs, "time.end=1.5"});
  std::map<int, Region> bubbles;
  simulation->add(
      {"track", {.every = 0.25}, [&](Simulation& run) { bubbles = track_bubbles(run); }});
  simulation->run();
  ASSERT_EQ(bubbles.size(), 2U);
  EXPECT_NEAR(bubbles.at(0).volume, 0.04 * M_PI, 1e-5);
  EXPECT_NEAR(bubbles.at(0).centroid[0], 3, 5e-3);
  EXPECT_NEAR(bubbles.at(1).centroid[1], 1.05, 5e-3);
  EXPECT_NEAR(bubbles.at(1).velocity[1], 0.5, 1e-4);
  EXPECT_NEAR(simulation->value("centroid_x"), 1.3 + 1.5, 5e-3);
}

TEST(Frame, FollowsTheLargestBubble) {
  const auto simulation =
      finished(kStream, {kTwoDiscs, "frame.follow=largest",
                         "initial.velocity=['sin(2 * pi * y)', 0]", "fluids.surface_tension=0.5"});
  EXPECT_LT(simulation->frame_position()[0], -0.3);
  EXPECT_NEAR(simulation->regions().front().centroid[0], 1.5, 0.03);
}

}  // namespace
}  // namespace velia

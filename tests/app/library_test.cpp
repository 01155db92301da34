#include <future>

#include "tests/support/cases.h"
#include "velia/velia.h"

namespace velia {
namespace {

TEST(Library, RunsExperimentsSideBySideWithTheCallersEvents) {
  Experiment experiment("problem = 'bubble'\nBo = 10\nGa = 10\ncells_per_diameter = 16");
  experiment.add_event({.condition = [](State& state) { return state.value("velocity_x") > 0.3; }},
                       [](State& state) {
                         EXPECT_EQ(state.probe({0, 0.1, 0}).gas_fraction, 1);
                         state.stop();
                       });
  const auto run = [&] { return experiment.run({.device = "cpu"}); };
  std::future<Outcome> other = std::async(std::launch::async, run);
  const Outcome outcome = run();
  EXPECT_EQ(outcome.status, "stopped");
  EXPECT_NEAR(outcome.results.at("bubble_velocity"), 0.32, 0.03);
  EXPECT_EQ(outcome.results, other.get().results);
}

}  // namespace
}  // namespace velia

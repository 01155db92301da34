#include <future>

#include "gpu/launcher.h"
#include "tests/support/ranks.h"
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

class LibraryOnRanks : public RanksTest {};

// The test starts itself under mpirun.
TEST_F(LibraryOnRanks, GivesEachRankTheOutcomeOfOne) {
  if (!is_one_of_several()) {
    program_ = fs::read_symlink("/proc/self/exe");
    const Ending ending = velia("--gtest_filter=LibraryOnRanks.*", on(3));
    EXPECT_EQ(ending.status, 0) << ending.out;
    EXPECT_TRUE(mentions(ending.out, {"1 test from LibraryOnRanks"}));
    return;
  }
  Experiment experiment("problem = 'bubble'\nBo = 10\nGa = 10\ncells_per_diameter = 16");
  experiment.set("solver.tolerance=1e-6");
  std::vector<double> energies;
  experiment.add_event({.condition = [](State& state) { return state.value("velocity_x") > 0.3; }},
                       [&](State& state) {
                         EXPECT_EQ(state.probe({0, 0.1, 0}).gas_fraction, 1);
                         energies.push_back(state.integrate("rho * u^2"));
                         state.stop();
                       });
  const Outcome alone = experiment.run({.device = "cpu", .threads = 1});
  const Outcome shared = experiment.run({.device = "cpu", .threads = 1, .over_ranks = true});
  EXPECT_NEAR(shared.results.at("bubble_velocity"), alone.results.at("bubble_velocity"), 1e-6);
  ASSERT_EQ(energies.size(), 2U);
  EXPECT_NEAR(energies[1] / energies[0], 1, 1e-5);
}

}  // namespace
}  // namespace velia

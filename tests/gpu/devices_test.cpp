#include <future>

#include "cases/self_test.h"
#include "core/physics/heat/account.h"
#include "io/output/checkpoint.h"
#include "tests/support/cases.h"
#include "tests/support/kernel_test.h"

namespace velia::VELIA_BACKEND {
namespace {

class Gpu : public KernelTest {};

TEST_F(Gpu, MatchesTheCpuOnEverySelfTest) {
  for (const SelfTest& test : self_tests()) {
    EXPECT_LT(noted(test.name, difference_between(test, queue().device(), cpu_device())),
              kSelfTestTolerance);
  }
}

TEST_F(Gpu, ResumesACheckpointOfTheCpuOnAFinerMesh) {
  const auto speed_on = [](const Device& device) {
    Node root = read_document(VELIA_SOURCE "/tests/data/checkpoint_format_1.toml");
    for (const char* assignment :
         {"time.max_steps=9", "mesh.finest=0.03125", "solver.tolerance=1e-6"})
      override_key(root, assignment);
    Simulation simulation(read_problem(root).setup, device);
    simulation.resume(read_checkpoint(VELIA_SOURCE "/tests/data/checkpoint_format_1.h5").state);
    simulation.run();
    return simulation.bubble_velocity();
  };
  EXPECT_NEAR(speed_on(queue().device()) / speed_on(cpu_device()), 1, kSelfTestTolerance);
}

TEST_F(Gpu, ReturnsFragmentsAndWarmsAsTheCpuDoes) {
  const auto measures_on = [](const Device& device) {
    Simulation bubble(problem_of(self_tests().front().text,
                                 {"initial.gas='max(0.25 - x^2 - y^2, 0.04 - (x + 1)^2 - y^2)'"})
                          .setup,
                      device);
    bubble.start();
    bubble.solver().remove_fragments(bubble.progress().bulk, 0.25);
    bubble.solver().trim(0.005);
    Simulation cavity(problem_of(shipped("cavity"), {"cells_per_diameter=16"}).setup, device);
    cavity.start();
    cavity.account<HeatAccount>()->warm(2);
    return std::pair{bubble.solver().measure().gas_volume, cavity.integrate("T - 293")};
  };
  const auto [volume, heat] = measures_on(queue().device());
  const auto [cpu_volume, cpu_heat] = measures_on(cpu_device());
  EXPECT_NEAR(cpu_volume, M_PI / 6 * std::pow(1.01, 3), 1e-3);
  EXPECT_NEAR(volume / cpu_volume, 1, kSelfTestTolerance);
  EXPECT_NEAR(heat / cpu_heat, 1, kSelfTestTolerance);
}

TEST_F(Gpu, RunsSideBySideMatchTheSameRunsAlone) {
  const auto speed_of = [&](int test) {
    Simulation simulation(problem_of(self_tests()[test].text, {"time.max_steps=4"}).setup,
                          queue().device());
    simulation.run();
    return simulation.bubble_velocity();
  };
  std::future<double> bubble = std::async(std::launch::async, speed_of, 0);
  const double slug = speed_of(1);
  const double beside_the_slug = bubble.get();
  EXPECT_EQ(beside_the_slug, speed_of(0));
  EXPECT_EQ(slug, speed_of(1));
}

TEST_F(Gpu, UndoesAStepThatFails) {
  Simulation simulation(
      problem_of(self_tests().front().text,
                 {"mesh.sequence=1", "fluids.force=['step < 2 ? 0 : sqrt(-1 - t)', 0]"})
          .setup,
      queue().device());
  EXPECT_THROW(simulation.run(), RunError);
  EXPECT_TRUE(std::isfinite(simulation.probe({{0, 0.2, 0}})[0].pressure));
}

}  // namespace
}  // namespace velia::VELIA_BACKEND

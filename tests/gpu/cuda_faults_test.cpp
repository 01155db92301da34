// What the host does when CUDA fails, or offers several GPUs.
#include <cstdlib>
#include <filesystem>

#include "cases/job/device_choice.h"
#include "study/ledger.h"
#include "study/workers.h"
#include "tests/gpu/cuda_seam.h"
#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr const char* kSmallBubble = R"(
problem = "bubble"
Bo = 10
Ga = 10
cells_per_diameter = 8
mesh.sequence = 1
time.max_steps = 3
)";

class CudaFaults : public testing::Test {
 protected:
  void SetUp() override {
    reset_cuda_seam();
    if (survey_gpus().gpus.empty()) GTEST_SKIP() << survey_gpus().obstacle;
    std::string name = (std::filesystem::temp_directory_path() / "velia-test-XXXXXX").string();
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder_ = name;
  }

  void TearDown() override { std::filesystem::remove_all(folder_); }

  static FakeGpu& gpu(int ordinal) { return cuda_seam().gpus.at(ordinal); }
  static Case bubble(const Overrides& overrides = {}) {
    return problem_of(kSmallBubble, overrides).setup;
  }

  static double speed_on(const std::string& request) {
    Simulation simulation(bubble(), choose_device(request));
    simulation.run();
    return simulation.bubble_velocity();
  }

  /// Returns the statuses of a sweep's runs, and the warnings.
  std::pair<std::vector<std::string>, std::vector<std::string>> sweep(const std::string& device) {
    write_text(folder_ / "case.toml", kSmallBubble);
    const Study study =
        read_study(parse_document("case = 'case.toml'\nsweep.Bo = [5, 6, 7, 8, 9, 10]", "study"),
                   folder_ / "study.toml");
    const Plan plan = plan_runs(study);
    Ledger ledger(study, plan, {.folder = folder_ / "out", .quiet = true});
    JobOptions job;
    job.folder = folder_ / "out" / "runs";
    job.resume = job.force = job.quiet = true;
    job.interrupted = [] { return false; };
    std::vector<std::string> warnings = work_through(
        study, plan, workers_for({device, 1, 3}, Ranks(), plan.names.size()), job,
        [&](const std::string& line) { return ledger.exchange(line); }, [] {});
    std::vector<std::string> statuses;
    for (const RunRecord& run : ledger.publish().runs) statuses.push_back(run.status);
    return {statuses, warnings};
  }

  std::filesystem::path folder_;
};

TEST_F(CudaFaults, OnlyTheChosenGpuIsOpened) {
  EXPECT_EQ(survey_gpus().gpus.size(), 3U);
  EXPECT_FALSE(gpu(0).was_opened || gpu(1).was_opened || gpu(2).was_opened);
  speed_on("cuda:1");
  EXPECT_TRUE(gpu(1).was_opened);
  EXPECT_FALSE(gpu(0).was_opened || gpu(2).was_opened);
}

TEST_F(CudaFaults, AGpuThatIsTakenIsPassedOver) {
  gpu(0).is_taken = true;
  EXPECT_EQ(choose_device("cuda").label(), "cuda:1");
  EXPECT_TRUE(mentions(refusal_of([] { choose_device("cuda:0"); }), {"cuda:0", "does not open"}));
}

TEST_F(CudaFaults, AutoTakesAGpuOnlyForALargeCase) {
  // The test's launcher may keep its cache there too.
  const char* usual = std::getenv("XDG_CACHE_HOME");
  const std::string restored = usual != nullptr ? usual : "";
  setenv("XDG_CACHE_HOME", folder_.c_str(), 1);
  const Device small = device_for(bubble(), "auto");
  EXPECT_EQ(small.kind, DeviceKind::cpu);
  EXPECT_TRUE(mentions(small.reason, {"cells", "cuda:0 is faster from", "an estimate"}));
  EXPECT_FALSE(gpu(0).was_opened);
  EXPECT_EQ(device_for(bubble({"cells_per_diameter=4096"}), "auto").label(), "cuda:0");

  record_crossover(survey_gpus().gpus.front(), cpu_device(), 100);
  const Device measured = device_for(bubble(), "auto");
  EXPECT_EQ(measured.label(), "cuda:0");
  EXPECT_TRUE(mentions(measured.reason, {"as measured"}));
  setenv("XDG_CACHE_HOME", restored.c_str(), 1);
}

TEST_F(CudaFaults, AnErrorIsNotTakenForDivergence) {
  const double expected = speed_on("cuda");
  Simulation simulation(bubble(), choose_device("cuda"));
  simulation.step();
  // Each wait of a step in turn would do. One of the first few ends an iteration, which is a graph.
  bool names_a_kernel_of_a_graph = false;
  for (int wait = 1; wait <= 4; ++wait) {
    Simulation failing(bubble(), choose_device("cuda"));
    failing.step();
    gpu(0).failing_wait = gpu(0).waits + wait;
    try {
      failing.step();
      ADD_FAILURE() << "the step was tried again";
    } catch (const DeviceError& error) {
      EXPECT_TRUE(mentions(error.what(), {"CUDA error on cuda:0"}));
      if (mentions(error.what(), {"'update solution'"})) names_a_kernel_of_a_graph = true;
    }
  }
  EXPECT_TRUE(names_a_kernel_of_a_graph);
  simulation.run();
  EXPECT_EQ(simulation.bubble_velocity(), expected) << "the error reached another run";
}

TEST_F(CudaFaults, AnErrorInThrustLeavesASummary) {
  JobOptions job;
  job.device = choose_device("cuda");
  job.quiet = job.force = true;
  job.interrupted = [] { return false; };
  const Problem problem = problem_of(kSmallBubble);
  // The first mesh is built with many sorts.
  constexpr int kMostWaits = 40;
  bool was_in_thrust = false;
  for (int wait = 1; wait <= kMostWaits && !was_in_thrust; ++wait) {
    job.folder = folder_ / std::to_string(wait);
    job.prepare = [&](Simulation&) { gpu(0).failing_wait = gpu(0).waits + wait; };
    const Summary summary = run_job(problem, job);
    ASSERT_EQ(summary.status, Status::failed);
    EXPECT_TRUE(mentions(read_text(job.folder / "summary.json"), {"failed", "CUDA error"}));
    was_in_thrust = mentions(summary.error, {"in 'sort keys'"});
  }
  EXPECT_TRUE(was_in_thrust);
}

TEST_F(CudaFaults, AGpuWithoutPoolsGivesTheSameAnswer) {
  gpu(1).has_pools = false;
  const double without = speed_on("cuda:1");
  EXPECT_EQ(cuda_seam().pool_allocations, 0);
  EXPECT_GT(cuda_seam().blocking_allocations, 0);
  EXPECT_EQ(without, speed_on("cuda:0"));
}

TEST_F(CudaFaults, AdaptingCallsNoCudaMalloc) {
  Simulation simulation(bubble(), choose_device("cuda"));
  simulation.step();
  const int tiles = simulation.leaf_tiles();
  const int allocations = cuda_seam().pool_allocations;
  simulation.refine();
  simulation.run();
  EXPECT_GT(simulation.leaf_tiles(), tiles);
  EXPECT_GT(cuda_seam().pool_allocations, allocations);
  EXPECT_EQ(cuda_seam().blocking_allocations, 0);
  EXPECT_EQ(cuda_seam().pools_that_keep_memory, 1);
}

TEST_F(CudaFaults, AnEventMayChangeTheCurrentGpu) {
  Simulation simulation(bubble(), choose_device("cuda:1"));
  simulation.add({"own CUDA code", {.every_steps = 1}, [](Simulation&) { switch_to_gpu(2); }});
  simulation.run();
  EXPECT_EQ(cuda_seam().misdirected_launches, 0);
  EXPECT_EQ(gpu(2).waits, 0);
}

TEST_F(CudaFaults, AStudyUsesAllGpusAndGoesOnWithoutOneThatFails) {
  gpu(1).failing_wait = 30;
  gpu(1).stays_broken = true;
  const auto [statuses, warnings] = sweep("cuda");
  EXPECT_EQ(statuses, std::vector<std::string>(6, "end"));
  ASSERT_EQ(warnings.size(), 1U);
  EXPECT_TRUE(mentions(warnings.front(), {"cuda:1 was taken out", "CUDA error"}));
  EXPECT_GT(gpu(0).streams, 0);
  EXPECT_EQ(gpu(1).streams, 1);
  EXPECT_GT(gpu(2).streams, 0);
}

TEST_F(CudaFaults, AStudyLeavesItsRunsForLaterOnceNoGpuIsLeft) {
  for (FakeGpu& each : cuda_seam().gpus) {
    each.failing_wait = 30;
    each.stays_broken = true;
  }
  const auto [statuses, warnings] = sweep("cuda");
  EXPECT_EQ(warnings.size(), 3U);
  EXPECT_GE(std::ranges::count(statuses, "pending"), 3);
}

}  // namespace
}  // namespace velia

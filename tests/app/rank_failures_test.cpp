// How a run on several ranks ends early, and how it goes on.
#include <sys/resource.h>

#include <csignal>

#include "tests/support/ranks.h"

namespace velia {
namespace {

/// With adaptation, which cuts the tree again, and the moving frame.
constexpr const char* kSharedCase = R"case(
problem = "bubble"
Bo = 5
Ga = 30
cells_per_diameter = 32
mesh.sequence = 1
solver.tolerance = 1e-6
time.max_steps = 150
output.bubbles_every_steps = 7

[[event]]
every_steps = 10
do = "checkpoint"
probe = { name = "ahead", points = [[1, 0.2]] }

[[event]]
every_steps = 40
do = "fields"
)case";

class RanksEnd : public RanksTest {
 protected:
  void SetUp() override {
    RanksTest::SetUp();
    write("case.toml", kSharedCase);
  }

  /// Has one rank run some lines of shell first.
  [[nodiscard]] std::string with_odd_rank(int ranks, int odd, const std::string& lines) const {
    write("odd_rank", "if [ $OMPI_COMM_WORLD_RANK = " + std::to_string(odd) + " ]; then " + lines +
                          "; fi\nexec \"$@\"");
    return under_mpirun(ranks, "sh odd_rank");
  }

  /// Returns the launcher once there is a checkpoint in "parts".
  [[nodiscard]] pid_t start_on_four(const std::string& options = "") const {
    const pid_t launcher = start("run case.toml --device cpu --threads 1 -o parts " + options,
                                 with_odd_rank(4, 2, "echo $$ > process"));
    wait_for("parts/checkpoint.h5");
    return launcher;
  }

  [[nodiscard]] pid_t third_rank() const { return std::stoi(read("process")); }

  [[nodiscard]] Ending signalled(int signal) const {
    const pid_t launcher = start_on_four();
    kill(third_rank(), signal);
    return finish(launcher);
  }

  void expect_same_bits(const std::string& first, const std::string& second) const {
    EXPECT_EQ(difference_of(first, second), 0);
    for (const char* file : {"/series.csv", "/bubbles.csv", "/probes/ahead.csv", "/fields.pvd"})
      EXPECT_EQ(read(first + file), read(second + file)) << file;
  }

  static void expect_one_error(const Ending& ending, int status,
                               const std::vector<std::string>& parts) {
    EXPECT_EQ(ending.status, status);
    EXPECT_TRUE(mentions(ending.errors, parts));
    EXPECT_EQ(ending.errors.find("error: "), ending.errors.rfind("error: ")) << ending.errors;
  }
};

TEST_F(RanksEnd, AKilledRunResumesOnAnyNumber) {
  run_on(4, "-o whole");
  ASSERT_NE(signalled(SIGKILL).status, 0);
  ASSERT_LT(read("parts/series.csv").size(), read("whole/series.csv").size());
  for (const int ranks : {4, 3, 1}) {
    const std::string output = std::to_string(ranks);
    fs::copy(at("parts"), at(output), fs::copy_options::recursive);
    run_on(ranks, "--resume -o " + output);
    expect_alike("whole", output, 1e-5);
  }
  expect_same_bits("whole", "4");
}

TEST_F(RanksEnd, ASignalToOneOrAWallLimitLeavesACheckpoint) {
  run_on(4, "-o whole");
  EXPECT_EQ(signalled(SIGUSR1).status, 3);
  EXPECT_EQ(summary("parts")["status"], "stopped");
  run_on(4, "-o parts --resume --max-wall 0", 3);
  run_on(4, "-o parts --resume");
  expect_same_bits("whole", "parts");
}

TEST_F(RanksEnd, StoredFormatsResumeOnTwo) {
  for (const auto& [format, steps] : {std::pair{1, 12}, {2, 36}, {3, 26}}) {
    const std::string stored =
        VELIA_SOURCE "/tests/data/checkpoint_format_" + std::to_string(format);
    write("case.toml", contents_of(stored + ".toml"));
    for (const int ranks : {1, 2}) {
      const std::string output = std::to_string(ranks);
      fs::remove_all(at(output));
      fs::create_directory(at(output));
      fs::copy_file(stored + ".h5", at(output + "/checkpoint.h5"));
      run_on(ranks, "--resume --set time.max_steps=" + std::to_string(steps) + " -o " + output);
    }
    EXPECT_EQ(read_csv(at("2/series.csv"), 1000).column("step").front(),
              read_csv(at("1/series.csv"), 1000).column("step").front());
    expect_alike("1", "2", 1e-4);
  }
}

TEST_F(RanksEnd, ABadCaseIsRefusedOnce) {
  expect_one_error(velia("run case.toml --set Bo=-1", on(3)), 2, {"Bo"});
  run_on(3, "--set time.max_steps=1");
  expect_one_error(velia("run case.toml", on(3)), 2, {"--force"});
  fs::resize_file(at("case.out/checkpoint.h5"), 10000);
  expect_one_error(velia("run case.toml --resume", on(3)), 2, {"damaged"});
}

TEST_F(RanksEnd, ARankWithAnotherCaseOrNoneIsRefused) {
  expect_one_error(velia("run case.toml", with_odd_rank(3, 1, "set -- \"$@\" --set Ga=3")), 2,
                   {"rank 1 has another case"});
  fs::create_directory(at("elsewhere"));
  expect_one_error(
      velia("run case.toml -o " + at("out").string(), with_odd_rank(3, 2, "cd elsewhere")), 2,
      {"case.toml"});
}

TEST_F(RanksEnd, AValueThatOnlyOneRankFindsBadEndsAll) {
  const std::string options =
      "run case.toml --device cpu --force --set 'fluids.force=[\"x > 3 && step > 3 ? sqrt(-t) : "
      "0\", 0]'";
  const Ending alone = velia(options);
  ASSERT_EQ(alone.status, 1);
  const std::string error = summary("case.out")["error"];
  expect_one_error(velia(options, on(3)), 1, {error});
  EXPECT_EQ(summary("case.out")["status"], "failed");
}

TEST_F(RanksEnd, AWriteThatFailsOnOneRankEndsAllAndLeavesTheCheckpoint) {
  const std::string endless = "--set time.max_steps=1000000 --set time.end=1e6 ";
  const pid_t launcher = start_on_four(endless);
  const rlimit small{1000, 1000};
  ASSERT_EQ(prlimit(third_rank(), RLIMIT_FSIZE, &small, nullptr), 0);
  expect_one_error(finish(launcher), 1, {"on rank 2", "cannot write"});
  EXPECT_EQ(summary("parts")["status"], "failed");
  run_on(4, endless + "-o parts --resume --max-wall 0", 3);
  EXPECT_GE(summary("parts")["steps"], 10);
}

}  // namespace
}  // namespace velia

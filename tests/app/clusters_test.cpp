// What clusters do to a program: file systems without locks, signals, and full disks.
#include <csignal>

#include "tests/support/program.h"

namespace velia {
namespace {

class OnACluster : public ProgramTest {
 protected:
  void SetUp() override {
    ProgramTest::SetUp();
    write("case.toml",
          "problem = 'bubble'\nBo = 10\nGa = 10\ncells_per_diameter = 8\ntime.end = 0.5\n");
  }

  static std::string without_locks(int error) {
    return "export ASAN_OPTIONS=verify_asan_link_order=0 LD_PRELOAD='" VELIA_NO_LOCKS
           "' FLOCK_ERRNO=" +
           std::to_string(error);
  }

  /// Once it has begun to step.
  [[nodiscard]] pid_t start_endless(const std::string& prelude = "true") const {
    fs::remove_all(at("case.out"));
    const pid_t process =
        start("run case.toml --device cpu --threads 1 --set time.end=1e6", prelude);
    wait_for("case.out/series.csv");
    return process;
  }

  static constexpr int kOnCray = 524;
  static constexpr std::array kLockErrors{ENOLCK, kOnCray, ENOSYS, 0};
};

TEST_F(OnACluster, ARunNeedsNoLocksToResume) {
  run("-o whole");
  for (const int error : kLockErrors) {
    const std::string command = "run case.toml --device cpu --resume -o " + std::to_string(error);
    EXPECT_EQ(velia(command + " --max-wall 0", without_locks(error)).status, 3);
    const Ending ending = velia(command, without_locks(error));
    EXPECT_EQ(ending.status, 0) << ending.errors;
    EXPECT_EQ(read(std::to_string(error) + "/series.csv"), read("whole/series.csv"));
  }
}

TEST_F(OnACluster, FourShardsNeedNoLocksToEndWithOneWholeTable) {
  constexpr int kTrials = 50;
  constexpr int kShards = 4;
  // Runs that take no time make the shards write at the same moment.
  write(
      "study.toml",
      "model = 'slug-correlation'\nset.Re = 10\nsweep.Ca = { from = 0.01, to = 0.1, count = 12 }");
  ASSERT_EQ(velia("study study.toml -o whole").status, 0);
  for (int trial = 0; trial < kTrials; ++trial) {
    const std::string folder = std::to_string(trial);
    std::array<pid_t, kShards> shards{};
    for (int shard = 0; shard < kShards; ++shard) {
      shards.at(shard) =
          start("study study.toml -o " + folder + " --shard " + std::to_string(shard) + "/4",
                without_locks(kLockErrors.at(trial % kLockErrors.size())));
    }
    for (const pid_t shard : shards) EXPECT_EQ(finish(shard).status, 0);
    for (const char* file : {"/study.csv", "/summary.json", "/report.html"})
      EXPECT_EQ(read(folder + file), read(std::string("whole") + file)) << trial;
    EXPECT_EQ(std::distance(fs::directory_iterator(at(folder)), {}), 4);
  }
}

TEST_F(OnACluster, TwoRunsCannotShareAFolderWithoutLocks) {
  const pid_t first = start_endless(without_locks(0));
  const Ending second = velia("run case.toml --force", without_locks(0));
  EXPECT_EQ(second.status, 2);
  EXPECT_TRUE(mentions(second.errors, {"in use"}));
  kill(first, SIGKILL);
  EXPECT_EQ(finish(first).status, -SIGKILL);
  EXPECT_EQ(velia("run case.toml --device cpu --resume", without_locks(0)).status, 0);
}

TEST_F(OnACluster, TheClaimOfARunKilledOnAnotherMachineLapses) {
  const std::string claim = "case.out/.velia-claim..1.1.abc";
  fs::create_directory(at("case.out"));
  write(claim, "");
  run("--resume");
  EXPECT_FALSE(fs::exists(at(claim)));
}

TEST_F(OnACluster, ASchedulersSignalsLeaveACheckpoint) {
  for (const int signal : {SIGUSR1, SIGUSR2, SIGXCPU, SIGHUP}) {
    const pid_t process = start_endless();
    kill(process, signal);
    kill(process, signal);
    EXPECT_EQ(finish(process).status, 3) << signal;
    EXPECT_TRUE(fs::exists(at("case.out/checkpoint.h5"))) << signal;
  }
}

TEST_F(OnACluster, UnderNohupAHangUpIsIgnored) {
  const pid_t process = start("run case.toml --device cpu --set time.end=20", "trap '' HUP");
  wait_for("case.out/series.csv");
  kill(process, SIGHUP);
  EXPECT_EQ(finish(process).status, 0);
}

TEST_F(OnACluster, TheWallLimitTakesSlurmsForms) {
  for (const std::string time : {"1-12:00:00", "1-00", "0-00:10", "10:00", "2d"})
    run("--force --max-wall " + time);
  run("--force --max-wall 0-00:00:00", 3);
  run("--force --max-wall 1-", 2);
}

TEST_F(OnACluster, ARunResumesAfterAFullDiskThatLeftNoCheckpoint) {
  ASSERT_EQ(velia("run case.toml --device cpu", "ulimit -f 40").status, 1);
  ASSERT_EQ(summary("case.out")["status"], "failed");
  ASSERT_FALSE(fs::exists(at("case.out/checkpoint.h5")));
  run("--resume");
  fs::remove(at("case.out/checkpoint.h5"));
  run("--resume", 2);
}

TEST_F(OnACluster, ResultsThatCannotBePrintedAreAFailure) {
  for (const char* command : {"run case.toml --device cpu", "check case.toml", "--version"}) {
    const Ending ending = finish(start(command, "ln -sf /dev/full stdout"));
    EXPECT_EQ(ending.status, 1) << command;
    EXPECT_TRUE(mentions(ending.errors, {"standard output"}));
  }
}

TEST_F(OnACluster, RanksAreFoundUnderPmixAlone) {
  if (std::string(VELIA_MPIRUN).empty()) GTEST_SKIP() << "built without MPI";
  write("study.toml", "case = 'case.toml'\nsweep.Ga = [5, 10, 15]");
  const Ending ending = velia("study study.toml --device cpu --jobs 1",
                              under_mpirun(2, "env -u OMPI_COMM_WORLD_SIZE"));
  EXPECT_EQ(ending.status, 0) << ending.errors;
  EXPECT_EQ(summary("study.out")["status"], "finished");
  EXPECT_EQ(ending.errors.find("3 runs"), ending.errors.rfind("3 runs"));
}

}  // namespace
}  // namespace velia

#include <csignal>

#include "io/output/csv_file.h"
#include "study/subject.h"
#include "tests/support/program.h"

namespace velia {
namespace {

constexpr const char* kSubject =
    "problem = 'bubble'\nBo = 10\nGa = 10\ncells_per_diameter = 8\ntime.end = 1\n";
constexpr const char* kSweep =
    "case = 'bubble.toml'\nresults = ['bubble_velocity']\n[sweep]\nBo = [5, 10]\nGa = [3, 10, "
    "20]\n";

/// Poiseuille flow under a unit force, whose flow rate is 1 / (12 mu).
constexpr const char* kStudiedChannel = R"(
geometry = "planar"
domain.size = [1, 1]
fluids = { liquid = { density = 0, viscosity = 1 }, force = [1, 0] }
boundary = { x_min = "periodic", x_max = "periodic" }
mesh = { finest = 0.125, coarsest = 0.125 }
solver.tolerance = 1e-7
time = { end = 1, max_dt = 0.01 }
[[event]]
every = 0.5
measure = { flow = "u", energy = "u^2" }
probe = { name = "across", from = [0.5, 0], to = [0.5, 1], count = 9 }
)";

class StudyCommand : public ProgramTest {
 protected:
  void SetUp() override {
    ProgramTest::SetUp();
    write("bubble.toml", kSubject);
    write("channel.toml", kStudiedChannel);
    write("study.toml", kSweep);
  }

  void study(const std::string& options, int status = 0,
             const std::string& prelude = "true") const {
    const Ending ending = velia("study study.toml --device cpu " + options, prelude);
    EXPECT_EQ(ending.status, status) << ending.errors;
  }

  [[nodiscard]] nlohmann::json found(const std::string& name) const {
    return summary("study.out")["results"][name];
  }
};

TEST_F(StudyCommand, ShardsAndAKillGiveTheTableOfOneProcess) {
  study("-o one --jobs 1");
  EXPECT_TRUE(
      mentions(read("one/study.csv"), {"run,Bo,Ga,status,bubble_velocity", "\n6,10,20,end,0."}));
  const pid_t first = start("study study.toml --device cpu -o shards --shard 1/2");
  study("-o shards --shard 2/2");
  EXPECT_EQ(finish(first).status, 0);
  EXPECT_EQ(read("shards/study.csv"), read("one/study.csv"));

  const pid_t doomed = start("study study.toml --device cpu -o killed --jobs 2");
  while (read("killed/runs/journal.jsonl").find('}') == std::string::npos)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  kill(doomed, SIGKILL);
  EXPECT_EQ(finish(doomed).status, -SIGKILL);
  study("-o killed", 2);
  study("-o killed --resume");
  EXPECT_EQ(read("killed/study.csv"), read("one/study.csv"));
  EXPECT_EQ(std::ranges::count(read("killed/runs/journal.jsonl"), '{'), 2 * 6);
}

// Commit 8781816 wrote this study in two shards, and the second was stopped in mid-run.
TEST_F(StudyCommand, ResumesAStoredFolder) {
  fs::copy(VELIA_SOURCE "/tests/data/stored_study", at(""),
           fs::copy_options::recursive | fs::copy_options::overwrite_existing);
  const std::string series = "folder/runs/541654320000e02f/series.csv";
  const std::string begun = read(series);
  study("-o folder --resume");
  EXPECT_TRUE(
      mentions(read("folder/study.csv"), {"\n1,5,end,0.469930466584818,", "\n2,10,end,0.45"}));
  EXPECT_TRUE(read(series).starts_with(begun));
  EXPECT_GT(read(series).size(), begun.size());
}

TEST_F(StudyCommand, GivesTheErrorBarsOfSteadyAnswers) {
  write("bubble.toml", "problem = 'bubble'\nBo = 5\nGa = 5\ncells_per_diameter = 16");
  write("study.toml", "case = 'bubble.toml'\nsweep.Ga = [5, 10]");
  study("");
  EXPECT_TRUE(mentions(read("study.out/study.csv"), {"bubble_velocity_error", "reynolds_error"}));
  EXPECT_EQ(read("study.out/study.csv").find("volume_drift_error"), std::string::npos);
}

TEST_F(StudyCommand, TwoRanksGiveTheTableOfOneProcess) {
  if (std::string(VELIA_MPIRUN).empty()) GTEST_SKIP() << "built without MPI";
  study("-o one");
  study("-o ranks --jobs 1", 0, under_mpirun(2));
  EXPECT_EQ(read("ranks/study.csv"), read("one/study.csv"));
}

TEST_F(StudyCommand, ALongerSweepRepeatsNoRunAndForceRemovesOnlyItsOwn) {
  study("--set 'sweep.Ga=[3]' --max-wall 0", 3);
  study("--set 'sweep.Ga=[3]' --resume");
  EXPECT_TRUE(
      mentions(velia("study study.toml --device cpu --resume").errors, {"6 runs, 4 to do"}));
  write("study.out/runs/notes.txt", "mine");
  study("--set 'sweep.Ga=[3]' --force");
  EXPECT_EQ(std::distance(fs::directory_iterator(at("study.out/runs")), {}), 4);
}

TEST_F(StudyCommand, AFailedRunIsRecordedAndItsStatisticsWithheld) {
  write("study.toml",
        "case = 'bubble.toml'\nresults = 'bubble_velocity'\norder = 2\n[uncertain]\nGa = { "
        "distribution = 'normal', mean = 5, std = 4 }");
  study("", 1);
  EXPECT_EQ(summary("study.out")["failed"], 1);
  EXPECT_FALSE(found("bubble_velocity").contains("mean"));
  EXPECT_TRUE(mentions(found("bubble_velocity")["withheld"], {"run 1"}));
  EXPECT_TRUE(
      mentions(read("study.out/study.csv"), {",failed,", "must be positive", "\n2,5,end,0."}));
}

TEST_F(StudyCommand, AnUncertainViscosityGivesExactStatisticsOfResultsAndCurves) {
  write("study.toml", R"(case = "channel.toml"
    results = ["flow"]
    series = ["flow"]
    profiles = ["across.u"]
    uncertain.fluids.liquid.viscosity = { distribution = "lognormal", mu = 0, sigma = 0.2 })");
  study("");
  const double mean = std::exp(0.02) / 12;
  EXPECT_NEAR(found("flow")["mean"].get<double>() / mean, 1, 1e-4);
  EXPECT_NEAR(found("flow")["std"].get<double>() / mean, std::sqrt(std::expm1(0.04)), 1e-4);
  EXPECT_NEAR(
      read_csv(at("study.out/statistics/flow.bands.csv"), 1000).column("mean").back() / mean, 1,
      1e-4);
  const Table across = read_csv(at("study.out/statistics/across.u.bands.csv"), 1000);
  EXPECT_NEAR(across.column("std")[100] / across.column("mean")[100], std::sqrt(std::expm1(0.04)),
              1e-4);
  EXPECT_TRUE(
      mentions(read("study.out/report.html"), {"Density of flow", "Deviation of across.u"}));
}

TEST_F(StudyCommand, ConvergenceFindsTheSecondOrderOfAChannel) {
  write("study.toml", "case = 'channel.toml'\nresults = ['energy']\n[convergence]");
  study("");
  EXPECT_NEAR(found("energy")["order"], 2, 0.05);
  EXPECT_NEAR(found("energy")["extrapolated"].get<double>() * 120, 1, 1e-4);
  EXPECT_GT(found("energy")["error"],
            std::abs(found("energy")["values"][2].get<double>() - 1.0 / 120));
}

TEST_F(StudyCommand, ARandomFieldEntersByItsName) {
  write("study.toml", R"(case = "channel.toml"
    results = ["flow"]
    method = "smolyak"
    order = 1
    set.fluids.force = ["1 + push", 0]
    uncertain.push = { distribution = "field", of = "y", low = 0, high = 1, std = 0.1, correlation_length = 1000, modes = 2 })");
  study("");
  EXPECT_NEAR(found("flow")["std"].get<double>() * 12, 0.1, 1e-3);
  EXPECT_NEAR(found("flow")["sobol"]["push"], 1, 1e-9);
  EXPECT_TRUE(mentions(summary("study.out")["warnings"].dump(), {"has not converged"}));
}

TEST_F(StudyCommand, MonteCarloChecksTheExpansionOfAModel) {
  write("study.toml", R"(model = "slug-correlation"
    results = ["bubble_velocity"]
    order = 7
    samples = 4000
    set.Re = 100
    uncertain.Ca = { distribution = "lognormal", mu = -4, sigma = 1 })");
  study("");
  const nlohmann::json speed = found("bubble_velocity");
  EXPECT_NEAR(speed["mean"], speed["monte_carlo"]["mean"],
              4 * speed["monte_carlo"]["standard_error"].get<double>());
  const nlohmann::json median =
      nlohmann::json::parse(velia("model slug-correlation Re=100 Ca=0.0183156").out);
  EXPECT_NEAR(speed["quantiles"]["0.5"], median["results"]["bubble_velocity"], 2e-3);
}

TEST_F(StudyCommand, BadInputIsNamedBeforeAnyRun) {
  for (const auto& [option, cause] :
       {std::pair{"--set 'sweep.Gaa=[1]'", "did you mean 'Ga'"},
        {"--set sweep.Ga=3", "must be a list"},
        {"--set order=3", "[uncertain]"},
        {"--set convergence.levels=3", "one of the tables"},
        {"--set model=bretherton", "either a case or a model"},
        {"--set results=bubble_velocty", "did you mean 'bubble_velocity'"},
        {"--set series=velocty_x", "did you mean 'velocity_x'"},
        {"--set profiles=pressure", "they have none"},
        {"--shard 3/2", "I/N"}}) {
    const Ending ending = velia(std::string("study study.toml ") + option);
    EXPECT_EQ(ending.status, 2);
    EXPECT_TRUE(mentions(ending.errors, {cause}));
  }
  EXPECT_FALSE(fs::exists(at("study.out")));
  EXPECT_TRUE(mentions(velia("model bretherten").errors, {"did you mean 'bretherton'"}));
  EXPECT_TRUE(mentions(velia("model").out, {"contact-line", "Valid for"}));
}

TEST_F(StudyCommand, AVariableMayHaveTheNameOfARangesKey) {
  write("study.toml", R"(case = "channel.toml"
    results = ["flow"]
    set = { variables = { count = 1, Count = 1 }, fluids.force = ["count * Count", 0] }
    sweep.variables = { count = [2, 3], Count = { from = 1, to = 2, count = 2 } })");
  study("");
  EXPECT_NEAR(found("flow")["values"][3].get<double>() * 12, 6, 1e-3);
}

TEST_F(StudyCommand, KnowsBeforehandAllThatEachShippedCaseGives) {
  for (const fs::directory_entry& entry : fs::directory_iterator(VELIA_SOURCE "/cases")) {
    if (entry.path().extension() != ".toml") continue;
    Node document = read_document(entry.path());
    override_key(document, "time.max_steps=1");
    JobOptions job;
    job.folder = at(entry.path().stem().string());
    job.device = cpu_device(1);
    job.quiet = true;
    const RunRecord record = run_subject({}, document, job);
    const OutputNames names = output_names_of({}, document);
    ASSERT_TRUE(record.has_finished()) << record.message;
    for (const Result& result : record.results.values)
      EXPECT_GT(std::ranges::count(names.results, result.name), 0) << entry.path() << result.name;
    EXPECT_EQ(series_of({}, job.folder).columns, names.series) << entry.path();
    for (const auto& [prefix, table] : profiles_of({}, document, job.folder)) {
      for (std::size_t n = 1; n < table.columns.size(); ++n)
        EXPECT_GT(std::ranges::count(names.profiles, prefix + table.columns[n]), 0) << entry.path();
    }
  }
}

TEST_F(StudyCommand, EveryShippedStudyCanBegin) {
  int count = 0;
  for (const fs::directory_entry& entry : fs::directory_iterator(VELIA_SOURCE "/cases/studies")) {
    const Ending ending = velia("study '" + entry.path().string() + "' --device cpu --max-wall 0");
    EXPECT_EQ(ending.status, 3) << entry.path() << ending.errors;
    ++count;
  }
  EXPECT_GE(count, 7);
}

}  // namespace
}  // namespace velia

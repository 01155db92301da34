// The files in tests/data/input/, as a newcomer wrote them.
#include "io/output/csv_file.h"
#include "tests/support/program.h"

namespace velia {
namespace {

class NewcomersInput : public ProgramTest {
 protected:
  void SetUp() override {
    ProgramTest::SetUp();
    fs::copy(VELIA_SOURCE "/tests/data/input", at(""));
    for (const std::string name : {"bubble", "sized_bubble", "stefan"})
      write(name + ".toml", shipped(name));
  }

  [[nodiscard]] double first_volume(const std::string& arguments) const {
    const Ending ending = velia("run --device cpu -o out --force " + arguments);
    EXPECT_EQ(ending.status, 0) << ending.errors;
    return read_csv(at("out/series.csv"), 100).column("gas_volume").at(0);
  }

  void expect_refusal(const std::string& name, const std::vector<std::string>& message) const {
    for (const std::string command : {"study -o out ", "check "}) {
      const Ending ending = velia(command + name);
      EXPECT_EQ(ending.status, 2);
      EXPECT_TRUE(mentions(ending.errors, message));
    }
    EXPECT_FALSE(fs::exists(at("out")));
  }

  /// As the system counts them. The shell's own count takes in that of a child that has ended.
  [[nodiscard]] double bytes_written(const std::string& arguments) const {
    const std::string prelude =
        "'" + program_ + "' " + arguments + " > stdout && cat /proc/$$/io > io";
    EXPECT_EQ(velia("--version", prelude).status, 0);
    const std::string counts = read("io");
    return counts.empty() ? 0 : std::stod(counts.substr(counts.find("wchar:") + 6));
  }
};

TEST_F(NewcomersInput, AChainedComparisonIsABand) {
  EXPECT_NEAR(first_volume("chained_comparison.toml"), 0.2, 1e-9);
}

TEST_F(NewcomersInput, PythonsPowerIsRead) {
  EXPECT_NEAR(first_volume("python_power.toml"), M_PI * 0.04, 1e-5);
}

TEST_F(NewcomersInput, AnInvisibleSpaceIsNoMatter) {
  EXPECT_NEAR(first_volume("invisible_space.toml"), M_PI / 6, 1e-5);
  EXPECT_EQ(summary("out")["time"], 1.0);
}

TEST_F(NewcomersInput, VariablesKeepTheirCase) {
  EXPECT_NEAR(first_volume("variables_R_and_r.toml --set variables.r=0.1"), M_PI * 0.01, 1e-5);
  EXPECT_NEAR(first_volume("variables_R_and_r.toml --set variables.R=0"), M_PI * 0.02, 1e-5);
  write("sweep.toml", "case = 'variables_R_and_r.toml'\nsweep.variables = { r = [0.1], R = [0] }");
  EXPECT_EQ(velia("study sweep.toml --device cpu").status, 0);
  const std::string table = read("sweep.out/study.csv");
  const std::string series = "sweep.out/" + table.substr(table.find("runs/"), 21) + "/series.csv";
  EXPECT_NEAR(read_csv(at(series), 100).column("gas_volume").at(0), M_PI * 0.005, 1e-5);
}

TEST_F(NewcomersInput, AMisspeltVariableIsNamed) {
  expect_refusal("misspelt_variable.toml", {"'diameter'", "variables.diamter"});
}

TEST_F(NewcomersInput, AMisspeltResultIsNamedBeforeAnyRun) {
  expect_refusal("misspelt_result.toml",
                 {"misspelt_result.toml:2", "did you mean 'bubble_velocity'"});
}

TEST_F(NewcomersInput, PathsMayHaveAccentsAndBackslashes) {
  for (const char* name : {"données/b.toml", "cases/bubble.toml", "cases/slug.toml"}) {
    fs::create_directories(at(name).parent_path());
    write(name, "cells_per_diameter = 8\ntime.max_steps = 2\n" + shipped("bubble"));
  }
  write("escape.toml", "case = \"cases\\slug.toml\"\nsweep.Ga = [5]");
  write("literal.toml", "case = '.\\cases\\slug.toml'\nsweep.Ga = [5]");
  for (const std::string name : {"accented_case_path", "windows_path", "escape", "literal"}) {
    const Ending ending = velia("study --device cpu " + name + ".toml");
    EXPECT_EQ(ending.status, 0) << ending.errors;
  }
  write("drive.toml", "case = \"C:\\Users\\me\\bubble.toml\"\nsweep.Ga = [5]");
  expect_refusal("drive.toml", {"drive.toml:1", "C:\\Users\\me\\bubble.toml", "Windows path"});
}

TEST_F(NewcomersInput, AnUncertainVariableMayBeCalledAlpha) {
  EXPECT_TRUE(mentions(velia("check uncertain_alpha.toml").out, {"5 runs", "variables.alpha"}));
  EXPECT_EQ(velia("study uncertain_alpha.toml --device cpu").status, 0);
  EXPECT_GT(summary("uncertain_alpha.out")["results"]["heat_flow_x_min"]["std"], 0);
}

TEST_F(NewcomersInput, ALongFilmCostsInProportion) {
  const std::string film = "run long_film.toml --device cpu --quiet --force --set time.max_steps=";
  const double shorter = bytes_written(film + "200");
  if (shorter == 0) GTEST_SKIP() << "this system does not count what a process writes";
  EXPECT_LT(noted("bytes for ten times the frames", bytes_written(film + "2000") / shorter), 11);
  EXPECT_TRUE(mentions(read("long_film.out/interface.pvd"), {"000000.vtp", "002000.vtp"}));
}

TEST_F(NewcomersInput, ACaseAndAStudyAreToldApart) {
  EXPECT_TRUE(mentions(velia("run windows_path.toml").errors, {"velia study"}));
  EXPECT_TRUE(mentions(velia("study bubble.toml").errors, {"velia run"}));
}

TEST_F(NewcomersInput, ALongNameIsSetOffFromItsValue) {
  EXPECT_TRUE(mentions(velia("run stefan.toml --device cpu --set time.max_steps=1").out,
                       {"wall_temperature_x_min 378.15"}));
}

}  // namespace
}  // namespace velia

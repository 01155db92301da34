#include <csignal>
#include <random>

#include "io/output/checkpoint.h"
#include "io/output/csv_file.h"
#include "tests/support/program.h"

namespace velia {
namespace {

/// With adaptation, the moving frame, variables and every kind of output.
constexpr const char* kCase = R"case(
problem = "bubble"
Bo = 50
Ga = 30
cells_per_diameter = 16
mesh.sequence = 1
fluids.force = ["0.1 * f * push", 0]
time.max_steps = 60
output.bubbles_every_steps = 7

[[event]]
every_steps = 3
measure = { energy = "rho * u^2" }
set = { push = "sin(push + energy)" }
probe = { name = "ahead", points = [[1, 0.2]] }

[[event]]
every = 0.4
do = "fields"

[[event]]
when = "velocity_x > 0.2"
do = "interface"
)case";

class Resume : public ProgramTest {
 protected:
  void SetUp() override {
    ProgramTest::SetUp();
    write("case.toml", kCase);
  }

  /// Every file but those that hold wall times.
  void expect_same_output(const std::string& first, const std::string& second) const {
    const auto files_of = [&](const std::string& output) {
      std::map<std::string, std::size_t> files;
      for (const fs::directory_entry& entry : fs::recursive_directory_iterator(at(output))) {
        const fs::path kind = entry.path().extension();
        if (entry.is_directory() || kind == ".json" || kind == ".html" || kind == ".h5") continue;
        files[entry.path().lexically_relative(at(output))] =
            std::hash<std::string>{}(contents_of(entry.path()));
      }
      return files;
    };
    EXPECT_GT(files_of(first).size(), 7U);
    EXPECT_EQ(files_of(first), files_of(second));
    EXPECT_EQ(summary(first)["results"], summary(second)["results"]);
  }

  void expect_unbroken(const std::string& options) const {
    run("-o whole --threads 1 " + options);
    run("-o parts --threads 2 --resume --set time.max_steps=17 " + options);
    run("-o parts --threads 1 --resume --set time.max_steps=35 " + options);
    run("-o parts --threads 3 --resume " + options);
    expect_same_output("whole", "parts");
  }

  /// Resumes a format's stored checkpoint, in "old".
  void run_from_stored(int format, const std::string& options) {
    const std::string stored =
        VELIA_SOURCE "/tests/data/checkpoint_format_" + std::to_string(format);
    write("case.toml", contents_of(stored + ".toml"));
    fs::create_directory(at("old"));
    fs::copy_file(stored + ".h5", at("old/checkpoint.h5"));
    run("-o old --resume " + options);
  }

  void expect_results(const std::map<std::string, double>& values) const {
    for (const auto& [name, value] : values)
      EXPECT_NEAR(summary("old")["results"][name].get<double>() / value, 1, 1e-3) << name;
  }
};

TEST_F(Resume, KeepsTheBathOfTheStart) {
  write("case.toml", R"case(
geometry = "planar"
domain.size = [0.2, 0.2]
fluids = { liquid.density = 998, gas.density = 1.2, gravity = [0, -9.81] }
boundary.x_max = { type = "outflow", gas = "y - 0.1 - 0.1 * t" }
initial.gas = "y - 0.1"
mesh.finest = 0.0125
time.max_steps = 40
event = [{ every_steps = 20, do = "fields" }]
)case");
  expect_unbroken("--set output.bubbles_every_steps=1");
}

TEST_F(Resume, GoesOnBitForBitWithInletsOutletsAndPinnedLines) {
  write("case.toml", R"case(
geometry = "planar"
domain.size = [4, 1]
fluids.liquid = { density = 1, viscosity = 0.05, conductivity = 0.1, heat_capacity = 1 }
fluids.gas = { density = 0.1, viscosity = 0.01, conductivity = 0.01, heat_capacity = 1 }
fluids.surface_tension = 1
boundary.x_min = { type = "velocity", velocity = ["abs(y - 0.5) < 0.2 ? 2 : 0", 0], gas = "0.2 - abs(y - 0.5)", temperature = 1 }
boundary.x_max = { type = "pressure", pressure = "sin(20 * t)" }
boundary.y_min = { slip_length = 0.01, advancing_angle = 100, receding_angle = 70, molecular_length = 1e-4 }
initial = { gas = "max(0.09 - (x - 2)^2 - y^2, 0.04 - (x - 3.75)^2 - (y - 0.6)^2)", temperature = 0 }
mesh.finest = 0.03125
time.max_steps = 90
output.bubbles_every_steps = 7
event = [{ every_steps = 20, do = "fields", probe = { points = [[1, 0.2]] } }]
)case");
  expect_unbroken("");
}

TEST_F(Resume, EqualsTheUnbrokenRunAboutAnAxis) {
  expect_unbroken("");
}

TEST_F(Resume, EqualsTheUnbrokenRunInAPlane) {
  expect_unbroken("--set geometry=planar");
}

TEST_F(Resume, EqualsTheUnbrokenRunInThreeDimensions) {
  expect_unbroken(
      "--set geometry=3d --set cells_per_diameter=8 --set mesh.velocity_error=0.02 "
      "--set 'fluids.force=[\"0.1 * f * push\", 0, 0]' --set 'event.0.probe.points=[[1, 0, 0]]'");
}

TEST_F(Resume, EqualsTheUnbrokenRunWithEqualViscosities) {
  write("case.toml", R"case(
geometry = "planar"
domain.size = [2, 1]
fluids.liquid = { density = 1, viscosity = 0.013 }
fluids.gas = { density = 0.1, viscosity = 0.013 }
fluids.surface_tension = 0.1
fluids.gravity = [-1, 0]
initial.gas = "0.09 - (x - 0.9)^2 - (y - 0.45)^2"
mesh = { finest = 0.03125, coarsest = 0.03125 }
time.max_steps = 60
output.bubbles_every_steps = 7
event = [{ every_steps = 20, do = "fields" }]
)case");
  expect_unbroken("");
}

TEST_F(Resume, EqualsTheUnbrokenRunWithHeatAndVapour) {
  write("case.toml",
        shipped("cavity") +
            "cells_per_diameter = 16\ntime.max_steps = 60\nmesh.temperature_error = 0.01\n"
            "output.bubbles_every_steps = 20");
  for (const std::string interface : {"held", "moving"}) {
    expect_unbroken("--set fluids.interface=" + interface);
    fs::remove_all(at("whole"));
    fs::remove_all(at("parts"));
  }
}

TEST_F(Resume, EqualsTheUnbrokenRunInARealLiquid) {
  write("case.toml", std::string(kCase) + R"case(
[[species]]
name = "oxygen"
liquid_diffusivity = 0.01
gas_diffusivity = 1
solubility = 0.03
initial_gas = 1
reaction_rate = 0.3

[[species]]
name = "soap"
liquid_diffusivity = 0.02
initial_liquid = 1

[surfactant]
initial = 0.2
elasticity = 0.3
diffusivity = 0.01
species = "soap"
adsorption = 1
desorption = 2
)case");
  expect_unbroken(
      "--set 'fluids.liquid.viscosity=0.03 * soap * (1 + shear_rate^2)^-0.2' "
      "--set fluids.liquid.yield_stress=0.005");
}

TEST_F(Resume, SurvivesTwentyKills) {
  // A checkpoint at every step, so that many kills land in a write.
  const std::string options =
      "--resume --threads 1 --set time.max_steps=400 --set Bo=5 --set event.1.every=2 "
      "--set event.0.every_steps=1 --set event.0.do=checkpoint -o ";
  run(options + "whole");
  std::mt19937 random(1);
  int kills = 0;
  for (bool finished = false; !finished && kills < 20;) {
    fs::remove(at("parts/case.toml"));
    const pid_t process = start("run case.toml --device cpu " + options + "parts");
    wait_for("parts/case.toml");
    std::this_thread::sleep_for(std::chrono::microseconds(random() % 40000));
    kill(process, SIGKILL);
    finished = finish(process).status != -SIGKILL;
    kills += finished ? 0 : 1;
  }
  EXPECT_EQ(kills, 20);
  run(options + "parts");
  expect_same_output("whole", "parts");
}

TEST_F(Resume, IsBitForBitAcrossASequenceOfMeshes) {
  write("case.toml",
        "problem = 'bubble'\nBo = 116\nGa = 13.95\ncells_per_diameter = 32\nmesh.sequence = 3\n"
        "[[event]]\nevery_steps = 5\ndo = 'checkpoint'\n[[event]]\nevery = 10\ndo = 'fields'");
  run("-o whole --threads 1");
  ASSERT_TRUE(summary("whole").contains("errors"));
  EXPECT_TRUE(mentions(read("stdout"), {"+-"}));
  EXPECT_TRUE(mentions(read("whole/report.html"), {"+-"}));
  const std::uintmax_t length = fs::file_size(at("whole/series.csv"));
  constexpr int kParts = 12;
  for (int part = 1; part < kParts; ++part) {
    const pid_t process = start("run case.toml --device cpu --threads 1 --resume -o parts");
    std::error_code absent;
    wait_for("parts/series.csv");
    while (fs::file_size(at("parts/series.csv"), absent) < length * part / kParts)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    kill(process, SIGKILL);
    std::ignore = finish(process);
  }
  run("-o parts --resume");
  expect_same_output("whole", "parts");
  EXPECT_EQ(summary("whole")["errors"], summary("parts")["errors"]);
}

TEST_F(Resume, GoesOnFromEitherStart) {
  write("case.toml", "problem = 'bubble'\nBo = 116\nGa = 13.95\ncells_per_diameter = 32");
  run("-o near");
  const double speed = summary("near")["results"]["bubble_velocity"];
  run("-o near --resume --set time.end=" + std::to_string(summary("near")["time"].get<int>() + 3));
  EXPECT_NEAR(summary("near")["results"]["bubble_velocity"].get<double>() / speed, 1, 0.02);
  run("-o plain --set time.end=1");
  run("-o plain --resume");
  EXPECT_EQ(summary("plain")["status"], "steady");
}

TEST_F(Resume, KeepsItsDomainUnderANewTarget) {
  write("case.toml",
        "problem = 'bubble'\nBo = 5\nGa = 100\ncells_per_diameter = 16\n"
        "time.max_steps = 10");
  run("");
  const std::string domain =
      read("case.out/case.toml").substr(read("case.out/case.toml").find("[domain]"), 30);
  for (const char* steps : {"20", "30"})
    run(std::string("--resume --set target_error=0.003 --set time.max_steps=") + steps);
  EXPECT_TRUE(mentions(read("case.out/case.toml"), {domain, "target_error"}));
}

TEST_F(Resume, FollowsASignalOrAWallLimit) {
  const std::string options = "--set time.max_steps=500 --set Bo=5 --set event.1.every=5 ";
  run(options + "-o whole");
  run(options + "-o parts --max-wall 0", 3);
  for (const int signal : {SIGTERM, SIGINT}) {
    fs::remove(at("parts/case.toml"));
    const pid_t process = start("run case.toml --device cpu --resume -o parts " + options);
    wait_for("parts/case.toml");
    kill(process, signal);
    EXPECT_EQ(finish(process).status, 3);
    EXPECT_EQ(summary("parts")["status"], "stopped");
  }
  run(options + "-o parts --resume");
  expect_same_output("whole", "parts");
}

TEST_F(Resume, OnAFinerMeshKeepsTheGasAndTheSpeed) {
  run("");
  const double speed = summary("case.out")["results"]["bubble_velocity"];
  run("--resume --set cells_per_diameter=64 --set time.max_steps=70");
  const Table series = read_csv(at("case.out/series.csv"), 100000);
  ASSERT_EQ(series.rows.size(), 71U);
  EXPECT_GT(series.column("cells")[61], 1.5 * series.column("cells")[60]);
  EXPECT_NEAR(series.column("gas_volume")[70], series.column("gas_volume")[60], 1e-7);
  EXPECT_NEAR(series.column("velocity_x")[70], speed, 0.03 * speed);
}

TEST_F(Resume, IsBitForBitWhileStepsAreSolvedToTheTolerance) {
  expect_unbroken(
      "--set viscosity_ratio=1e-3 --set Ga=3 --set time.accuracy=0.003 --set event.1.every=0.02");
}

TEST_F(Resume, RefusesAnotherCase) {
  run("");
  EXPECT_TRUE(mentions(velia("run case.toml --resume --set Bo=3").errors,
                       {"another case", "surface_tension"}));
  EXPECT_TRUE(
      mentions(velia("run case.toml --resume --set cells_per_diameter=8").errors, {"coarser"}));
}

TEST_F(Resume, FallsBackFromADamagedCheckpoint) {
  run("-o whole");
  run("-o parts --set time.max_steps=20");
  const std::string earlier = read("parts/checkpoint.h5");
  run("-o parts --resume --set time.max_steps=40");
  fs::resize_file(at("parts/checkpoint.h5"), 10000);
  const std::string series = read("parts/series.csv");
  run("-o parts --resume", 2);
  EXPECT_TRUE(mentions(read("stderr"), {"checkpoint.h5", "damaged"}));
  EXPECT_EQ(read("parts/series.csv"), series);
  write("parts/checkpoint.previous.h5", earlier);
  run("-o parts --resume");
  EXPECT_TRUE(mentions(read("stderr"), {"warning", "damaged"}));
  expect_same_output("whole", "parts");
}

TEST_F(Resume, RefusesANewerCheckpoint) {
  run("");
  std::string bytes = read("case.out/checkpoint.h5");
  write("case.out/checkpoint.h5", bytes.replace(bytes.find("format 3"), 8, "format 4"));
  run("--resume", 2);
  EXPECT_TRUE(mentions(read("stderr"), {"newer"}));
}

TEST_F(Resume, AfterAFullDiskFindsItsLastCheckpointWhole) {
  run("-o whole");
  run("-o parts --set time.max_steps=20");
  const Ending full = velia("run case.toml --device cpu -o parts --resume", "ulimit -f 100");
  EXPECT_EQ(full.status, 1);
  EXPECT_TRUE(mentions(full.errors, {"cannot write", "File too large"}));
  run("-o parts --resume");
  expect_same_output("whole", "parts");
}

TEST_F(Resume, NoticesAThousandCorruptions) {
  const std::string whole = contents_of(VELIA_SOURCE "/tests/data/checkpoint_format_1.h5");
  std::mt19937 random(1);
  for (int trial = 0; trial < 1000; ++trial) {
    std::string bytes = whole;
    const std::size_t place = random() % (trial % 2 == 0 ? 4000 : bytes.size());
    if (trial % 5 == 0) bytes.resize(place);
    if (trial % 5 == 1) bytes.insert(place, 1, 'x');
    if (trial % 5 > 1) bytes[place] = static_cast<char>(bytes[place] ^ (1 + random() % 255));
    write("damaged.h5", bytes);
    ASSERT_THROW(read_checkpoint(at("damaged.h5")), InputError) << trial;
  }
}

// The values are those that the program which wrote each format gave, one short step on.

TEST_F(Resume, OpensFormatThree) {
  run_from_stored(3, "--set time.max_steps=21 --set time.max_dt=1e-6");
  EXPECT_EQ(read_csv(at("old/series.csv"), 1000).column("step").front(), 21);
  expect_results({{"bubble_velocity", 0.00440025}, {"heat_flow_x_min", 0.00188672}});
}

TEST_F(Resume, OpensFormatTwo) {
  run_from_stored(2, "--set time.max_steps=31 --set time.max_dt=1e-4");
  EXPECT_EQ(read_csv(at("old/series.csv"), 1000).column("step").front(), 31);
  expect_results(
      {{"heat_flow_x_min", -2.87072}, {"heat_flow_x_max", 2.81477}, {"gas_pressure", 8099.53}});
  run("-o old --resume --set time.max_steps=60");
  EXPECT_LT(summary("old")["results"]["mass_drift"].get<double>(), 1e-9);
}

TEST_F(Resume, OpensFormatOne) {
  run_from_stored(1, "--set time.max_steps=7 --set time.max_dt=1e-4");
  expect_results({{"bubble_velocity", 0.229078}});
  run("-o old --resume --set time.max_steps=12");
  const Table resumed = read_csv(at("old/series.csv"), 1000);
  EXPECT_EQ(resumed.column("step").front(), 7);
  EXPECT_EQ(resumed.column("count").back(), 13);
}

TEST_F(Resume, KeepsTheViscosityMeanOfAStoredRun) {
  run_from_stored(1, "--set time.max_steps=8");
  run("-o whole");
  EXPECT_TRUE(mentions(read("old/case.toml"), {"arithmetic"}));
  EXPECT_TRUE(mentions(read("whole/case.toml"), {"sharp"}));
}

}  // namespace
}  // namespace velia

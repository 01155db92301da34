// One run on several ranks gives the answer and the files of one rank.
#include "tests/support/ranks.h"

#include <vtkCellData.h>
#include <vtkNew.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLUnstructuredGridReader.h>

#include <regex>

#include "cases/self_test.h"

namespace velia {
namespace {

class OnRanks : public RanksTest {
 protected:
  static constexpr double kTolerance = 1e-6;

  void expect_match_of_one(const std::string& text, std::initializer_list<int> counts,
                           const std::string& options = "") const {
    write("case.toml", text);
    const std::string settings = options + " --force --set solver.tolerance=1e-6 -o ";
    run_on(1, settings + "1");
    for (const int ranks : counts) {
      const std::string output = std::to_string(ranks);
      run_on(ranks, settings + output);
      ASSERT_EQ(summary(output)["ranks"], ranks);
      expect_alike("1", output, 10 * kTolerance);
      expect_same_table("series.csv", output, {"gas_volume"}, kTolerance);
      EXPECT_NEAR(drift_of(output), drift_of("1"), 1e-9);
    }
  }

  void expect_same_table(const std::string& file, const std::string& output,
                         const std::vector<std::string>& columns, double tolerance) const {
    constexpr std::size_t kAllRows = 100000;
    const Table one = read_csv(at("1/" + file), kAllRows);
    const Table other = read_csv(at(output + "/" + file), kAllRows);
    ASSERT_EQ(one.rows.size(), other.rows.size()) << file;
    for (const std::string& name : columns) {
      const std::vector<double> values = one.column(name);
      const std::vector<double> others = other.column(name);
      ASSERT_FALSE(values.empty()) << file << ": " << name;
      const double scale = std::max(std::ranges::max(values), -std::ranges::min(values));
      for (std::size_t row = 0; row < values.size(); ++row)
        ASSERT_NEAR(values[row], others[row], tolerance * scale) << file << ": " << name;
    }
  }

 private:
  [[nodiscard]] double drift_of(const std::string& output) const {
    return summary(output)["results"].value("volume_drift", 0.0);
  }
};

TEST_F(OnRanks, ASlugMatchesOne) {
  expect_match_of_one(shipped("slug") + "cells_per_diameter = 32\nmesh.sequence = 1", {2, 3, 8},
                      "--set time.max_steps=50");
  expect_same_table("wall.csv", "8", {"x", "pressure"}, 10 * kTolerance);
}

TEST_F(OnRanks, ABubbleInThreeDimensionsMatchesOne) {
  expect_match_of_one("geometry = '3d'\ncells_per_diameter = 16\n" + shipped("bubble"), {2, 3, 8},
                      "--set mesh.sequence=1 --set time.max_steps=20");
}

TEST_F(OnRanks, APeriodicSwarmMatchesOneAndKeepsItsLabels) {
  expect_match_of_one(shipped("swarm"), {2, 3, 8},
                      "--set mesh.finest=0.0625 --set time.max_steps=20");
  for (const char* output : {"2", "3", "8"})
    expect_same_table("bubbles.csv", output, {"bubble", "volume", "centroid_x"}, kTolerance);
}

TEST_F(OnRanks, ADropOnASolidMatchesOne) {
  expect_match_of_one(shipped("fibre"), {2, 3, 8}, "--set time.max_steps=20");
  expect_same_table("series.csv", "8", {"force_y_fibre"}, 10 * kTolerance);
  expect_same_table("probes/pressure.csv", "8", {"p", "f"}, 10 * kTolerance);
}

TEST_F(OnRanks, EvaporationMatchesOne) {
  expect_match_of_one(shipped("scriven"), {2, 3, 8}, "--set time.max_steps=30");
}

TEST_F(OnRanks, EverySelfTestMatchesOne) {
  for (const SelfTest& test : self_tests()) {
    SCOPED_TRACE(test.name);
    expect_match_of_one(test.text, {3});
  }
}

TEST_F(OnRanks, MoreRanksThanTilesMatchOne) {
  expect_match_of_one(R"case(
geometry = "planar"
domain.size = [2, 1]
fluids.liquid = { density = 1, viscosity = 0.1 }
fluids.gas = { density = 0.1, viscosity = 0.01 }
fluids.surface_tension = 0.1
fluids.gravity = [-1, 0]
initial.gas = "0.09 - (x - 0.9)^2 - (y - 0.45)^2"
mesh.finest = 0.125
time.max_steps = 20
)case",
                      {8});
  EXPECT_EQ(summary("8")["mean_cells"], 2 * 64);
}

TEST_F(OnRanks, ThoseWithNoTilesTakePartInWhatModulesShow) {
  expect_match_of_one(R"case(
geometry = "planar"
domain.size = [2, 1]
fluids.liquid = { density = 1, viscosity = "0.1 * (1 + c) / (1 + shear_rate)" }
fluids.gas = { density = 0.1, viscosity = 0.01 }
fluids.surface_tension = 0.1
fluids.gravity = [-1, 0]
species = [{ name = "c", liquid_diffusivity = 1, gas_diffusivity = 1, solubility = 0.5, initial_gas = 1 }]
surfactant = { initial = 0.2, elasticity = 0.1, diffusivity = 0.1 }
initial.gas = "0.09 - (x - 0.9)^2 - (y - 0.45)^2"
mesh.finest = 0.125
time.max_steps = 10
event = [{ every_steps = 3, do = "fields" }]
)case",
                      {4});
}

TEST_F(OnRanks, ASteadyAnswerAndItsErrorBarMatchOne) {
  write("case.toml", shipped("bubble"));
  run_on(1, "-o 1");
  run_on(2, "-o 2");
  EXPECT_EQ(summary("2")["status"], "steady");
  const double bar = summary("1")["errors"]["reynolds"];
  for (const char* part : {"results", "errors"})
    EXPECT_NEAR(summary("2")[part]["reynolds"], summary("1")[part]["reynolds"], 0.01 * bar) << part;
}

TEST_F(OnRanks, TheCutFollowsABubbleAcrossAFixedMesh) {
  expect_match_of_one(R"case(
geometry = "planar"
domain.size = [4, 1]
fluids = { liquid.density = 1, gas.density = 0.1, surface_tension = 0.01 }
boundary = { x_min = "periodic", x_max = "periodic", y_min = "slip", y_max = "slip" }
initial = { gas = "0.16 - (x - 0.5)^2 - (y - 0.5)^2", velocity = [1, 0] }
mesh = { finest = 0.015625, coarsest = 0.015625 }
time.end = 1
)case",
                      {});
  run_on(4, "-o early --set time.max_steps=1");
  run_on(4, "-o late");
  const auto cuts_of = [&](const std::string& output) {
    return read_checkpoint(at(output + "/checkpoint.h5")).state.numbers.at(kCuts);
  };
  EXPECT_NE(cuts_of("early"), cuts_of("late"));
  EXPECT_LT(summary("late")["worst_cost_imbalance"].get<double>(), 0.15);
  EXPECT_GT(summary("late")["messages"].get<double>(), 0);
  EXPECT_GT(summary("late")["message_bytes"], summary("late")["messages"]);
}

TEST_F(OnRanks, TheListedPartsOfTheFieldsFillTheDomainOnce) {
  write("case.toml", shipped("swarm"));
  run_on(3, "--set mesh.finest=0.0625 --set time.max_steps=1");
  const std::string list = read("case.out/fields.pvd");
  const std::regex entry("file=\"([^\"]*)\"");
  int parts = 0;
  double volume = 0;
  double gas = 0;
  for (std::sregex_iterator match(list.begin(), list.end(), entry), end; match != end; ++match) {
    vtkNew<vtkXMLUnstructuredGridReader> reader;
    reader->SetFileName(at("case.out/" + match->str(1)).c_str());
    reader->Update();
    vtkUnstructuredGrid& grid = *reader->GetOutput();
    ++parts;
    for (vtkIdType cell = 0; cell < grid.GetNumberOfCells(); ++cell) {
      double box[6];
      grid.GetCellBounds(cell, box);
      const double size = (box[1] - box[0]) * (box[3] - box[2]) * (box[5] - box[4]);
      volume += size;
      gas += size * grid.GetCellData()->GetArray("gas_fraction")->GetTuple1(cell);
    }
  }
  EXPECT_EQ(parts, 3);
  EXPECT_NEAR(volume, 16, 1e-5);
  EXPECT_NEAR(gas, M_PI * 4 / 3 * (0.125 + 0.064 + 0.027), 1e-4);
}

TEST_F(OnRanks, RanksWithFoldersOfTheirOwnRunAlone) {
  write("case.toml", "cells_per_diameter = 8\ntime.max_steps = 5\n" + shipped("bubble"));
  write("own_folder", "exec \"$@\" -o \"of_$OMPI_COMM_WORLD_RANK\"");
  const Ending ending = velia("run case.toml --device cpu", under_mpirun(2, "sh own_folder"));
  EXPECT_EQ(ending.status, 0) << ending.errors;
  EXPECT_EQ(summary("of_0")["ranks"], 1);
  EXPECT_EQ(read("of_0/series.csv"), read("of_1/series.csv"));
}

TEST_F(OnRanks, TheBenchmarkGivesTheScaling) {
  const Ending ending =
      velia("bench --device cpu --threads 1 --seconds 0 --most-cells 2e5 --json bench.json", on(2));
  ASSERT_EQ(ending.status, 0) << ending.errors;
  EXPECT_TRUE(mentions(ending.out, {"speed-up", "imbalance", "messages"}));
  const nlohmann::json sizes = nlohmann::json::parse(read("bench.json"))["scaling"];
  ASSERT_FALSE(sizes.empty());
  const nlohmann::json rows = sizes.begin().value();
  ASSERT_EQ(rows.size(), 2U);
  EXPECT_EQ(rows[0]["cells"], rows[1]["cells"]);
  EXPECT_GT(rows[1]["message_bytes"].get<double>(), 0);
  EXPECT_LT(rows[1]["peak_device_bytes"], rows[0]["peak_device_bytes"]);
}

}  // namespace
}  // namespace velia

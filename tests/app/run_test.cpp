// The commands, their output and their failures.
#include <vtkCellData.h>
#include <vtkNew.h>
#include <vtkPolyData.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLPolyDataReader.h>
#include <vtkXMLUnstructuredGridReader.h>

#include "io/output/csv_file.h"
#include "io/output/output_folder.h"
#include "tests/support/program.h"

namespace velia {
namespace {

constexpr const char* kBubble = R"(
problem = "bubble"
Bo = 10
Ga = 10
cells_per_diameter = 16
time.end = 1
)";

class Command : public ProgramTest {
 protected:
  void SetUp() override {
    ProgramTest::SetUp();
    write("case.toml", kBubble);
  }
};

TEST_F(Command, RunWritesItsSummaryAndARowForEachStep) {
  const Ending ending = velia("run case.toml --device cpu");
  ASSERT_EQ(ending.status, 0) << ending.errors;
  EXPECT_TRUE(mentions(ending.out, {"bubble_velocity", "reynolds"}));
  EXPECT_TRUE(mentions(ending.errors, {"Device: cpu", "as requested", "step", "cells", "left"}));
  const nlohmann::json json = summary("case.out");
  EXPECT_EQ(json["status"], "end");
  EXPECT_EQ(json["time"], 1.0);
  const Table series = read_csv(at("case.out/series.csv"), 100000);
  EXPECT_EQ(series.rows.size(), json["steps"].get<std::size_t>() + 1);
  EXPECT_EQ(series.column("velocity_x").back(), json["results"]["bubble_velocity"]);
  EXPECT_NEAR(series.column("gas_volume").back(), M_PI / 6, 1e-6);
  EXPECT_NEAR(series.column("interface_area").front(), M_PI, 0.03);
}

TEST_F(Command, FieldsOpenInVtkAndAreInTheLaboratoryFrame) {
  run("--set 'event=[{ every = 0.5, do = \"fields\" }]' --set geometry=3d --set "
      "cells_per_diameter=8");
  EXPECT_TRUE(mentions(read("case.out/fields.pvd"),
                       {R"(timestep="0.5" part="0" file="fields/000001.vtu")", R"(timestep="1")"}));
  vtkNew<vtkXMLUnstructuredGridReader> reader;
  reader->SetFileName(at("case.out/fields/000002.vtu").c_str());
  reader->Update();
  vtkUnstructuredGrid& grid = *reader->GetOutput();
  for (const char* name : {"velocity", "pressure", "level"})
    EXPECT_TRUE(grid.GetCellData()->HasArray(name)) << name;
  double volume = 0;
  double moment = 0;
  for (vtkIdType cell = 0; cell < grid.GetNumberOfCells(); ++cell) {
    double box[6];
    grid.GetCellBounds(cell, box);
    const double gas = grid.GetCellData()->GetArray("gas_fraction")->GetTuple1(cell) *
                       (box[1] - box[0]) * (box[3] - box[2]) * (box[5] - box[4]);
    volume += gas;
    moment += gas * (box[0] + box[1]) / 2;
  }
  EXPECT_NEAR(volume, M_PI / 6, 1e-4);
  EXPECT_NEAR(moment / volume, read_csv(at("case.out/series.csv"), 10).column("centroid_x").back(),
              1e-3);

  vtkNew<vtkXMLPolyDataReader> surface;
  surface->SetFileName(at("case.out/interface/000000.vtp").c_str());
  surface->Update();
  ASSERT_GT(surface->GetOutput()->GetNumberOfPolys(), 100);
  EXPECT_NEAR(surface->GetOutput()->GetCellData()->GetArray("curvature")->GetTuple1(50), 4, 1);
}

TEST_F(Command, EventsWriteProbesPicturesAndColumns) {
  write("case.toml", std::string(kBubble) + R"(
    [[event]]
    every = 0.5
    do = "picture"
    measure = { mass = "rho * f" }
    probe = { name = "axis", from = [-2, 0], to = [2, 0], count = 5 }
  )");
  run("");
  EXPECT_TRUE(read("case.out/pictures/000002.png").starts_with("\x89PNG"));
  EXPECT_GT(read_csv(at("case.out/series.csv"), 10).column("mass").back(), 0);
  const Table probe = read_csv(at("case.out/probes/axis.csv"), 1000);
  ASSERT_EQ(probe.rows.size(), 15U);
  EXPECT_EQ(probe.column("f")[12], 1);
  EXPECT_NEAR(probe.column("p")[10] - probe.column("p")[14], 4, 0.2);  // Mostly hydrostatic.
}

TEST_F(Command, ReportNeedsNoNetworkAndKeepsTextAsText) {
  run("--set 'initial.gas=x < 1 && x > -1 ? 0.25 - x^2 - y^2 : -1'");
  const std::string page = read("case.out/report.html");
  EXPECT_TRUE(mentions(page, {"data:image/png;base64,", "<svg", "bubble velocity", "x &#60; 1"}));
  EXPECT_EQ(page.find("http:"), std::string::npos);
  EXPECT_EQ(page.find("https:"), std::string::npos);
  EXPECT_EQ(csv_text("=1+1,\"a\""), "\"'=1+1,\"\"a\"\"\"");
}

TEST_F(Command, CheckPrintsAGeneralCaseThatRunsAlike) {
  const Ending check = velia("check case.toml");
  ASSERT_EQ(check.status, 0);
  EXPECT_TRUE(mentions(check.out, {"# Size:", "# Memory:", "[boundary]"}));
  run("-o short");
  write("case.toml", check.out);
  run("-o general");
  EXPECT_EQ(read("short/series.csv"), read("general/series.csv"));
}

TEST_F(Command, BadInputHasStatusTwoAndWritesNothing) {
  write("case.toml", "problem = \"bubble\"\nBo = 10\nGaa = 3\n");
  const Ending ending = velia("run case.toml");
  EXPECT_EQ(ending.status, 2);
  EXPECT_TRUE(mentions(ending.errors, {"case.toml:3", "did you mean 'Ga'"}));
  EXPECT_FALSE(fs::exists(at("case.out")));
  for (const char* arguments : {"run", "run absent.toml", "walk", "run case.toml --threads 0"})
    EXPECT_EQ(velia(arguments).status, 2) << arguments;
}

TEST_F(Command, AMissingGpuIsNamed) {
  const Ending ending = velia("run case.toml --device cuda:99");
  EXPECT_EQ(ending.status, 2);
  EXPECT_TRUE(mentions(ending.errors, {"cuda:99"}));
  EXPECT_TRUE(mentions(velia("devices").out, {"cpu", "by default"}));
}

TEST_F(Command, ACaseTooLargeForTheMemoryIsRefused) {
  if (cpu_device().memory_bytes > std::size_t{64} << 30U)
    GTEST_SKIP() << "this machine has the memory";
  const Ending ending =
      velia("run case.toml --device cpu --set geometry=3d --set cells_per_diameter=3072");
  EXPECT_EQ(ending.status, 2);
  EXPECT_TRUE(mentions(ending.errors, {"needs about", "free"}));
}

TEST_F(Command, ARunThatDivergesSaysWhenWhereAndWhyAndKeepsItsOutput) {
  const Ending ending =
      velia("run case.toml --device cpu --set 'fluids.force=[\"0 * sqrt(0.5 - t)\", 0]'");
  EXPECT_EQ(ending.status, 1);
  EXPECT_TRUE(mentions(ending.errors, {"diverged at time 0.", "finite", "fastest at ("}));
  EXPECT_EQ(summary("case.out")["status"], "failed");
  EXPECT_NEAR(read_csv(at("case.out/series.csv"), 10).column("time").back(), 0.5, 1e-3);
  EXPECT_TRUE(fs::exists(at("case.out/checkpoint.h5")) &&
              fs::exists(at("case.out/fields/000000.vtu")));
}

TEST_F(Command, OutputIsReplacedOnlyByForceAndOnlyItsOwn) {
  run("");
  const std::string series = read("case.out/series.csv");
  write("case.out/notes.txt", "mine");
  write("case.out/fields/slice.vtu", "mine");
  run("--set Bo=20", 2);
  EXPECT_EQ(read("case.out/series.csv"), series);
  run("--set Bo=20 --force");
  EXPECT_NE(read("case.out/series.csv"), series);
  EXPECT_EQ(read("case.out/notes.txt") + read("case.out/fields/slice.vtu"), "minemine");
}

TEST_F(Command, ACaseFileInTheOutputFolderIsNotLost) {
  run("-o . --force", 2);
  EXPECT_EQ(read("case.toml"), kBubble);
}

TEST_F(Command, TwoRunsCannotShareAFolder) {
  const OutputFolder held(at("case.out"));
  EXPECT_TRUE(mentions(velia("run case.toml --force").errors, {"in use"}));
}

TEST_F(Command, AFolderThatCannotBeMadeIsNamed) {
  const Ending ending = velia("run case.toml -o case.toml/out");
  EXPECT_EQ(ending.status, 2);
  EXPECT_TRUE(mentions(ending.errors, {"case.toml/out"}));
}

TEST_F(Command, AFolderThatCannotBeWrittenToIsNamed) {
  fs::create_directory(at("locked"));
  fs::permissions(at("locked"), fs::perms::owner_read | fs::perms::owner_exec);
  fs::permissions(at(""), fs::perms::group_exec | fs::perms::others_exec, fs::perm_options::add);
  const auto open_as_a_user = [&] {
    constexpr uid_t kNobody = 65534;  // Root may write anywhere.
    if (getuid() == 0 && setuid(kNobody) != 0) std::_Exit(1);
    std::fputs(refusal_of([&] { const OutputFolder folder(at("locked")); }).c_str(), stderr);
    std::_Exit(0);
  };
  EXPECT_EXIT(open_as_a_user(), testing::ExitedWithCode(0), "cannot write to the folder .*locked");
}

TEST_F(Command, EveryShippedCaseRuns) {
  int count = 0;
  for (const fs::directory_entry& entry : fs::directory_iterator(VELIA_SOURCE "/cases")) {
    if (entry.path().extension() != ".toml") continue;
    const Ending ending =
        velia("run '" + entry.path().string() + "' --device cpu --set time.max_steps=2");
    EXPECT_EQ(ending.status, 0) << entry.path() << ending.errors;
    ++count;
  }
  EXPECT_GE(count, 6);
}

}  // namespace
}  // namespace velia

// The worked example of a module, in a program that has it in its list.
#include <algorithm>

#include "io/output/csv_file.h"
#include "tests/support/program.h"

namespace velia {
namespace {

constexpr const char* kPorousChannel = R"(
geometry = "planar"
domain.size = [1, 1]
fluids = { liquid = { density = 1, viscosity = 0.2 }, force = [5, 0] }
boundary = { x_min = "periodic", x_max = "periodic" }
porous.resistance = 5
mesh = { finest = 0.03125, coarsest = 0.03125 }
time.end = 3

[[event]]
every_steps = 1
measure = { flow = "u", total = "s" }
probe = { name = "middle", points = [[0.3, 0.5]] }
)";

class PorousMedium : public ProgramTest {
 protected:
  void SetUp() override {
    ProgramTest::SetUp();
    program_ = VELIA_EXAMPLE_PROGRAM;
    write("case.toml", kPorousChannel);
  }

  [[nodiscard]] std::vector<double> column(const std::string& file, const std::string& name) const {
    return read_csv(at(file), 1000).column(name);
  }
};

TEST_F(PorousMedium, ItsForceGivesBrinkmansFlowAtSecondOrder) {
  // The mean of (G / k) (1 - cosh(a y) / cosh(a / 2)), with a^2 = k / mu.
  const double exact = 1 - std::tanh(2.5) / 2.5;
  run("-o fine --set mesh.finest=0.015625 --set mesh.coarsest=0.015625");
  run("-o coarse");
  const double fine =
      std::abs(noted("error", column("fine/series.csv", "flow").back() / exact - 1));
  const double coarse = std::abs(column("coarse/series.csv", "flow").back() / exact - 1);
  EXPECT_LT(fine, 2e-4);
  EXPECT_GT(noted("ratio of errors", coarse / fine), 3);
}

TEST_F(PorousMedium, ItsLimitKeepsAStrongDragStable) {
  run("--set porous.resistance=500 --set time.end=0.2");
  EXPECT_NEAR(std::ranges::max(column("case.out/series.csv", "dt")), 1e-3, 1e-12);
  EXPECT_NEAR(column("case.out/probes/middle.csv", "u").back(), 5.0 / 500, 1e-6);
}

TEST_F(PorousMedium, ItsFieldIsAdaptedSavedAndWritten) {
  const std::string options =
      "--set 'porous.share=x < 0.5 ? 0.2 : 0.6' --set mesh.coarsest=1 --set "
      "mesh.velocity_error=inf "
      "--set 'mesh.cell_size=step < 20 ? 0.04 : (x < 0.2 ? 0.04 : 1)' --set mesh.finest=0.015625 "
      "--set time.end=100 ";
  run(options + "-o whole --set time.max_steps=50");
  const std::vector<double> cells = column("whole/series.csv", "cells");
  EXPECT_LT(cells.back(), cells.front());
  for (const double total : column("whole/series.csv", "total")) EXPECT_NEAR(total, 0.4, 1e-12);
  EXPECT_NEAR(column("whole/probes/middle.csv", "s").back(), 0.2, 1e-12);
  EXPECT_TRUE(mentions(read("whole/fields/000000.vtu"), {"Name=\"porous_share\""}));

  run(options + "-o parts --set time.max_steps=25");
  run(options + "-o parts --set time.max_steps=50 --resume");
  EXPECT_EQ(read("parts/series.csv"), read("whole/series.csv"));
}

TEST_F(PorousMedium, ItsKeyIsPrintedCheckedAndInTheSchema) {
  EXPECT_TRUE(mentions(velia("check case.toml").out, {"[porous]\nresistance = 5\nshare = \"1\""}));
  EXPECT_TRUE(mentions(velia("check case.toml --set porous.resistence=1").errors,
                       {"did you mean 'resistance'"}));
  EXPECT_TRUE(
      mentions(velia("check case.toml --set porous.share=u").errors, {"cannot depend on 'u'"}));
  EXPECT_TRUE(
      mentions(velia("run case.toml --device cpu --set porous.share=2").errors, {"from 0 to 1"}));
  EXPECT_TRUE(mentions(velia("check case.toml --set fluids.liquid.density=0").errors,
                       {"case.toml:6", "inertia"}));
  EXPECT_TRUE(nlohmann::json::parse(velia("schema").out)["properties"].contains("porous"));
}

}  // namespace
}  // namespace velia

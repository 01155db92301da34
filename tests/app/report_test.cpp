// What report.html shows.
#include "io/report/plot.h"
#include "tests/support/program.h"

namespace velia {
namespace {

class ReportPage : public ProgramTest {
 protected:
  [[nodiscard]] std::string page_of(const std::string& name, const std::string& options) const {
    const Ending ending =
        velia("run '" VELIA_SOURCE "/cases/" + name + ".toml' --device cpu " + options);
    EXPECT_EQ(ending.status, 0) << ending.errors;
    return read(name + ".out/report.html");
  }

  static int count_in(const std::string& page, const std::string& part) {
    int count = 0;
    for (std::size_t at = page.find(part); at != std::string::npos; at = page.find(part, at + 1))
      ++count;
    return count;
  }
};

TEST_F(ReportPage, PlaysThePicturesAlsoThoseFromBeforeAResume) {
  const std::string film =
      "--set cells_per_diameter=8 --set 'event=[{every=0.1, do=\"picture\"}]' ";
  EXPECT_EQ(count_in(page_of("bubble", film + "--set time.end=0.2"), "data:image/jpeg"), 3);
  fs::remove(at("bubble.out/pictures/000001.png"));
  const std::string page = page_of("bubble", film + "--set time.end=0.4 --resume");
  EXPECT_EQ(count_in(page, "data:image/jpeg"), 4);
  EXPECT_TRUE(mentions(page, {"4 of the 5 pictures", "<script>"}));
  EXPECT_EQ(count_in(page, "src=\""), count_in(page, "src=\"data:"));
}

TEST_F(ReportPage, ShowsA3dInterfaceFromSeveralSides) {
  const std::string options = "--force --set cells_per_diameter=8 --set time.max_steps=1 ";
  EXPECT_EQ(count_in(page_of("bubble", options + "--set geometry=3d"), "from four sides"), 1);
  EXPECT_EQ(count_in(page_of("bubble", options), "from four sides"), 0);
}

TEST_F(ReportPage, NamesAGeneralCaseAndGivesUnits) {
  const std::string steps = "--set time.max_steps=2";
  EXPECT_TRUE(mentions(page_of("stefan", steps),
                       {"<h1>stefan: two fluids in a plane, with heat and phase change"}));
  EXPECT_TRUE(mentions(page_of("cavity", steps), {" W/m</td>", "temperature, K", "time, s"}));
  EXPECT_TRUE(mentions(page_of("taylor_water", steps), {"velocity, m/s", "pressure, Pa"}));
}

TEST_F(ReportPage, OfAStudyNamesItsRunsAndLinksToThem) {
  write("study.toml",
        "case = { problem = 'bubble', Bo = 10, cells_per_diameter = 8, time.max_steps = 2 }\n"
        "series = 'velocity_x'\nsweep.Ga = [5, 10]");
  ASSERT_EQ(velia("study study.toml --device cpu").status, 0);
  const std::string page = read("study.out/report.html");
  EXPECT_TRUE(mentions(page, {">2: Ga = 10</a>", "</svg>Ga = 5</span>"}));
  const std::size_t link = page.find("runs/");
  EXPECT_TRUE(fs::exists(at("study.out/" + page.substr(link, page.find('"', link) - link))));
}

TEST(Plot, KeepsItsTicksShortAndShowsEachStrokeInItsLegend) {
  const std::string plot = html::plot(
      "y", "x", {{"a", {0, 2.5e-7}, {-1.2e9, 0}}, {"b", {0, 1e-7}, {0, 0}, html::Stroke::dashes}});
  EXPECT_TRUE(mentions(plot, {">2.5</text>", "1e-7)", "1e9)", "dasharray=\"6 6\"/></svg>b"}));
}

}  // namespace
}  // namespace velia

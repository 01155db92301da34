// Solids from STL files, whole and damaged.
#include "io/case/stl_file.h"

#include "tests/support/program.h"

namespace velia {
namespace {

constexpr const char* kAroundTetrahedron = R"case(
geometry = "3d"
domain.size = [1, 1, 1]
fluids = { liquid = { density = 1, viscosity = 1 }, force = [1, 0, 0] }
boundary = { x_min = "periodic", x_max = "periodic" }
mesh.finest = 0.03125
time.max_steps = 24

[[solid]]
name = "body"
)case";

constexpr const char* kPlaced = "file = 'body.stl'\nscale = 0.6\noffset = [0.21, 0.22, 0.23]\n";
constexpr const char* kFlippedFacet =
    "facet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n";

std::string tetrahedron(const std::string& kind) {
  return contents_of(VELIA_SOURCE "/tests/data/tetrahedron_" + kind + ".stl");
}

/// With `facets` in place of the first.
std::string tetrahedron_starting_with(const std::string& facets) {
  const std::string text = tetrahedron("text");
  return "solid\n" + facets + text.substr(text.find("endfacet\n") + 9);
}

TEST(StlFile, FlippedAndRepeatedTrianglesAreReadAsMeant) {
  const std::string flipped = kFlippedFacet;
  for (const std::string& bytes :
       {tetrahedron("text"), tetrahedron("binary"), replaced(tetrahedron("text"), "\n", "\r\n"),
        tetrahedron_starting_with(flipped), tetrahedron_starting_with(flipped + flipped)}) {
    const ClosedSurface surface(parse_stl(bytes));
    EXPECT_EQ(surface.triangles(), 4U);
    const auto line = surface.crossings(0.1, 0.2);
    EXPECT_FALSE(ClosedSurface::is_within(line, -0.01));
    EXPECT_TRUE(ClosedSurface::is_within(line, 0.69));
    EXPECT_FALSE(ClosedSurface::is_within(line, 0.71));
  }
}

TEST(StlFile, EachFaultIsNamed) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"", "empty"},
      {"solid\nendsolid\n", "empty"},
      {tetrahedron_starting_with(""), "open"},
      {tetrahedron("text").substr(0, 200), "cut short"},
      {tetrahedron("binary").substr(0, 200), "cut short"},
      {replaced(tetrahedron("text"), "vertex 1 ", "vertex 1,0 "), "decimal points"},
      {replaced(tetrahedron("text"), "vertex 1 ", "vertex 1e99 "), "not finite"}};
  for (const auto& damaged : faults)
    EXPECT_TRUE(mentions(refusal_of([&] { parse_stl(damaged.first); }), {damaged.second}));
}

class SolidFromFile : public ProgramTest {
 protected:
  void SetUp() override {
    ProgramTest::SetUp();
    write("body.stl", tetrahedron("binary"));
    write_solid(kPlaced);
  }

  void write_solid(const std::string& keys) const { write("case.toml", kAroundTetrahedron + keys); }
};

TEST_F(SolidFromFile, HasTheDragOfItsExpression) {
  const auto drag = [&] {
    run("-o out --force --set time.max_steps=1000 --set time.end=0.5");
    return summary("out")["results"]["force_x_body"].get<double>();
  };
  const double from_file = drag();
  EXPECT_TRUE(mentions(read("out/solids.vtp"), {"PolyData"}));
  write_solid("shape = 'min(min(x - 0.21, y - 0.22), min(z - 0.23, (1.26 - x - y - z) / 3^0.5))'");
  EXPECT_NEAR(noted("ratio", from_file / drag()), 1, 0.03);
}

TEST_F(SolidFromFile, InOtherUnitsIsRefused) {
  write_solid("file = 'body.stl'\nscale = 0.001\n");
  const Ending ending = velia("check case.toml");
  EXPECT_EQ(ending.status, 2);
  EXPECT_TRUE(mentions(ending.errors, {"smaller than a cell", "other units"}));
}

TEST_F(SolidFromFile, ResumesBitForBitUnlessTheFileHasChanged) {
  run("-o whole");
  run("-o parts --set time.max_steps=11");
  write("body.stl", replaced(tetrahedron("text"), "vertex 1 ", "vertex 0.9 "));
  const Ending ending = velia("run case.toml --device cpu -o parts --resume");
  EXPECT_EQ(ending.status, 2);
  EXPECT_TRUE(mentions(ending.errors, {"file of a solid has changed"}));
  write("body.stl", tetrahedron("binary"));
  run("-o parts --resume");
  EXPECT_EQ(summary("parts")["results"], summary("whole")["results"]);
}

}  // namespace
}  // namespace velia

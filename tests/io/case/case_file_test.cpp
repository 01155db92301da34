#include "io/case/case_file.h"

#include <fmt/ranges.h>

#include <regex>

#include "cases/problems/key_manual.h"
#include "core/run/declarations.h"
#include "io/text_file.h"
#include "study/study_file.h"
#include "tests/support/program.h"

namespace velia {
namespace {

const std::string kClean = R"(geometry = "planar"
[domain]
size = [1, 2]
[fluids]
liquid = { density = 1000, viscosity = 10 }
gas = { density = 100, viscosity = 1 }
surface_tension = 24.5
[initial]
gas = "0.04 - (x - 0.5)^2 - (y - 0.5)^2"
[mesh]
finest = 0.05
[time]
end = 3
resolve_waves = true
)";

std::string rewritten(const std::string& text, const std::string& pattern,
                      const std::string& with) {
  return std::regex_replace(text, std::regex(pattern), with);
}

std::string understood(const std::string& bytes) {
  return print_case(problem_of(decode_text(bytes, "case.toml")).setup);
}

std::string wide(const std::string& text, bool little_endian) {
  std::string bytes;
  for (const char letter : text)
    bytes += little_endian ? std::string{letter, '\0'} : std::string{'\0', letter};
  return bytes;
}

TEST(CaseFile, ReadsAlikeHoweverItWasSaved) {
  const std::vector<std::string> forms{
      "\xEF\xBB\xBF" + kClean,
      "\xFF\xFE" + wide(rewritten(kClean, "\n", "\r\n"), true),
      "\xFE\xFF" + wide(kClean, false),
      wide(kClean, true),
      rewritten(kClean, "\n", "\r"),
      "# 20 \xB0, \xB5 in Pa s\n" + kClean,
      rewritten(kClean, " = ", "\t=\t"),
      rewritten(rewritten(kClean, " = ", "\u2009=\u200B"), "planar", "planar\u200E"),
      rewritten(kClean, " = ", "\u00A0= "),
      rewritten(rewritten(rewritten(rewritten(kClean, "mesh", "MESH"), "density", "Density"),
                          "planar", "Planar"),
                "true", "True")};
  for (const std::string& form : forms) EXPECT_EQ(understood(form), understood(kClean));
}

TEST(CaseFile, PrintsWhatItReads) {
  const std::string text = kClean + R"(
    [variables]
    gain = 0.1
    [[event]]
    at = [0.5, 1]
    when = "gain > 0"
    measure = { mass = "rho" }
    set = { gain = "mass / 3" }
    probe = { points = [[0.1, 0.2]] }
    do = "picture"
  )";
  EXPECT_TRUE(
      mentions(understood(text), {"gain = 0.1", "at = [0.5, 1]", "[[0.1, 0.2]]", "\"picture\""}));
  EXPECT_EQ(understood(understood(text)), understood(text));
}

TEST(CaseFile, GivesTheLineAndCauseOfEachSlip) {
  struct Slip {
    const char* pattern;
    const char* with;
    std::vector<std::string> message;
  };
  const std::vector<Slip> slips{
      {"surface_tension", "surface_tenson", {"case.toml:7", "did you mean 'surface_tension'"}},
      {"planar", "planer", {"case.toml:1", "did you mean 'planar'"}},
      {"24.5", "24,5", {"case.toml:7", "decimal comma"}},
      {"0.05", ".05", {"case.toml:11", "0.5, not .5"}},
      {"0.05", "5d-2", {"case.toml:11", "Fortran"}},
      {"24.5", "24.5 N/m", {"case.toml:7", "unit"}},
      {"\"planar\"", "\u201Cplanar\u201D", {"case.toml:1", "curly"}},
      {"\"planar\"", "planar", {"case.toml:1", "quotes"}},
      {"viscosity", "viscos\u00EDty", {"case.toml:5", "U+00ED", "no meaning"}},
      {"\\[1, 2]", "(1 2)", {"case.toml:3", "square brackets"}},
      {"24.5", "+x='\u00C4'", {"case.toml:7"}},
      {"planar", "pla\\\u00C4r", {"case.toml:1", "backslash"}},
      {"\"planar\"", "'pl\u00C4\\\"'", {"case.toml:1", "pl\u00C4"}},
      {"1, 2", "1 2", {"case.toml:3", "need commas"}},
      {"24.5", "24.5;", {"case.toml:7", "semicolon"}},
      {"= 24.5", "24.5", {"case.toml:7", "need '='"}},
      {"24.5", "24.5 // N/m", {"case.toml:7", "starts with #"}},
      {"24.5", "24.5\nBo = 3", {"case.toml:8", "at the top"}},
      {"geometry", "diameter = 1\ngeometry", {"case.toml:1", "'problem' is missing"}},
      {"planar", "pla\\qar", {"case.toml:1", "backslash"}},
      {"true", "true\n[[event]]\nevery = 1e-20\ndo = 'fields'", {"event.every", "too short"}},
      {"true", "true\nmax_dt = 1e-20", {"case.toml:15", "too short"}},
      {"1, 2", "1,5, 2", {"case.toml:3", "2 entries"}},
      {"1000", "-1000", {"case.toml:5", "negative"}},
      {"24.5", "nan", {"case.toml:7", "finite"}},
      {"end = 3", "end = 3\nEnd = 4", {"case.toml:14", "repeats"}},
      {"end = 3", "", {"time.end", "no end"}},
      {"0.04 - ", "0.04 - (", {"case.toml:9", "initial.gas"}},
      {"x - 0.5", "x - 50", {"case.toml:9", "no gas in the domain"}},
      {"0.04", "sqrt(x - 0.5)", {"case.toml:9", "not a number"}},
      {"0.05", "0.05\ncoarsest = 0.01", {"case.toml:12", "below mesh.finest"}},
      {"0.05", "1e-9", {"case.toml:11", "limit"}},
      {"0.05", "1e-5\ncoarsest = 1e-5", {"case.toml:11", "cells, and the limit"}},
      {"true", "true\n[boundary]\nx_min = 'periodic'", {"case.toml:16", "x_max"}},
      {"true", "true\n[frame]\nfollow = 'gas'", {"case.toml:16", "two ends"}},
      {"true", "true\n[[event]]\ndo = 'fields'", {"case.toml:15", "schedule"}},
      {"true",
       "true\n[[event]]\nevery = 1\nmeasure = { '<b>' = 'u' }",
       {"case.toml:17", "cannot name"}},
      {"true",
       "true\n[[event]]\nevery = 1\nprobe = { name = '../x' }",
       {"case.toml:17", "names a file"}}};
  for (const Slip& slip : slips) {
    EXPECT_TRUE(mentions(
        refusal_of([&] { understood(rewritten(kClean, slip.pattern, slip.with)); }), slip.message))
        << slip.with;
  }
}

TEST(CaseFile, IsRefusedBeyondItsLimits) {
  std::string dotted;
  for (int n = 0; n < 100000; ++n) dotted += "a.";
  EXPECT_TRUE(mentions(refusal_of([&] { understood(dotted + "a = 1"); }), {"nests deeper"}));
  EXPECT_TRUE(mentions(refusal_of([] { understood("a = " + std::string(100000, '[')); }),
                       {"nests deeper"}));
  EXPECT_TRUE(
      mentions(refusal_of([] { problem_of(kClean, {"initial.gas=x" + std::string(20000, ' ')}); }),
               {"characters"}));
  EXPECT_TRUE(mentions(refusal_of([] { read_text("/dev/zero"); }), {"larger than the limit"}));
  EXPECT_TRUE(mentions(refusal_of([] { understood(std::string("\x89HDF\0\0\0", 7)); }),
                       {"not a text file"}));
}

TEST(CaseFile, TakesOverrides) {
  const Case setup = problem_of(kClean, {"time.end=2", "Fluids.gas.density = 7", "domain.size.1=3",
                                         "boundary.x_min=slip"})
                         .setup;
  EXPECT_EQ(setup.time.end, 2);
  EXPECT_EQ(setup.fluids.gas.density, 7);
  EXPECT_EQ(setup.domain.size[1], 3);
  EXPECT_EQ(setup.boundary[0].type, BoundaryType::slip);
  EXPECT_TRUE(mentions(refusal_of([] { problem_of(kClean, {"time.ende=2"}); }),
                       {"--set", "did you mean 'end'"}));
}

TEST(CaseFile, TakesNumbersAsACommandLineHasThem) {
  const Case setup = problem_of(kClean, {"time.end=.5", "fluids.gravity=[-.25, 2.]"}).setup;
  EXPECT_EQ(setup.time.end, 0.5);
  EXPECT_EQ(setup.fluids.gravity[0], -0.25);
  EXPECT_EQ(setup.fluids.gravity[1], 2);
  for (const char* vector : {"fluids.gravity=(0 -9.81 0)", "fluids.gravity=[0 -9.81]"})
    EXPECT_TRUE(mentions(refusal_of([&] { problem_of(kClean, {vector}); }), {"gravity", "commas"}));
}

TEST(CaseFile, NamesAVariableThatIsSetInVain) {
  const std::string text =
      kClean + "[variables]\ngain = 1\nidle = 0\n[boundary]\ny_max.velocity = ['gain', 0]\n";
  const auto caveats = [&](const std::string& assignment) {
    return fmt::format("{}", fmt::join(problem_of(text, {assignment}).caveats, "\n"));
  };
  EXPECT_EQ(caveats("variables.gain=2"), "");
  EXPECT_TRUE(mentions(caveats("variables.idle=2"), {"idle", "changes nothing"}));
  EXPECT_TRUE(mentions(caveats("event=[{every=1, set.gian='t'}]"), {"did you mean 'gain'"}));
  EXPECT_EQ(caveats("event=[{every=1, set.twice_the_time='2 * t'}]"), "");
  for (const char* assignment : {"variables.Gain=2", "variables={gain=1, gian=2}"})
    EXPECT_TRUE(mentions(refusal_of([&] { caveats(assignment); }), {"did you mean 'gain'"}));
  EXPECT_EQ(problem_of(text, {"variables.q=2", "fluids.force=['q', 0]"}).setup.variables.at("q"),
            2);
}

TEST(CaseFile, WithHeatReadsBackAsPrinted) {
  for (const char* name :
       {"cavity", "heated_slug", "scriven", "sessile_drop", "thermocapillary_drop"}) {
    const std::string printed = print_case(problem_of(shipped(name)).setup);
    EXPECT_EQ(print_case(problem_of(printed).setup), printed) << name;
  }
}

TEST(CaseFile, AKeyReplacesWhatAShortCaseHadInItsPlace) {
  const auto printed = [](const std::string& assignment) {
    return print_case(problem_of(shipped("cavity"), {assignment}).setup);
  };
  EXPECT_TRUE(
      mentions(printed("fluids.surface_tension=0.02"), {"\nsurface_tension = 0.02\ngravity"}));
  EXPECT_TRUE(mentions(printed("boundary.x_min=slip"), {"\nx_min = \"slip\"\n"}));
  EXPECT_TRUE(mentions(printed("boundary.x_min={type='wall', heat_flux=3}"),
                       {"\nx_min = { type = \"wall\", heat_flux = \"3\" }\n"}));
}

TEST(CaseFile, KeysOfHeatThatDisagreeAreNamed) {
  for (const auto& [name, assignment, cause] :
       {std::tuple{"slug", "boundary.y_max.temperature=1", "needs initial.temperature"},
        {"slug", "initial.temperature=1", "a heat_capacity and a conductivity"},
        {"slug", "fluids.surface_tension='1 - T'", "'T'"},
        {"slug", "fluids.interface=held", "nothing to follow"},
        {"bubble", "boundary.x_min.contact_angle=40", "takes a contact angle"},
        {"stefan", "fluids.surface_tension='1 - u'", "cannot depend on 'u'"},
        {"stefan", "boundary.x_min.heat_flux=1", "either a temperature or a heat_flux"},
        {"stefan", "boundary.x_min.wall_thickness=1", "wall_conductivity"},
        {"stefan", "phase_change.air_fraction=0.5", "needs a diffusivity"},
        {"stefan", "phase_change.antoine=[20, 3000, 0]", "either this or antoine"},
        {"stefan", "initial.temperature=0", "in kelvin"},
        {"cavity", "geometry=axisymmetric", "planar"},
        {"cavity", "depth=0.02", "lower than the cell"}}) {
    const auto begin = [text = shipped(name), overrides = Overrides{assignment}] {
      simulation_of(text, overrides)->start();
    };
    EXPECT_TRUE(mentions(refusal_of(begin), {cause})) << assignment;
  }
}

TEST(Reference, DescribesEveryKeyOfAStudy) {
  const std::string page = contents_of(VELIA_SOURCE "/docs/studies.md");
  for (const auto& entry : study_keys()) {
    for (const std::string& word : entry.second)
      EXPECT_TRUE(std::regex_search(page, std::regex("`[[\"]*" + word + "[\\]\"]*`"))) << word;
  }
}

TEST(Reference, HasTheTablesThatTheKeysDeclare) {
  const std::string page = contents_of(VELIA_SOURCE "/docs/reference.md");
  EXPECT_EQ(page, with_key_tables(page)) << "Run `make reference`.";
}

TEST(Reference, DescribesEveryKeyAndChoice) {
  const std::string page = contents_of(VELIA_SOURCE "/docs/reference.md");
  Case setup;
  setup.geometry = Geometry::three_d;
  Key root = keys_of(setup);
  for_each_key(root, [&](const Key& key) {
    EXPECT_FALSE(key.meaning.empty()) << key.name;
    Words words = key.choices;
    words.push_back(key.name);
    for (const std::string& word : words)
      EXPECT_TRUE(std::regex_search(page, std::regex("`[[\"]*" + word + "[\\]\"]*`"))) << word;
  });
}

}  // namespace
}  // namespace velia

#include "cases/problems/problem.h"

#include <fmt/format.h>

#include "cases/problems/short_case.h"
#include "core/built_in_events.h"
#include "io/case_file.h"
#include "io/case_keys.h"

namespace velia {
namespace {

Words joined(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

/// In SI the `fluids` table has been turned into groups, all but its choice of a mean.
Node without_si_fluids(Node root) {
  for (Node& table : root.children) {
    if (lower_case(table.key) != "fluids") continue;
    std::erase_if(table.children,
                  [](const Node& entry) { return lower_case(entry.key) != "viscosity_mean"; });
  }
  return root;
}

}  // namespace

const std::map<std::string, Words>& problem_keys() {
  static const Words kCommon{"problem", "cells_per_diameter", "density_ratio", "viscosity_ratio",
                             "diameter"};
  static const Words kRising = joined(kCommon, {"Bo", "Eo", "Ga", "Nf", "Mo"});
  static const Words kTube{"bubble_volume", "length", "mean_velocity"};
  static const std::map<std::string, Words> kKeys{
      {"bubble", kRising},
      {"slug", joined(joined(kCommon, kTube), {"Ca", "Re"})},
      {"taylor", joined(joined(kRising, kTube), {"liquid_velocity", "tail"})},
      {"cavity",
       {"problem", "cells_per_diameter", "temperature_difference", "air_fraction", "fluid", "depth",
        "length", "height", "width", "contact_angle"}}};
  return kKeys;
}

Problem read_problem(const Node& root) {
  const Node* kind = root.find("problem");
  Problem problem;
  if (kind == nullptr) {
    if (root.children.empty())
      root.fail("the case is empty: give a problem, or the tables of a general case");
    for (const char* group : {"Bo", "Eo", "Ga", "Nf", "Mo", "Ca", "Re"}) {
      const Node* stray = root.find(group);
      if (stray != nullptr)
        root.expect_keys(joined(joined(kCaseKeys.at("top"), problem_keys().at("slug")),
                                problem_keys().at("taylor")));
      if (stray != nullptr)
        stray->fail("this belongs to a short case, but the key 'problem' is missing");
    }
    problem.setup = read_general_case(root);
    return problem;
  }
  const Words names{"bubble", "slug", "taylor", "cavity"};
  const std::vector<Problem (*)(const ShortCase&)> expansions{expand_bubble, expand_slug,
                                                              expand_taylor, expand_cavity};
  const int number = kind->choice(names);
  root.expect_keys(joined(kCaseKeys.at("top"), problem_keys().at(names[number])));
  problem = expansions[number](ShortCase(root));
  problem.setup = amend_case(problem.setup, problem.units ? without_si_fluids(root) : root);
  check_case(problem.setup, root);
  return problem;
}

void watch(const Problem& problem, Simulation& simulation) {
  constexpr int kInterval = 100;
  if (!problem.diagnose) return;
  simulation.add(
      {"diagnosis", {.every_steps = kInterval}, [diagnose = problem.diagnose](Simulation& run) {
         // The question is about the bubble, not about what it has shed.
         if (run.progress().follow == Follow::gas && run.regions().size() > 1) follow_largest(run);
         if (run.setup().time.steady > 0 && !diagnose(run).empty()) run.stop(Status::end);
       }});
}

Results evaluate(const Problem& problem, Simulation& simulation) {
  Results results = common_results(simulation);
  results.units = problem.units;
  if (problem.diagnose) results.diagnosis = problem.diagnose(simulation);
  if (!results.diagnosis.empty()) {
    results.values = {{"volume_drift", simulation.volume_drift()}};
    results.warnings = simulation.progress().warnings;
    results.warnings.push_back("this run found no steady answer: " + results.diagnosis);
  } else if (problem.measure) {
    problem.measure(simulation, results);
  }
  results.warnings.insert(results.warnings.end(), problem.caveats.begin(), problem.caveats.end());
  return results;
}

}  // namespace velia

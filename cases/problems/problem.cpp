#include "cases/problems/problem.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cases/problems/error_bars.h"
#include "cases/problems/short_case.h"
#include "core/run/built_in_events.h"
#include "core/run/common_results.h"
#include "core/run/declarations.h"
#include "io/case/case_file.h"

namespace velia {
namespace {

Words joined(Words words, const Words& more) {
  for (const std::string& word : more) {
    if (std::ranges::count(words, word) == 0) words.push_back(word);
  }
  return words;
}

/// In SI the `fluids` table has been turned into groups, all but its choice of a mean and its laws.
Node without_si_fluids(Node root) {
  const auto is_in_groups = [](const Node& entry) {
    const std::string key = lower_case(entry.key);
    return key == "density" || (key == "viscosity" && entry.kind == Node::Kind::number);
  };
  for (Node& table : root.children) {
    if (lower_case(table.key) != "fluids") continue;
    std::erase_if(table.children, [](const Node& entry) {
      return lower_case(entry.key) != "viscosity_mean" && entry.kind != Node::Kind::table;
    });
    for (Node& fluid : table.children) std::erase_if(fluid.children, is_in_groups);
  }
  return root;
}

bool gives(const Node& root, const char* table, const char* key) {
  const Node* node = root.find(table);
  return node != nullptr && node->kind == Node::Kind::table && node->find(key) != nullptr;
}

bool seeks_steady_state(const Node& root) {
  const auto number = [&](const char* key) { return root.require("time").require(key).value; };
  return !(gives(root, "time", "end") && std::isfinite(number("end"))) &&
         !(gives(root, "time", "steady") && number("steady") == 0);
}

/// Whether the case's own tables may make it another flow than the correlations know.
bool changes_flow(const Node& root) {
  const auto has_table = [&](const char* table) { return root.find(table) != nullptr; };
  const auto sets_fluids = [&](const char* key) { return gives(root, "fluids", key); };
  return std::ranges::any_of(std::array{"initial", "domain", "boundary", "frame"}, has_table) ||
         (root.find("diameter") == nullptr &&
          std::ranges::any_of(
              std::array{"liquid", "gas", "surface_tension", "gravity", "force", "interface"},
              sets_fluids));
}

/// Whether an event may wait for, or steer, the rise from rest.
bool follows_the_way(const Node& root) {
  const Node* events = root.find("event");
  return events != nullptr && events->kind == Node::Kind::list &&
         std::ranges::any_of(events->children, [](const Node& event) {
           return event.kind == Node::Kind::table &&
                  (event.find("when") != nullptr || event.find("set") != nullptr);
         });
}

/// Goes through all the meshes that can hold the flow, and gives each the time that one would have.
void plan_sequence(const Node& root, Problem& problem) {
  Case& setup = problem.setup;
  if (!gives(root, "mesh", "sequence")) {
    const double halvings = std::log2(problem.roughest / setup.mesh.finest) + kSizeRounding;
    setup.mesh.sequence = 1 + std::max(1, static_cast<int>(halvings));
  }
  problem.chose_mesh = root.find("cells_per_diameter") == nullptr && !gives(root, "mesh", "finest");
  if (gives(root, "time", "end")) return;
  if (!gives(root, "time", "patience")) setup.time.patience = setup.time.end;
  const int meshes = setup.mesh.sequence + (setup.mesh.target_error > 0 ? kMostFurtherMeshes : 0);
  // A mesh's wait ends on the first bin after its time is up.
  setup.time.end = meshes * (setup.time.patience + setup.time.steady_window);
}

Words key_names_of(ProblemKind kind) {
  ShortKeys given(kind);
  return keys_of(given).names();
}

Problem expand_for(const RealLiquid& liquid, const Node& root, ProblemKind kind, bool seeks) {
  constexpr std::array kExpansions{expand_bubble, expand_slug, expand_taylor, expand_cavity};
  ShortCase input(root, kind, liquid);
  input.starts_near = seeks && liquid.is_clean && !changes_flow(root) && !follows_the_way(root);
  Problem problem = kExpansions.at(static_cast<int>(kind))(input);
  problem.is_short = true;
  Case& setup = problem.setup;
  if (input.target_error) {
    // The mesh takes the largest share of the error.
    constexpr double kShareOfWait = 0.25;
    setup.mesh.target_error = *input.target_error;
    setup.time.steady = std::min(setup.time.steady, kShareOfWait * *input.target_error);
  }
  setup = amend_case(setup, problem.units ? without_si_fluids(root) : root, problem.units);
  return problem;
}

Problem expand(const Node& root, ProblemKind kind, bool seeks) {
  Problem problem = expand_for({}, root, kind, seeks);
  const RealLiquid found(problem);
  if (kind != ProblemKind::cavity && (found.has_species || !found.is_clean)) {
    // In SI the unit of pressure may go by the viscosity that has just been found.
    const RealLiquid liquid(expand_for(found, root, kind, seeks));
    problem = expand_for(liquid, root, kind, seeks);
    add_real_results(problem, liquid, kind != ProblemKind::bubble);
  }
  if (seeks) plan_sequence(root, problem);
  return problem;
}

void look_for_diagnosis(const Problem& problem, Simulation& simulation) {
  const Case& setup = simulation.setup();
  // The question is about the bubble, not about what it has shed.
  if (simulation.progress().follow == Follow::gas && !setup.solver.return_fragments &&
      simulation.regions().size() > 1)
    follow_largest(simulation);
  while (setup.time.steady > 0 && !problem.diagnose(simulation).empty()) {
    const std::optional<Results> lifetime = results_of_lifetime(problem, simulation);
    if (lifetime) record_mesh(simulation, *lifetime);
    if (is_coarser_than_asked(simulation)) {
      simulation.start_over(finer_layout(simulation));
    } else if (problem.measure_by_speed && !lifetime && was_refined(simulation)) {
      simulation.start_over(simulation.layout());
    } else {
      return simulation.stop(Status::end);
    }
  }
}

/// Those that only a short case has.
Words short_key_names() {
  Words names;
  for (int kind = 0; kind < std::ssize(kProblemNames); ++kind)
    names = joined(names, key_names_of(static_cast<ProblemKind>(kind)));
  std::erase(names, "geometry");
  return names;
}

bool is_among(const std::string& key, const Words& names) {
  return std::ranges::any_of(
      names, [&](const std::string& name) { return lower_case(name) == lower_case(key); });
}

/// A line that is added at the end of a file falls into its last table.
void check_misplaced_keys(const Node& root) {
  const Words top_keys = joined(short_key_names(), {"geometry"});
  const auto check = [&](const Node* table, const Words& own_keys) {
    if (table == nullptr || table->kind != Node::Kind::table) return;
    for (const Node& entry : table->children) {
      if (is_among(entry.key, top_keys) && !is_among(entry.key, own_keys))
        entry.fail("this key belongs at the top of the file, above the first [table]");
    }
  };
  Case setup;
  for (const Key& key : keys_of(setup).children) {
    const Node* node = key.type == Key::Type::table ? root.find(key.name) : nullptr;
    const bool has_entries = node != nullptr && key.entry && !node->children.empty();
    check(has_entries ? &node->children.back() : node, key.names());
  }
  const Node* events = root.find("event");
  if (events != nullptr && !events->children.empty()) check(&events->children.back(), {});
}

void check_not_short(const Node& root) {
  if (root.children.empty())
    root.fail("the case is empty: give a problem, or the tables of a general case");
  for (const char* key : {"case", "model", "sweep", "convergence", "uncertain"}) {
    if (const Node* stray = root.find(key))
      stray->fail("this belongs to a study: run it with `velia study`");
  }
  const Words short_keys = short_key_names();
  root.expect_keys(joined(general_key_names(), short_keys));
  for (const Node& entry : root.children) {
    if (!is_among(entry.key, short_keys)) continue;
    entry.fail(fmt::format(
        "this belongs to a short case, but the key 'problem' is missing: add problem = \"{}\"",
        fmt::join(kProblemNames, "\" or \"")));
  }
}

/// Such as "stefan: two fluids in a plane, with heat and phase change".
std::string general_title(const Case& setup, const Node& root) {
  constexpr const char* kPlaces[] = {"in a plane", "about an axis", "in 3D"};
  Words modules;
  for (const Physics& physics : all_physics()) {
    if (physics.is_on(setup)) modules.push_back(lower_case(physics.title));
  }
  const bool has_gas = setup.initial.gas != Case::Initial{}.gas || setup.is_fed();
  return fmt::format("{}: {} {}{}{}", std::filesystem::path(root.where).stem().string(),
                     has_gas ? "two fluids" : "one fluid",
                     kPlaces[static_cast<int>(setup.geometry)], modules.empty() ? "" : ", with ",
                     fmt::join(modules, " and "));
}

Problem read_short_problem(const Node& root) {
  const auto chosen = static_cast<ProblemKind>(root.require("problem").choice(kProblemNames));
  root.expect_keys(joined(general_key_names(), key_names_of(chosen)));
  const bool seeks = seeks_steady_state(root);
  Problem problem = expand(root, chosen, seeks);
  check_case(problem.setup, root);
  problem.from_other_start = [=] { return expand(root, chosen, !seeks); };
  return problem;
}

}  // namespace

Problem read_problem(const Node& root) {
  check_misplaced_keys(root);
  Problem problem;
  if (root.find("problem") != nullptr) {
    problem = read_short_problem(root);
  } else {
    check_not_short(root);
    problem.setup = read_general_case(root);
    problem.title = general_title(problem.setup, root);
  }
  problem.caveats = joined(problem.caveats, check_variables(problem.setup, root));
  return problem;
}

std::optional<Units> scales_of(const Problem& problem) {
  return problem.symbols.empty() ? problem.units : Units{1, 1, 1};
}

void watch(const Problem& problem, Simulation& simulation) {
  constexpr int kInterval = 100;
  simulation.referee.gauges = problem.gauges;
  simulation.referee.has_fitted_window = problem.is_short;
  if (simulation.setup().refines()) {
    track_errors(problem, simulation);
    for (const Event& event : problem.events) simulation.add(event);
  }
  if (!problem.diagnose) return;
  simulation.add({"diagnosis", {.every_steps = kInterval}, [&problem](Simulation& run) {
                    look_for_diagnosis(problem, run);
                  }});
}

Results measure_results(const Problem& problem, Simulation& simulation) {
  Results results = common_results(simulation);
  results.units = problem.units;
  if (problem.measure) problem.measure(simulation, results);
  return results;
}

std::optional<Results> results_of_lifetime(const Problem& problem, Simulation& simulation) {
  const std::optional<Settled> life = simulation.progress().history.while_it_lasted();
  if (!life || !problem.measure_by_speed || !simulation.setup().refines()) return std::nullopt;
  Results results;
  results.units = problem.units;
  results.warnings = simulation.progress().warnings;
  results.values = {{"bubble_velocity", life->mean, Dimension::speed},
                    {"volume_drift", simulation.volume_drift()}};
  problem.measure_by_speed(results);
  for (Result& result : results.values) result.error = life->error * std::abs(result.value);
  return results;
}

Results evaluate(const Problem& problem, Simulation& simulation) {
  const std::string diagnosis = problem.diagnose ? problem.diagnose(simulation) : "";
  Results results;
  if (diagnosis.empty()) {
    results = measure_results(problem, simulation);
    const Status status = simulation.status();
    if (simulation.setup().refines() && (status == Status::steady || status == Status::periodic))
      add_errors(problem, simulation, results);
  } else if (std::optional<Results> lifetime = results_of_lifetime(problem, simulation)) {
    results = std::move(*lifetime);
    add_errors(problem, simulation, results);
    results.warnings.push_back(
        fmt::format("this run found no steady answer: after {:.0f} diameters {}. The speed is its "
                    "mean until then",
                    std::abs(results.values.front().value) * time_on_mesh(simulation), diagnosis));
  } else {
    results.units = problem.units;
    results.diagnosis = diagnosis;
    results.values = {{"volume_drift", simulation.volume_drift()}};
    results.warnings = simulation.progress().warnings;
    results.warnings.push_back("this run found no steady answer: " + diagnosis);
  }
  results.symbols = problem.symbols;
  results.warnings.insert(results.warnings.end(), problem.caveats.begin(), problem.caveats.end());
  return results;
}

}  // namespace velia

#include "study/study_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/case/key_reader.h"
#include "io/text_file.h"

namespace velia {
namespace {

using Entries = std::vector<std::pair<std::string, const Node*>>;

// Which tables stand for one key's values. A variable may have the name of one of their entries.

bool is_range(const Node& table) {
  return std::ranges::any_of(table.children, [](const Node& entry) {
    return entry.kind != Node::Kind::table && entry.kind != Node::Kind::list &&
           std::ranges::count(study_keys().at("range"), lower_case(entry.key)) > 0;
  });
}

bool is_distribution(const Node& table) {
  return table.children.empty() || std::ranges::any_of(table.children, [](const Node& entry) {
           return entry.kind != Node::Kind::table;
         });
}

/// TOML nests a dotted key. This undoes that, down to the tables that are one value.
Entries flattened(const Node& table, bool (*is_value)(const Node&),
                  const std::string& prefix = "") {
  Entries entries;
  for (const Node& child : table.table()) {
    if (child.kind != Node::Kind::table || (is_value != nullptr && is_value(child))) {
      entries.emplace_back(prefix + child.key, &child);
      continue;
    }
    for (const auto& entry : flattened(child, is_value, prefix + child.key + "."))
      entries.push_back(entry);
  }
  return entries;
}

std::vector<Node> values_of(const Node& node) {
  if (node.kind != Node::Kind::table) {
    if (node.list().empty()) node.fail("the list is empty");
    return node.children;
  }
  node.expect_keys(study_keys().at("range"));
  const Node* spacing = node.find("spacing");
  const bool is_geometric = spacing != nullptr && spacing->choice(study_keys().at("spacing")) == 1;
  const auto end = [&](const char* key) {
    return is_geometric ? node.require(key).positive() : node.require(key).number();
  };
  const auto last = static_cast<int>(node.require("count").whole(2, kMostRuns)) - 1;
  std::vector<Node> values;
  for (int n = 0; n <= last; ++n) {
    const double share = 1.0 * n / last;
    const double value = is_geometric ? end("from") * std::pow(end("to") / end("from"), share)
                                      : std::lerp(end("from"), end("to"), share);
    // As a person would type it: 0.3, and not 0.30000000000000004.
    values.push_back(number_node(std::stod(fmt::format("{:.12g}", value)), node.where));
  }
  return values;
}

void read_sweep(const Node& table, Study& study) {
  double runs = 1;
  for (const auto& [key, node] : flattened(table, is_range)) {
    study.swept.push_back({key, values_of(*node)});
    runs *= static_cast<double>(study.swept.back().values.size());
  }
  if (study.swept.empty())
    table.fail("give a key and a list of its values, as in Ca = [0.01, 0.05]");
  if (runs > kMostRuns)
    table.fail(fmt::format("this makes {:.3g} runs, and the limit is {}", runs, kMostRuns));
}

void read_convergence(const Node& table, Study& study) {
  constexpr int kFewest = 3;
  constexpr int kMost = 8;
  for (const auto& [key, node] : flattened(table, is_range)) {
    if (table.children.size() > 1 || !study.swept.empty())
      node->fail("give either levels, or one key with its values");
    if (lower_case(key) == "levels") {
      study.levels = static_cast<int>(node->whole(kFewest, kMost));
      continue;
    }
    study.swept.push_back({key, values_of(*node)});
    if (study.swept.back().values.size() < kFewest)
      node->fail("an order takes three values at least");
  }
  if (study.model && study.swept.empty())
    table.fail("a model has no mesh: give the input to refine, with its values");
}

UncertainInput read_input(const std::string& key, const Node& table) {
  constexpr int kMostModes = 100;
  const Words& names = study_keys().at("distribution");
  const std::string& name = names[table.require("distribution").choice(names)];
  Words keys = study_keys().at(name);
  keys.emplace_back("distribution");
  table.expect_keys(keys);
  const auto number = [&](const char* entry) { return table.require(entry).number(); };
  const auto positive = [&](const char* entry) { return table.require(entry).positive(); };
  const bool is_bounded = name == "uniform" || name == "field" || table.find("low") != nullptr ||
                          table.find("high") != nullptr;
  const double low = is_bounded ? number("low") : 0.0;
  const double high = is_bounded ? number("high") : 1.0;
  if (high <= low) table.require("high").fail("this must be above low");
  UncertainInput input{key, table.where};
  if (name == "uniform") input.distribution = Distribution::uniform(low, high);
  if (name == "normal") input.distribution = Distribution::normal(number("mean"), positive("std"));
  if (name == "lognormal")
    input.distribution = Distribution::lognormal(number("mu"), positive("sigma"));
  if (name == "beta")
    input.distribution = Distribution::beta(positive("alpha"), positive("beta"), low, high);
  if (name == "gamma")
    input.distribution = Distribution::gamma(positive("shape"), positive("scale"));
  if (name == "field") {
    input.field = RandomField(low, high, positive("std"), positive("correlation_length"),
                              static_cast<int>(table.require("modes").whole(1, kMostModes)));
    input.field_of = table.require("of").text();
  }
  return input;
}

void read_uncertainty(const Node& root, Study& study) {
  constexpr int kHighestOrder = 50;
  constexpr int kUsualSamples = 1000;
  const Node& table = root.require("uncertain");
  for (const auto& [key, node] : flattened(table, is_distribution))
    study.uncertain.push_back(read_input(key, *node));
  if (study.uncertain.empty()) table.fail("give a key and its distribution");
  if (const Node* node = root.find("method"))
    study.method = static_cast<Method>(node->choice(study_keys().at("method")));
  const Node* order = root.find("order");
  const Node* points = root.find("points");
  if (points != nullptr && study.method != Method::tensor)
    points->fail("this is for the method \"tensor\"");
  if (order != nullptr && study.method == Method::monte_carlo)
    order->fail("Monte Carlo has samples, and no order");
  if (order != nullptr) study.order = static_cast<int>(order->whole(1, kHighestOrder));
  study.points = points != nullptr ? static_cast<int>(points->whole(
                                         order != nullptr ? study.order + 1 : 2, 2 * kHighestOrder))
                                   : study.order + 1;
  if (order == nullptr) study.order = study.points - 1;
  if (study.method == Method::monte_carlo) study.samples = kUsualSamples;
  if (const Node* node = root.find("samples"))
    study.samples = static_cast<int>(node->whole(2, kMostRuns));
  if (const Node* node = root.find("seed")) study.seed = node->whole(0);
}

std::optional<Words> listed_in(const Node* list) {
  if (list == nullptr) return std::nullopt;
  if (list->kind == Node::Kind::text) return Words{list->characters};
  Words names;
  for (const Node& entry : list->list()) names.push_back(entry.text());
  return names;
}

void read_subject(const Node& root, const std::filesystem::path& path, Study& study) {
  const Node* file = root.find("case");
  if ((file == nullptr) == (root.find("model") == nullptr))
    root.fail("a study needs either a case or a model");
  study.base.where = root.where;
  if (file == nullptr) {
    study.model = root.require("model");
    study.title = study.model->text();
  } else if (file->kind == Node::Kind::table) {
    study.base.children = file->children;
    set_paths(study.base);
    const Node* problem = file->find("problem");
    study.title = problem != nullptr ? "a " + problem->text() + " case" : "a case";
  } else {
    const std::string& typed = file->text();
    std::filesystem::path found;
    at_node(*file, [&] { found = path_from(path.parent_path(), typed); });
    study.base = read_document(found);
    study.title = found.filename().string();
  }
  if (const Node* table = root.find("set")) {
    for (const auto& [key, node] : flattened(*table, nullptr)) set_key(study.base, key, *node);
  }
}

}  // namespace

Node number_node(double value, const std::string& where) {
  Node node;
  node.kind = Node::Kind::number;
  node.value = value;
  node.where = where;
  return node;
}

const std::map<std::string, Words>& study_keys() {
  static const std::map<std::string, Words> kKeys{
      {"top",
       {"case", "model", "set", "results", "series", "profiles", "sweep", "convergence",
        "uncertain", "method", "order", "points", "samples", "seed"}},
      {"range", {"from", "to", "count", "spacing"}},
      {"spacing", {"linear", "log"}},
      {"method", {"tensor", "smolyak", "monte-carlo"}},
      {"distribution", {"uniform", "normal", "lognormal", "beta", "gamma", "field"}},
      {"uniform", {"low", "high"}},
      {"normal", {"mean", "std"}},
      {"lognormal", {"mu", "sigma"}},
      {"beta", {"alpha", "beta", "low", "high"}},
      {"gamma", {"shape", "scale"}},
      {"field", {"of", "low", "high", "std", "correlation_length", "modes"}}};
  return kKeys;
}

bool is_study(const Node& root) {
  return root.find("case") != nullptr || root.find("model") != nullptr;
}

Study read_study(const Node& root, const std::filesystem::path& path) {
  if (!is_study(root) && (root.find("problem") != nullptr || root.find("domain") != nullptr))
    root.fail("this is a case, and no study: run it with `velia run`");
  root.expect_keys(study_keys().at("top"));
  Study study;
  study.file = root;
  read_subject(root, path, study);
  const Words tables{"sweep", "convergence", "uncertain"};
  const auto is_there = [&](const std::string& name) { return root.find(name) != nullptr; };
  if (std::ranges::count_if(tables, is_there) != 1)
    root.fail("a study needs one of the tables [sweep], [convergence] and [uncertain]");
  study.kind = static_cast<StudyKind>(std::ranges::find_if(tables, is_there) - tables.begin());
  if (study.kind == StudyKind::sweep) read_sweep(root.require("sweep"), study);
  if (study.kind == StudyKind::convergence) read_convergence(root.require("convergence"), study);
  if (study.kind == StudyKind::uncertainty) read_uncertainty(root, study);
  for (const char* key : {"method", "order", "points", "samples", "seed"}) {
    if (is_there(key) && study.kind != StudyKind::uncertainty)
      root.require(key).fail("this is for a study with [uncertain] inputs");
  }
  study.title =
      Words{"Sweep of ", "Convergence of ", "Uncertainty of "}[static_cast<int>(study.kind)] +
      study.title;
  study.results = listed_in(root.find("results"));
  study.series = listed_in(root.find("series"));
  study.profiles = listed_in(root.find("profiles"));
  return study;
}

}  // namespace velia

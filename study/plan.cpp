#include "study/plan.h"

#include <fmt/format.h>

#include <algorithm>

#include "cases/problems/problem.h"
#include "gpu/errors.h"
#include "io/case/solid_reader.h"
#include "io/case/stl_file.h"
#include "study/names.h"
#include "study/subject.h"

namespace velia {
namespace {

/// The last key varies fastest.
void plan_sweep(const Study& study, Plan& plan) {
  plan.values = {{}};
  for (const SweptKey& swept : study.swept) {
    plan.inputs.push_back(swept.key);
    std::vector<std::vector<Node>> longer;
    for (const std::vector<Node>& run : plan.values) {
      for (const Node& value : swept.values) longer.emplace_back(run).push_back(value);
    }
    plan.values = std::move(longer);
  }
}

/// The case's own mesh, and its halvings.
SweptKey halvings(const Study& study) {
  const Problem problem = read_problem(study.base);
  const Node* mesh = study.base.find("mesh");
  const bool by_count = problem.measure && (mesh == nullptr || mesh->find("finest") == nullptr);
  SweptKey swept{by_count ? "cells_per_diameter" : "mesh.finest", {}};
  for (int level = 0; level < study.levels; ++level) {
    const double finest = std::ldexp(problem.setup.mesh.finest, -level);
    swept.values.push_back(
        number_node(by_count ? problem.diameter / finest : finest, "[convergence]"));
  }
  return swept;
}

/// The cells away from the interface must shrink too, or their error would stay.
void refine_whole_mesh(const Study& study, Plan& plan) {
  std::vector<Case::Mesh> meshes;
  for (std::size_t run = 0; run < plan.values.size(); ++run) {
    const Case setup = read_problem(document_of(study, plan, run)).setup;
    meshes.push_back(setup.mesh);
    plan.spacings.push_back(layout_of(setup).finest_spacing());
  }
  const auto scale = [&](const char* key, double first, int power) {
    if (!std::isfinite(first)) return;
    plan.inputs.emplace_back(key);
    for (std::size_t run = 0; run < meshes.size(); ++run)
      plan.values[run].push_back(number_node(
          first * std::pow(meshes[run].finest / meshes.front().finest, power), "[convergence]"));
  };
  scale("mesh.velocity_error", meshes.front().velocity_error, 2);
  // Rounding must not put it below the finest.
  scale("mesh.coarsest", meshes.front().coarsest * (1 + kSizeRounding), 1);
}

void plan_convergence(const Study& study, Plan& plan) {
  SweptKey swept = study.swept.empty() ? halvings(study) : study.swept.front();
  const bool is_size = lower_case(swept.key) == "mesh.finest";
  const bool is_mesh = is_size || lower_case(swept.key) == "cells_per_diameter";
  if (is_mesh)
    std::ranges::sort(swept.values, [&](const Node& a, const Node& b) {
      return is_size ? a.value > b.value : a.value < b.value;
    });
  plan.inputs = {swept.key};
  const bool is_count = swept.values.back().value > swept.values.front().value;
  for (const Node& value : swept.values) {
    plan.values.push_back({value});
    if (!is_mesh) plan.spacings.push_back(is_count ? 1 / value.positive() : value.positive());
  }
  if (is_mesh) refine_whole_mesh(study, plan);
  for (std::size_t run = 1; run < plan.spacings.size(); ++run) {
    if (plan.spacings[run] >= plan.spacings[run - 1])
      swept.values[run].fail("each value must be finer than the one before it");
  }
}

void plan_uncertainty(const Study& study, Plan& plan) {
  for (int group = 0; group < std::ssize(study.uncertain); ++group) {
    const UncertainInput& input = study.uncertain[group];
    for (int mode = 0; mode < (input.field ? input.field->modes() : 1); ++mode) {
      plan.inputs.push_back(input.field ? fmt::format("{}_{}", input.key, mode + 1) : input.key);
      plan.distributions.push_back(input.distribution);
      plan.groups.push_back(group);
    }
  }
  std::vector<Germs> runs = draw_samples(plan.distributions, study.samples, study.seed);
  if (study.method != Method::monte_carlo) {
    const Chaos& chaos = plan.chaos.emplace(
        plan.distributions, study.method == Method::tensor ? Grid::tensor : Grid::smolyak,
        study.order, study.points);
    runs.insert(runs.begin(), chaos.nodes().begin(), chaos.nodes().end());
  }
  for (const Germs& germs : runs) {
    std::vector<Node>& values = plan.values.emplace_back();
    for (std::size_t input = 0; input < germs.size(); ++input)
      values.push_back(number_node(plan.distributions[input].value_at(germs[input]),
                                   study.uncertain[plan.groups[input]].where));
  }
}

/// Returns whether the name was in any text.
bool replace_name(Node& node, const std::string& name, const std::string& formula) {
  bool found = false;
  for (Node& child : node.children) found = replace_name(child, name, formula) || found;
  const std::string& text = node.characters;
  const auto is_part = [&](std::size_t at) {
    return at < text.size() &&
           (std::isalnum(static_cast<unsigned char>(text[at])) != 0 || text[at] == '_');
  };
  for (std::size_t at = text.find(name); at != std::string::npos; at = text.find(name, at + 1)) {
    if (is_part(at - 1) || is_part(at + name.size())) continue;
    node.characters.replace(at, name.size(), formula);
    at += formula.size() - 1;
    found = true;
  }
  return found;
}

/// Fowler, Noll and Vo's hash, which is the same on every machine.
std::string digest_of(const std::string& text) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char letter : text) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3;
  return fmt::format("{:016x}", hash);
}

/// One impossible value is a run that fails. But a fault in all that are tried is the file's.
void check_some_run(const Study& study, const Plan& plan) {
  constexpr std::size_t kTried = 20;
  const std::size_t count = plan.values.size();
  std::string first_error;
  for (std::size_t n = 0; n < std::min(count, kTried); ++n) {
    try {
      check_subject(study,
                    document_of(study, plan, count <= kTried ? n : n * (count - 1) / (kTried - 1)));
      return;
    } catch (const InputError& error) {
      if (first_error.empty()) first_error = error.what();
    }
  }
  throw InputError(first_error);
}

}  // namespace

Node document_of(const Study& study, const Plan& plan, std::size_t run) {
  Node document = study.base;
  const std::vector<Node>& values = plan.values[run];
  for (std::size_t input = 0; input < values.size();) {
    const UncertainInput* uncertain =
        plan.groups.empty() ? nullptr : &study.uncertain[plan.groups[input]];
    if (uncertain == nullptr || !uncertain->field) {
      set_key(document, plan.inputs[input], values[input]);
      ++input;
      continue;
    }
    Germs germs(uncertain->field->modes());
    for (double& germ : germs) germ = values[input++].value;
    if (uncertain->key.empty() ||
        !replace_name(document, uncertain->key,
                      uncertain->field->formula(germs, uncertain->field_of)))
      throw InputError(fmt::format("{}: no expression of the case reads the field '{}'",
                                   uncertain->where, uncertain->key));
  }
  return document;
}

Plan plan_runs(const Study& study) {
  Plan plan;
  if (study.kind == StudyKind::sweep) plan_sweep(study, plan);
  if (study.kind == StudyKind::convergence) plan_convergence(study, plan);
  if (study.kind == StudyKind::uncertainty) plan_uncertainty(study, plan);
  check_some_run(study, plan);
  check_names(study, plan);
  const std::string subject = study.model ? to_toml(*study.model) : "";
  std::map<std::filesystem::path, std::string> checksums;
  for (std::size_t run = 0; run < plan.values.size(); ++run) {
    const Node document = document_of(study, plan, run);
    std::string inputs = subject + to_toml(document);
    for (const std::filesystem::path& file : solid_files_of(document)) {
      if (!checksums.contains(file)) checksums[file] = checksum_of(read_stl_bytes(file));
      inputs += checksums[file];
    }
    plan.names.push_back(digest_of(inputs));
  }
  return plan;
}

}  // namespace velia

// A study file: what to run, and what to vary. docs/studies.md describes each key.
#pragma once

#include <map>
#include <optional>

#include "io/case/toml.h"
#include "models/uq/distribution.h"
#include "models/uq/random_field.h"

namespace velia {

enum class StudyKind { sweep, convergence, uncertainty };
enum class Method { tensor, smolyak, monte_carlo };

inline constexpr std::size_t kMostRuns = 100000;

struct SweptKey {
  std::string key;
  std::vector<Node> values;
};

struct UncertainInput {
  std::string key;  ///< Or the name by which the case's expressions read a field.
  std::string where;
  Distribution distribution = Distribution::normal(0, 1);
  std::optional<RandomField> field = {};
  std::string field_of = {};  ///< The expression along which the field varies.
};

struct Study {
  std::string title;
  Node file;                  ///< For messages.
  std::optional<Node> model;  ///< Its name, unless a case is studied.
  Node base;                  ///< The case, or the model's inputs, with the study's fixed settings.

  StudyKind kind = StudyKind::sweep;
  std::vector<SweptKey> swept;  ///< For convergence, the one key that is refined, if it is given.
  int levels = 3;

  std::vector<UncertainInput> uncertain;
  Method method = Method::tensor;
  int order = 4;
  int points = 0;
  int samples = 0;
  std::uint64_t seed = 1;

  // Where a list is not given, the study takes what the runs have.
  std::optional<std::vector<std::string>> results;
  std::optional<std::vector<std::string>> series;
  std::optional<std::vector<std::string>> profiles;
};

/// Whether a document is meant as a study, and not as a case.
bool is_study(const Node& root);

/// `root` is the document of the file at `path`. Throws InputError with the place and cause.
Study read_study(const Node& root, const std::filesystem::path& path);

/// By kind of table, and by distribution.
const std::map<std::string, std::vector<std::string>>& study_keys();

Node number_node(double value, const std::string& where);

}  // namespace velia

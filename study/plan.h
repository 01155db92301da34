// The runs that a study asks for.
#pragma once

#include "models/uq/chaos.h"
#include "study/study_file.h"

namespace velia {

struct Plan {
  std::vector<std::string> inputs;        ///< Keys, and the modes of fields.
  std::vector<std::vector<Node>> values;  ///< Of the inputs, for each run.
  std::vector<std::string> names;         ///< For each run, a digest of all that defines it.

  std::vector<double> spacings;  ///< For convergence, falling.

  std::vector<Distribution> distributions;  ///< Of the inputs.
  std::vector<int> groups;                  ///< The study's uncertain input that each belongs to.
  /// Its nodes are the first runs, and the others are samples.
  std::optional<Chaos> chaos;
};

/// Throws InputError if no run of the study could begin, or give what it asks for.
Plan plan_runs(const Study& study);

/// The case, or the model's inputs, of one run.
Node document_of(const Study& study, const Plan& plan, std::size_t run);

}  // namespace velia

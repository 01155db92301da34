// A case file made ready to run: a general case, and for a short one the results that it asks for.
#pragma once

#include <functional>

#include "core/results.h"
#include "core/simulation.h"
#include "io/document.h"

namespace velia {

struct Problem {
  std::string title = "General case";
  Case setup;
  double diameter = 1;  ///< What `cells_per_diameter` counts across.
  std::optional<Units> units;
  std::vector<std::string> caveats;  ///< Warnings that come with the set-up.
  /// Says why this run will find no steady answer, or nothing. It is asked every few steps.
  std::function<std::string(Simulation&)> diagnose;
  /// Adds the problem's own results.
  std::function<void(Simulation&, Results&)> measure;
};

/// Throws InputError, with the place and cause, for an unknown key or an impossible value.
Problem read_problem(const Node& root);

/// Adds the event that looks for a diagnosis, and ends a run that waits for a steady state in vain.
void watch(const Problem& problem, Simulation& simulation);

Results evaluate(const Problem& problem, Simulation& simulation);

/// The top-level keys of each short case, besides those of a general one.
const std::map<std::string, std::vector<std::string>>& problem_keys();

}  // namespace velia

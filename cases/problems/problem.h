// A case file made ready to run: a general case, and for a short one the results that it asks for.
#pragma once

#include <functional>

#include "core/run/simulation.h"
#include "io/case/toml.h"
#include "models/results.h"

namespace velia {

struct Problem {
  std::string title;
  Case setup;
  bool is_short = false;
  double diameter = 1;  ///< What `cells_per_diameter` counts across.
  std::optional<Units> units;
  decltype(Results::symbols) symbols;
  std::vector<std::string> caveats;  ///< Warnings that come with the set-up.
  /// Says why this run will find no steady answer, or nothing. It is asked every few steps.
  std::function<std::string(Simulation&)> diagnose;
  /// Adds the problem's own results.
  std::function<void(Simulation&, Results&)> measure;
  // All the names that it may give, so that a study can be checked before it runs.
  Words own_results;
  Words profile_columns;

  // For the search for a steady answer.
  double roughest = 0;  ///< The largest cells that may still hold the flow.
  bool chose_mesh =
      false;  ///< The mesh is a default, and may give way to one that has an error bar.
  decltype(Referee::gauges) gauges;
  std::vector<Event> events;  ///< Which shorten the way.
  /// The share by which the ends of the domain, or a model in the set-up, may change the answer.
  std::function<double(Simulation&, double speed)> error_of_setup;
  /// If a bubble that breaks up in the end is to have a mean speed: adds what follows from that.
  std::function<void(Results&)> measure_by_speed;
  /// The same short case from its other start: near the answer if this is at rest, or the reverse.
  /// A checkpoint may be of either.
  std::function<Problem()> from_other_start;
};

/// Throws InputError, with the place and cause, for an unknown key or an impossible value.
Problem read_problem(const Node& root);

/// What turns its numbers into SI, if that is known.
std::optional<Units> scales_of(const Problem& problem);

/// Adds the events that look for a diagnosis and track the errors. `problem` must outlive the run.
void watch(const Problem& problem, Simulation& simulation);

/// As they stand, with neither a diagnosis nor errors.
Results measure_results(const Problem& problem, Simulation& simulation);

/// The mean speed of a bubble that has broken up, if the problem takes one and it lasted.
std::optional<Results> results_of_lifetime(const Problem& problem, Simulation& simulation);

Results evaluate(const Problem& problem, Simulation& simulation);

}  // namespace velia

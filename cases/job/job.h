// One case, run into one folder.
#pragma once

#include "cases/job/progress_line.h"
#include "cases/problems/problem.h"
#include "io/output/summary.h"

namespace velia {

struct JobOptions {
  std::filesystem::path folder;
  Device device;
  bool force = false;
  bool resume = false;
  bool quiet = false;
  bool profile = false;
  ProgressDisplay progress = on_standard_error();  ///< Unless it is quiet.
  /// Asked after each step. If it says so, the run stops with a checkpoint.
  std::function<bool()> interrupted;
  /// Adds the caller's own events.
  std::function<void(Simulation&)> prepare;
};

/// The general case, under comments on its units and size.
std::string describe(const Problem& problem);

/// A run that fails gives a summary that says so. Throws InputError if it cannot begin, and
/// passes on what a caller's event throws.
Summary run_job(const Problem& problem, const JobOptions& options);

}  // namespace velia

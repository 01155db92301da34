// A study from its start to its findings, for any front end.
#pragma once

#include "study/ledger.h"
#include "study/workers.h"

namespace velia {

struct StudyRequest {
  LedgerOptions ledger;
  WorkerOptions workers;
  /// Asked on every thread. If it says so, each run stops with a checkpoint.
  std::function<bool()> interrupted;
};

struct StudyEnding {
  std::optional<Findings> findings;  ///< Only the first rank has them.
  bool is_interrupted = false;
  std::vector<std::string> device_failures;
};

/// Sets the shard from "I/N". Both 0 to N - 1 and 1 to N cover all runs.
void read_shard(const std::string& text, LedgerOptions& options);

/// Throws InputError if it cannot begin. A run that fails is among the findings.
StudyEnding conduct_study(const Study& study, StudyRequest request, Ranks& ranks);

/// Its runs and what they vary, once all that can be checked without a run has been.
std::string describe(const Study& study);

}  // namespace velia

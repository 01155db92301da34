// velia study
#include <fmt/format.h>

#include <algorithm>

#include "app/commands.h"
#include "app/interruption.h"
#include "study/conduct.h"

namespace velia {
namespace {

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) say("warning: " + warning);
}

void print_findings(const Findings& findings) {
  constexpr int kDigits = 6;
  print_warnings(findings.warnings);
  const auto rows = findings.kind == StudyKind::sweep ? table_of_runs(findings, kDigits)
                                                      : table_of_results(findings);
  fmt::print("{}", in_columns(rows));
}

int conclude(const StudyEnding& ending) {
  print_warnings(ending.device_failures);
  if (!ending.findings) return exit_status::kFinished;
  const Findings& findings = *ending.findings;
  if (ending.is_interrupted) {
    say("Stopped early: add --resume to go on.");
    return exit_status::kInterrupted;
  }
  if (findings.status == "incomplete") {
    say("This shard has ended. The last one to end writes the results.");
    return exit_status::kFinished;
  }
  print_findings(findings);
  const bool withholds = std::ranges::any_of(
      findings.results, [](const ResultFinding& result) { return !result.withheld.empty(); });
  return findings.status == "failed" || withholds ? exit_status::kFailed : exit_status::kFinished;
}

}  // namespace

int study_command(StudyOptions options) {
  Ranks ranks(!options.shard.empty());
  if (!options.shard.empty()) read_shard(options.shard, options.ledger);
  if (options.ledger.folder.empty()) options.ledger.folder = options.input.usual_folder();
  const StudyRequest request{options.ledger,
                             {options.device.request, options.device.threads, options.jobs},
                             watch_for_interruption(options.max_wall)};
  return conclude(
      conduct_study(read_study(options.input.read(), options.input.path), request, ranks));
}

}  // namespace velia

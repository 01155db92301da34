// velia study
#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "app/commands.h"
#include "app/interruption.h"
#include "gpu/errors.h"
#include "study/ledger.h"
#include "study/workers.h"

namespace velia {
namespace {

/// Both 0 to N - 1 and 1 to N cover all runs.
void read_shard(const std::string& text, LedgerOptions& options) {
  std::istringstream stream(text);
  char slash = 0;
  stream >> options.shard >> slash >> options.shards;
  if (!stream || !stream.eof() || slash != '/' || options.shards < 1 || options.shard < 0 ||
      options.shard > options.shards)
    throw InputError(
        fmt::format("--shard {}: write I/N, with I from 1 to N, or from 0 to N - 1", text));
  options.shard %= options.shards;
  if (options.force && options.shards > 1)
    throw InputError("--force would remove the other shards' runs: choose another folder with -o");
}

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) fmt::print(stderr, "warning: {}\n", warning);
}

void print_findings(const Findings& findings) {
  constexpr int kDigits = 6;
  print_warnings(findings.warnings);
  const auto rows = findings.kind == StudyKind::sweep ? table_of_runs(findings, kDigits)
                                                      : table_of_results(findings);
  std::vector<std::size_t> widths(rows.front().size());
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column)
      widths[column] = std::max(widths[column], row[column].size());
  }
  for (const std::vector<std::string>& row : rows) {
    std::string line;
    for (std::size_t column = 0; column < row.size(); ++column)
      line += fmt::format("{:<{}}  ", row[column], widths[column]);
    fmt::print("{}\n", line.substr(0, line.find_last_not_of(' ') + 1));
  }
}

int conclude(Ledger& ledger) {
  const Findings findings = ledger.publish();
  if (!ledger.has_done_its_share()) {
    fmt::print(stderr, "Stopped early: add --resume to go on.\n");
    return exit_status::kInterrupted;
  }
  if (findings.status == "incomplete") {
    fmt::print(stderr, "This shard has ended. The last one to end writes the results.\n");
    return exit_status::kFinished;
  }
  print_findings(findings);
  const bool withholds = std::ranges::any_of(
      findings.results, [](const ResultFinding& result) { return !result.withheld.empty(); });
  return findings.status == "failed" || withholds ? exit_status::kFailed : exit_status::kFinished;
}

}  // namespace

int study_command(StudyOptions options) {
  Ranks ranks;
  if (!options.shard.empty()) read_shard(options.shard, options.ledger);
  if (options.ledger.folder.empty()) options.ledger.folder = options.input.usual_folder();
  JobOptions job;
  job.interrupted = watch_for_interruption(options.max_wall);
  job.folder = options.ledger.folder / "runs";
  job.resume = job.force = job.quiet = true;
  const Study study = read_study(options.input.read(), options.input.path);
  const Plan plan = plan_runs(study);
  const WorkerOptions wanted{study.model ? "cpu" : options.device.request, options.device.threads,
                             options.jobs};
  Workers workers = workers_for(wanted, ranks, plan.names.size());
  if (!ranks.is_first()) {
    print_warnings(work_through(
        study, plan, workers, job, [&](const std::string& line) { return ranks.ask(line); },
        [] {}));
    ranks.leave();
    return exit_status::kFinished;
  }
  Ledger ledger(study, plan, options.ledger);
  workers = workers_for(wanted, ranks, ledger.runs_to_do());
  if (!options.ledger.quiet) {
    fmt::print(stderr, "{}: {} runs, {} to do, {} at a time on {}\nOutput: {}\n", study.title,
               plan.names.size(), ledger.runs_to_do(), workers.count, workers.description(),
               options.ledger.folder.string());
  }
  const Exchange exchange = [&](const std::string& line) { return ledger.exchange(line); };
  print_warnings(work_through(study, plan, workers, job, exchange, [&] { ranks.serve(exchange); }));
  return conclude(ledger);
}

}  // namespace velia

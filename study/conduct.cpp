#include "study/conduct.h"

#include <fmt/format.h>

#include <sstream>

#include "gpu/errors.h"

namespace velia {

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

StudyEnding conduct_study(const Study& study, StudyRequest request, Ranks& ranks) {
  JobOptions job;
  job.interrupted = request.interrupted;
  job.folder = request.ledger.folder / "runs";
  job.resume = job.force = job.quiet = true;
  const Plan plan = plan_runs(study);
  if (study.model) request.workers.device = "cpu";
  Workers workers = workers_for(request.workers, ranks, plan.names.size());
  StudyEnding ending;
  if (!ranks.is_first()) {
    const Exchange ask = [&](const std::string& line) { return ranks.ask(line); };
    ending.device_failures = work_through(study, plan, workers, job, ask, [] {});
    ranks.leave();
    return ending;
  }
  Ledger ledger(study, plan, request.ledger);
  workers = workers_for(request.workers, ranks, ledger.runs_to_do());
  if (!request.ledger.quiet) {
    request.ledger.show(fmt::format("{}: {} runs, {} to do, {} at a time on {}", study.title,
                                    plan.names.size(), ledger.runs_to_do(), workers.count,
                                    workers.description()));
    request.ledger.show("Output: " + request.ledger.folder.string());
  }
  const Exchange exchange = [&](const std::string& line) { return ledger.exchange(line); };
  ending.device_failures =
      work_through(study, plan, workers, job, exchange, [&] { ranks.serve(exchange); });
  ending.findings = ledger.publish();
  ending.is_interrupted = !ledger.has_done_its_share();
  return ending;
}

std::string describe(const Study& study) {
  constexpr std::size_t kMostListed = 50;
  constexpr int kDigits = 6;
  const Plan plan = plan_runs(study);
  std::vector<Words> rows = table_of_runs(analyse(study, plan, {}), kDigits);
  rows.resize(std::min(rows.size(), kMostListed + 1));
  for (Words& row : rows) row.resize(1 + plan.inputs.size());
  return fmt::format("{}: {} runs\n{}{}", study.title, plan.names.size(), in_columns(rows),
                     plan.names.size() > kMostListed ? "...\n" : "");
}

}  // namespace velia

// velia study
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <future>

#include "app/commands.h"
#include "app/interruption.h"
#include "gpu/errors.h"
#include "study/ledger.h"
#include "study/ranks.h"
#include "study/subject.h"

namespace velia {
namespace {

struct StudyOptions {
  CaseOptions input;
  DeviceOptions device;
  LedgerOptions ledger;
  std::string shard;
  std::string max_wall;
  int jobs = 0;
};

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

/// A device for each run at a time.
std::vector<Device> workers_for(const StudyOptions& options, bool may_use_gpu, const Ranks& ranks,
                                std::size_t runs) {
  // One small run leaves most of a GPU idle.
  constexpr int kRunsPerGpu = 4;
  const Device chosen = choose_device(may_use_gpu ? options.device.request : "cpu");
  const bool on_cpu = chosen.kind == DeviceKind::cpu;
  const bool on_all_gpus = !on_cpu && !options.device.request.starts_with("cuda:");
  const std::vector<Device> devices = on_all_gpus ? survey_gpus().gpus : std::vector{chosen};
  const int cores =
      std::clamp(static_cast<int>(std::thread::hardware_concurrency()) / ranks.local_size(), 1,
                 cpu_device().threads);
  const int room = on_cpu ? cores / std::max(options.device.threads, 1)
                          : kRunsPerGpu * static_cast<int>(devices.size()) / ranks.local_size();
  const int jobs =
      std::clamp(options.jobs > 0 ? options.jobs : room, 1, std::max(static_cast<int>(runs), 1));
  std::vector<Device> workers;
  for (int job = 0; job < jobs; ++job) {
    Device& device =
        workers.emplace_back(devices[(ranks.local_rank() * jobs + job) % devices.size()]);
    if (on_cpu)
      device.threads =
          options.device.threads > 0 ? options.device.threads : std::max(cores / jobs, 1);
  }
  return workers;
}

/// Runs what `exchange` hands out, on each worker, while this thread does `meanwhile`.
void work_through(const Study& study, const Plan& plan, const std::vector<Device>& workers,
                  const JobOptions& common, const Exchange& exchange,
                  const std::function<void()>& meanwhile) {
  const auto work = [&](const Device& device) {
    JobOptions job = common;
    job.device = device;
    for (int run = exchange(""); run >= 0 && !job.interrupted();) {
      job.folder = common.folder / plan.names[run];
      run = exchange(to_line(run_subject(study, document_of(study, plan, run), job)));
    }
  };
  std::vector<std::future<void>> working;
  working.reserve(workers.size());
  for (const Device& device : workers)
    working.push_back(std::async(std::launch::async, work, device));
  meanwhile();
  for (std::future<void>& each : working) each.get();
}

void print_findings(const Findings& findings) {
  constexpr int kDigits = 6;
  for (const std::string& warning : findings.warnings) fmt::print(stderr, "warning: {}\n", warning);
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

int study(StudyOptions options) {
  Ranks ranks;
  if (!options.shard.empty()) read_shard(options.shard, options.ledger);
  if (options.ledger.folder.empty()) options.ledger.folder = options.input.usual_folder();
  JobOptions job;
  job.interrupted = watch_for_interruption(options.max_wall);
  job.folder = options.ledger.folder / "runs";
  job.resume = job.force = job.quiet = true;
  const Study study = read_study(options.input.read(), options.input.path);
  const Plan plan = plan_runs(study);
  std::vector<Device> workers = workers_for(options, !study.model, ranks, plan.names.size());
  if (!ranks.is_first()) {
    work_through(
        study, plan, workers, job, [&](const std::string& line) { return ranks.ask(line); }, [] {});
    ranks.leave();
    return exit_status::kFinished;
  }
  Ledger ledger(study, plan, options.ledger);
  workers = workers_for(options, !study.model, ranks, ledger.runs_to_do());
  if (!options.ledger.quiet) {
    fmt::print(stderr, "{}: {} runs, {} to do, {} at a time on {}\nOutput: {}\n", study.title,
               plan.names.size(), ledger.runs_to_do(), workers.size(), workers.front().name,
               options.ledger.folder.string());
  }
  const Exchange exchange = [&](const std::string& line) { return ledger.exchange(line); };
  work_through(study, plan, workers, job, exchange, [&] { ranks.serve(exchange); });
  return conclude(ledger);
}

}  // namespace

void add_study(CLI::App& program, int& status) {
  constexpr int kMostJobs = 1024;
  const auto options = std::make_shared<StudyOptions>();
  CLI::App& command =
      *program.add_subcommand("study", "Run a sweep, a convergence study or an uncertainty study");
  options->input.add_to(command, "STUDY");
  options->device.add_to(command);
  command
      .add_option("-o,--output", options->ledger.folder, "The output folder (default: STUDY.out)")
      ->type_name("DIR");
  command
      .add_option("--jobs", options->jobs, "Runs at a time (default: one a core, or four a GPU)")
      ->check(CLI::Range(1, kMostJobs));
  command.add_option("--shard", options->shard, "Take every Nth run, from the Ith")
      ->type_name("I/N");
  command.add_flag("--resume", options->ledger.resume,
                   "Go on, without repeating a run that has finished");
  command.add_flag("--force", options->ledger.force, "Replace the output of an earlier study");
  command.add_option("--max-wall", options->max_wall, "Stop with checkpoints after this long")
      ->type_name("TIME");
  command.add_flag("--quiet", options->ledger.quiet, "Show no progress");
  command.callback([options, &status] { status = study(*options); });
}

}  // namespace velia

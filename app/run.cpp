// velia run
#include <fmt/format.h>

#include "app/commands.h"
#include "app/interruption.h"
#include "cases/job/device_choice.h"
#include "cases/job/job.h"
#include "cases/job/shared_run.h"
#include "gpu/mpi_network.h"

namespace velia {
namespace {

void print_profile(const Summary& summary) {
  double total = 0;
  for (const auto& entry : summary.profile) total += entry.second;
  for (const auto& [phase, seconds] : summary.profile)
    fmt::print("{:<21} {:8.3f} s {:5.1f}%\n", phase, seconds, 100 * seconds / total);
}

void print_results(const Summary& summary) {
  const Results& results = summary.results;
  constexpr std::size_t kLeastWidth = 21;
  constexpr std::size_t kValueWidth = 13;
  std::size_t width = kLeastWidth;
  for (const Result& result : results.values) width = std::max(width, result.name.size());
  fmt::print("{:<{}} {} at time {:.6g}, after {} steps in {:.1f} s\n", "status", width,
             name_of(summary.status), summary.time, summary.steps, summary.wall_seconds);
  if (const std::optional<RankCosts>& costs = summary.rank_costs) {
    fmt::print(
        "{:<{}} {}, with {:.0f} messages and {:.3g} MB a step, and an imbalance of {:.0f}%\n",
        "ranks", width, summary.ranks, costs->step.messages, costs->step.message_bytes / 1e6,
        100 * costs->imbalance);
  }
  if (!results.diagnosis.empty()) fmt::print("{:<{}} {}\n", "diagnosis", width, results.diagnosis);
  for (const Result& result : results.values) {
    std::string line = fmt::format("{:<{}} {}", result.name, width, results.text_of(result, 6));
    if (!results.in_si(result).empty()) line += " = " + results.in_si(result);
    for (const Comparison& comparison : results.comparisons) {
      if (comparison.result == result.name)
        line = fmt::format("{:<{}}  ({}: {:.5g})", line, width + kValueWidth, comparison.source,
                           comparison.value);
    }
    fmt::print("{}\n", line);
  }
}

Summary run_case(RunOptions options, const Communicator& ranks) {
  options.job.interrupted = watch_for_interruption(options.max_wall);
  const Problem problem = read_problem(options.input.read());
  JobOptions& job = options.job;
  job.device = device_for(problem.setup, options.device.request, options.device.threads, ranks);
  if (!job.quiet && ranks.is_first()) {
    say(fmt::format("{}\nDevice: {}: {}\nOutput: {}", problem.title, description_of(job.device),
                    job.device.reason, job.folder.string()));
  }
  return run_job(problem, job);
}

int status_of(const Summary& summary) {
  if (summary.status == Status::failed) return exit_status::kFailed;
  return summary.interrupted ? exit_status::kInterrupted : exit_status::kFinished;
}

void report(const Summary& summary) {
  for (const std::string& warning : summary.results.warnings) say("warning: " + warning);
  if (summary.status == Status::failed) return say("error: " + summary.error);
  print_results(summary);
  print_profile(summary);
  if (summary.interrupted) say("Stopped early, with a checkpoint: add --resume to go on.");
}

}  // namespace

int run_command(RunOptions options) {
  if (options.job.folder.empty()) options.job.folder = options.input.usual_folder();
  if (is_one_of_several() && !has_mpi())
    say("warning: this program was built without MPI, so each process runs alone");
  const Communicator ranks = has_mpi() ? ranks_for(options.job.folder) : Communicator();
  return with_one_voice(ranks, [&] {
    const Summary summary = run_case(options, ranks);
    if (ranks.is_first()) report(summary);
    return status_of(summary);
  });
}

}  // namespace velia

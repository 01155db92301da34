// velia run
#include <fmt/format.h>

#include "app/commands.h"
#include "app/interruption.h"
#include "cases/job/device_choice.h"
#include "cases/job/job.h"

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

}  // namespace

int run_command(RunOptions options) {
  options.job.interrupted = watch_for_interruption(options.max_wall);
  const Problem problem = read_problem(options.input.read());
  JobOptions& job = options.job;
  job.device = device_for(problem.setup, options.device.request, options.device.threads);
  if (job.folder.empty()) job.folder = options.input.usual_folder();
  if (!job.quiet) {
    const Device& device = job.device;
    const std::string threads =
        device.kind == DeviceKind::cpu
            ? fmt::format(", {} thread{}", device.threads, device.threads > 1 ? "s" : "")
            : "";
    say(fmt::format("{}\nDevice: {} ({}{}): {}\nOutput: {}", problem.title, device.label(),
                    device.name, threads, device.reason, job.folder.string()));
  }
  const Summary summary = run_job(problem, job);
  for (const std::string& warning : summary.results.warnings) say("warning: " + warning);
  if (summary.status == Status::failed) {
    say("error: " + summary.error);
    return exit_status::kFailed;
  }
  print_results(summary);
  print_profile(summary);
  if (!summary.interrupted) return exit_status::kFinished;
  say("Stopped early, with a checkpoint: add --resume to go on.");
  return exit_status::kInterrupted;
}

}  // namespace velia

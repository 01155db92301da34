// velia run
#include <fmt/format.h>

#include "app/commands.h"
#include "app/job.h"

namespace velia {
namespace {

struct RunOptions {
  CaseOptions input;
  DeviceOptions device;
  JobOptions job;
};

void print_results(const Summary& summary) {
  static const std::map<Dimension, const char*> kSymbols{{Dimension::length, "m"},
                                                         {Dimension::speed, "m/s"},
                                                         {Dimension::time, "s"},
                                                         {Dimension::pressure, "Pa"}};
  const Results& results = summary.results;
  fmt::print("{:<22}{} at time {:.6g}, after {} steps in {:.1f} s\n", "status",
             name_of(summary.status), summary.time, summary.steps, summary.wall_seconds);
  if (!results.diagnosis.empty()) fmt::print("{:<22}{}\n", "diagnosis", results.diagnosis);
  for (const Result& result : results.values) {
    std::string line = fmt::format("{:<22}{:.6g}", result.name, result.value);
    if (results.units && result.dimension != Dimension::none) {
      line += fmt::format(" = {:.6g} {}", result.value * results.units->of(result.dimension),
                          kSymbols.at(result.dimension));
    }
    for (const Comparison& comparison : results.comparisons) {
      if (comparison.result == result.name)
        line = fmt::format("{:<34}  ({}: {:.5g})", line, comparison.source, comparison.value);
    }
    fmt::print("{}\n", line);
  }
}

int run(RunOptions options) {
  const Problem problem = read_problem(options.input.read());
  JobOptions& job = options.job;
  job.device = choose_device(options.device.request, options.device.threads);
  if (job.folder.empty())
    job.folder = std::filesystem::path(options.input.path).stem().string() + ".out";
  if (!job.quiet) {
    const Device& device = job.device;
    const std::string threads =
        device.kind == DeviceKind::cpu
            ? fmt::format(", {} thread{}", device.threads, device.threads > 1 ? "s" : "")
            : "";
    fmt::print(stderr, "{}\nDevice: {} ({}{}): {}\nOutput: {}\n", problem.title, device.label(),
               device.name, threads, device.reason, job.folder.string());
  }
  const Summary summary = run_job(problem, job);
  for (const std::string& warning : summary.results.warnings)
    fmt::print(stderr, "warning: {}\n", warning);
  if (summary.status == Status::failed) {
    fmt::print(stderr, "error: {}\n", summary.error);
    return exit_status::kFailed;
  }
  print_results(summary);
  return exit_status::kFinished;
}

}  // namespace

void add_run(CLI::App& program, int& status) {
  const auto options = std::make_shared<RunOptions>();
  CLI::App& command = *program.add_subcommand("run", "Run a case");
  options->input.add_to(command);
  options->device.add_to(command);
  command.add_option("-o,--output", options->job.folder, "The output folder (default: CASE.out)")
      ->type_name("DIR");
  command.add_flag("--force", options->job.force, "Replace the output of an earlier run");
  command.add_flag("--quiet", options->job.quiet, "Show no progress");
  command.callback([options, &status] { status = run(*options); });
}

}  // namespace velia

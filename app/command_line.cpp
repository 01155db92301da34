// The command line. CLI11 is slow to compile, so only this file knows it.
#include "app/command_line.h"

#include <CLI/CLI.hpp>
#include <cstring>

#include "app/commands.h"
#include "cases/job/shared_run.h"
#include "gpu/errors.h"

namespace velia {

Node CaseOptions::read() const {
  Node root = read_document(path);
  for (const std::string& assignment : overrides) override_key(root, assignment);
  return root;
}

std::string CaseOptions::usual_folder() const {
  return std::filesystem::path(path).stem().string() + ".out";
}

namespace {

void add_options(CLI::App& command, CaseOptions& options, const std::string& kind = "CASE") {
  command.add_option(kind, options.path, "The " + lower_case(kind) + " file (TOML)")->required();
  command.add_option("--set", options.overrides, "Override a key, as in time.end=2")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
}

void add_options(CLI::App& command, DeviceOptions& options) {
  constexpr int kMostThreads = 1024;
  command.add_option("--device", options.request, "auto, cpu, cuda or cuda:N");
  command.add_option("--threads", options.threads, "CPU threads (default: one for each core)")
      ->check(CLI::Range(1, kMostThreads));
}

void add_options(CLI::App& command, RunOptions& options) {
  add_options(command, options.input);
  add_options(command, options.device);
  command.add_option("-o,--output", options.job.folder, "The output folder (default: CASE.out)")
      ->type_name("DIR");
  command.add_flag("--force", options.job.force, "Replace the output of an earlier run");
  command.add_flag("--resume", options.job.resume,
                   "Go on from the last checkpoint, if there is one");
  command
      .add_option("--max-wall", options.max_wall,
                  "Stop with a checkpoint after this long: 90, 30m, 12h, 11:45:00 or 1-12:00:00")
      ->type_name("TIME");
  command.add_flag("--profile", options.job.profile,
                   "Show the time that each phase of the step takes");
  command.add_flag("--quiet", options.job.quiet, "Show no progress");
}

void add_options(CLI::App& command, StudyOptions& options) {
  constexpr int kMostJobs = 1024;
  add_options(command, options.input, "STUDY");
  add_options(command, options.device);
  command
      .add_option("-o,--output", options.ledger.folder, "The output folder (default: STUDY.out)")
      ->type_name("DIR");
  command
      .add_option("--jobs", options.jobs,
                  "Runs at a time (default: one a core, or up to four a GPU)")
      ->check(CLI::Range(1, kMostJobs));
  command.add_option("--shard", options.shard, "Take every Nth run, from the Ith")
      ->type_name("I/N");
  command.add_flag("--resume", options.ledger.resume,
                   "Go on, without repeating a run that has finished");
  command.add_flag("--force", options.ledger.force, "Replace the output of an earlier study");
  command.add_option("--max-wall", options.max_wall, "Stop with checkpoints after this long")
      ->type_name("TIME");
  command.add_flag("--quiet", options.ledger.quiet, "Show no progress");
}

void add_options(CLI::App& command, ModelOptions& options) {
  command.add_option("NAME", options.name, "The model");
  command.add_option("INPUTS", options.assignments, "Its inputs")->type_name("KEY=VALUE");
  command.add_option("--csv", options.profile_path, "Also save its profile")->type_name("FILE");
}

void add_options(CLI::App& command, BenchOptions& options) {
  add_options(command, options.device);
  command.add_option("--json", options.json_path, "Also save the figures")->type_name("FILE");
  command.add_option("--seconds", options.seconds, "How long each case is timed (default: 3)")
      ->check(CLI::Range(0.0, 3600.0));
  command
      .add_option("--most-cells", options.most_cells,
                  "Leave out larger cases (default: 5e6; 2e7 takes in all)")
      ->check(CLI::PositiveNumber);
}

void add_options(CLI::App& command, SchemaOptions& options) {
  command
      .add_option("--reference", options.reference_path,
                  "Instead print this page of the manual, with its tables of keys renewed")
      ->type_name("FILE");
}

void add_options(CLI::App& command, DevicesOptions& options) {
  command.add_flag("--self-test", options.self_test,
                   "Run small cases on each GPU and on the CPU, and compare");
}

template <class Options>
void add_command(CLI::App& program, const char* name, const char* purpose, int (*action)(Options),
                 int& status) {
  const auto options = std::make_shared<std::remove_cvref_t<Options>>();
  CLI::App& command = *program.add_subcommand(name, purpose);
  add_options(command, *options);
  command.callback([options, action, &status] { status = action(*options); });
}

int dispatch(int count, const char* const* arguments) {
  CLI::App program("Velia: bubbles and drops on an adaptive tree, on CUDA and CPU", "velia");
  program.set_version_flag("--version", "velia " VELIA_VERSION);
  program.require_subcommand(1);
  int status = exit_status::kFinished;
  add_command(program, "run", "Run a case", run_command, status);
  add_command(program, "check", "Check a case or a study, and print it with its defaults",
              check_command, status);
  add_command(program, "schema", "Print a JSON Schema of case files, for an editor", schema_command,
              status);
  add_command(program, "study", "Run a sweep, a convergence study or an uncertainty study",
              study_command, status);
  add_command(program, "model", "Solve a reduced model, or list them all", model_command, status);
  add_command(program, "devices", "List the devices that can run a case", devices_command, status);
  add_command(program, "bench", "Measure the speed of a device, in about a minute", bench_command,
              status);
  try {
    program.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    return program.exit(error) == 0 ? exit_status::kFinished : exit_status::kBadInput;
  }
  return status;
}

int complain(const std::string& cause, int status) {
  say("error: " + cause);
  return status;
}

int status_for(const std::exception& error) {
  const bool is_of_input = dynamic_cast<const InputError*>(&error) != nullptr;
  return is_of_input ? exit_status::kBadInput : exit_status::kFailed;
}

}  // namespace

int with_one_voice(const Communicator& ranks, const std::function<int()>& command) try {
  int status = exit_status::kFinished;
  work_together(ranks, [&] { status = command(); });
  std::fflush(stdout);
  return status;
} catch (const std::exception& error) {
  return ranks.is_first() ? complain(error.what(), status_for(error)) : status_for(error);
}

int run_command_line(int count, const char* const* arguments) try {
  const int status = dispatch(count, arguments);
  if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return status;
  return complain(std::string("cannot write to standard output: ") + std::strerror(errno),
                  status == exit_status::kFinished ? exit_status::kFailed : status);
} catch (const std::exception& error) {
  return complain(error.what(), status_for(error));
}

}  // namespace velia

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "app/commands.h"
#include "gpu/errors.h"

namespace velia {

void CaseOptions::add_to(CLI::App& command, const std::string& kind) {
  command.add_option(kind, path, "The " + lower_case(kind) + " file (TOML)")->required();
  command.add_option("--set", overrides, "Override a key, as in time.end=2")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
}

Node CaseOptions::read() const {
  Node root = read_document(path);
  for (const std::string& assignment : overrides) override_key(root, assignment);
  return root;
}

std::string CaseOptions::usual_folder() const {
  return std::filesystem::path(path).stem().string() + ".out";
}

void DeviceOptions::add_to(CLI::App& command) {
  constexpr int kMostThreads = 1024;
  command.add_option("--device", request, "auto, cpu, cuda or cuda:N");
  command.add_option("--threads", threads, "CPU threads (default: one for each core)")
      ->check(CLI::Range(1, kMostThreads));
}

namespace {

int run_program(int count, char** arguments) {
  CLI::App program("Velia: bubbles and drops on an adaptive tree, on CUDA and CPU", "velia");
  program.set_version_flag("--version", "velia " VELIA_VERSION);
  program.require_subcommand(1);
  int status = exit_status::kFinished;
  add_run(program, status);
  add_check(program);
  add_study(program, status);
  add_model(program);
  add_devices(program, status);
  add_bench(program);
  try {
    program.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    return program.exit(error) == 0 ? exit_status::kFinished : exit_status::kBadInput;
  }
  return status;
}

int complain(const std::exception& error, int status) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return status;
}

}  // namespace
}  // namespace velia

int main(int count, char** arguments) {
  try {
    return velia::run_program(count, arguments);
  } catch (const velia::InputError& error) {
    return velia::complain(error, velia::exit_status::kBadInput);
  } catch (const std::exception& error) {
    return velia::complain(error, velia::exit_status::kFailed);
  }
}

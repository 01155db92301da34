// velia devices
#include "gpu/devices.h"

#include <fmt/format.h>

#include "app/commands.h"
#include "cases/job/device_choice.h"
#include "cases/self_test.h"

namespace velia {
namespace {

void print_device(const Device& device, const std::string& detail) {
  fmt::print("{:<8}{}, {}{:.1f} GiB\n", device.label(), device.name, detail,
             std::ldexp(device.memory_bytes, -30));
}

void list_devices() {
  const Device cpu = cpu_device();
  print_device(cpu, fmt::format("{} threads, ", cpu.threads));
  const GpuSurvey survey = survey_gpus();
  for (const Device& gpu : survey.gpus) print_device(gpu, "");
  if (survey.gpus.empty()) fmt::print("{:<8}none: {}\n", "cuda", survey.obstacle);
  if (survey.gpus.empty()) return fmt::print("Runs use cpu by default: {}.\n", survey.obstacle);
  const Device& gpu = survey.gpus.front();
  const Crossover crossover = crossover_of(gpu, cpu);
  fmt::print("Runs use {} by default from {:.2g} cells on ({}), and cpu below that.\n", gpu.label(),
             crossover.cells, crossover.is_measured ? "as measured" : "an estimate");
}

bool agrees_with_cpu(const Device& gpu) {
  bool all_agree = true;
  for (const SelfTest& test : self_tests()) {
    const double difference = difference_between(test, gpu, cpu_device());
    const bool agrees = difference <= kSelfTestTolerance;
    fmt::print("{:<8}{:<32}differs from the CPU by {:.1e}: {}\n", gpu.label(), test.name,
               difference, agrees ? "ok" : "FAILED");
    std::fflush(stdout);
    all_agree = all_agree && agrees;
  }
  return all_agree;
}

}  // namespace

int devices_command(const DevicesOptions& options) {
  list_devices();
  if (!options.self_test) return exit_status::kFinished;
  choose_device("cuda");  // Says what is missing, if anything is.
  int status = exit_status::kFinished;
  for (const Device& gpu : survey_gpus().gpus) {
    const std::string obstacle = open_gpu(gpu);
    if (!obstacle.empty()) fmt::print("{}\n", obstacle);
    if (!obstacle.empty() || !agrees_with_cpu(gpu)) status = exit_status::kFailed;
  }
  return status;
}

}  // namespace velia

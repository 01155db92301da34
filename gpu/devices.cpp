#include "gpu/devices.h"

#include <fmt/format.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

#include "gpu/errors.h"
#include "gpu/memory_limit.h"

namespace velia {
namespace {

std::string processor_name() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    const std::size_t colon = line.find(": ");
    if (line.starts_with("model name") && colon != std::string::npos) return line.substr(colon + 2);
  }
  return "processor";
}

int usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof(cores), &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

Device because(Device device, std::string reason) {
  device.reason = std::move(reason);
  return device;
}

}  // namespace

std::string Device::label() const {
  return kind == DeviceKind::cpu ? "cpu" : fmt::format("cuda:{}", ordinal);
}

#ifndef VELIA_HAS_CUDA
GpuSurvey survey_gpus() {
  return {.gpus = {},
          .obstacle =
              "this program was built without CUDA, which plain `make` builds if it finds nvcc"};
}

std::string open_gpu(const Device& /*gpu*/) {
  return survey_gpus().obstacle;
}
#endif

std::size_t free_memory(const Device& device) {
#ifdef VELIA_HAS_CUDA
  if (device.kind == DeviceKind::cuda) return free_gpu_memory(device.ordinal);
#endif
  std::size_t bytes = device.memory_bytes;
  std::ifstream info("/proc/meminfo");
  for (std::string word; info >> word;) {
    if (std::size_t kilobytes = 0; word == "MemAvailable:" && info >> kilobytes)
      bytes = kilobytes << 10U;
  }
  bytes = std::min(bytes, memory_limit().value_or(bytes));
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) == 0)
    bytes = std::min<std::size_t>(bytes, address_space.rlim_cur);
  return bytes;
}

int first_usable_core() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof(cores), &cores) != 0) return 0;
  int core = 0;
  while (CPU_ISSET(core, &cores) == 0) ++core;
  return core;
}

Device cpu_device(int threads) {
  Device device;
  device.threads = threads > 0 ? threads : usable_cores();
  device.name = processor_name();
  device.memory_bytes = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  return device;
}

void check_device_request(const std::string& request) {
  if (request != "auto" && request != "cpu" && request != "cuda" && !request.starts_with("cuda:"))
    throw InputError(fmt::format("unknown device '{}': use auto, cpu, cuda or cuda:N", request));
}

Device choose_device(const std::string& request, int threads) {
  check_device_request(request);
  if (request == "cpu") return because(cpu_device(threads), "as requested");
  const GpuSurvey survey = survey_gpus();
  std::string obstacle = survey.obstacle;
  bool is_known = survey.gpus.empty();
  for (const Device& gpu : survey.gpus) {
    if (request.starts_with("cuda:") && request != gpu.label()) continue;
    is_known = true;
    obstacle = open_gpu(gpu);
    if (obstacle.empty())
      return because(gpu, request == "auto" ? "the first usable GPU" : "as requested");
  }
  if (request == "auto") return because(cpu_device(threads), obstacle);
  if (is_known) throw InputError(fmt::format("cannot run on {}: {}", request, obstacle));
  throw InputError(fmt::format("there is no usable GPU '{}': see `velia devices`", request));
}

}  // namespace velia

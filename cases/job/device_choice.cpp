#include "cases/job/device_choice.h"

#include <fmt/format.h>

#include <cstdlib>
#include <fstream>

#include "io/json.h"
#include "io/text_file.h"

namespace velia {
namespace {

/// Where the latency of a step's kernels should equal one core's time for it. No GPU was timed.
constexpr double kEstimatedCrossover = 3e4;

/// A file that is absent or damaged holds no measurement, and the next one replaces it.
Json read_crossovers() {
  std::ifstream file(crossover_file());
  const Json all = Json::parse(file, nullptr, false);
  return all.is_object() ? all : Json::object();
}

std::string pair_name(const Device& gpu, const Device& cpu) {
  return gpu.name + " against " + cpu.name;
}

}  // namespace

std::filesystem::path crossover_file() {
  const char* cache = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  const std::filesystem::path folder =
      cache != nullptr && *cache != '\0'
          ? cache
          : std::filesystem::path(home != nullptr ? home : ".") / ".cache";
  return folder / "velia" / "crossover.json";
}

Crossover crossover_of(const Device& gpu, const Device& cpu) {
  Crossover found{kEstimatedCrossover, false};
  const Json by_threads = read_crossovers().value(pair_name(gpu, cpu), Json::object());
  double nearest = kUnlimited;
  for (const auto& entry : by_threads.items()) {
    const double threads = std::strtod(entry.key().c_str(), nullptr);
    const double distance = std::abs(std::log(threads / cpu.threads));
    if (!entry.value().is_number() || entry.value().get<double>() <= 0 || !(distance < nearest))
      continue;
    nearest = distance;
    found = {entry.value().get<double>(), true};
  }
  return found;
}

void record_crossover(const Device& gpu, const Device& cpu, double cells) {
  Json all = read_crossovers();
  Json& by_threads = all[pair_name(gpu, cpu)];
  if (!by_threads.is_object()) by_threads = Json::object();
  by_threads[std::to_string(cpu.threads)] = cells;
  std::error_code reported_by_writing;
  std::filesystem::create_directories(crossover_file().parent_path(), reported_by_writing);
  write_text(crossover_file(), text_of(all));
}

Device device_for(const Case& setup, const std::string& request, int threads) {
  if (request != "auto") return choose_device(request, threads);
  const GpuSurvey survey = survey_gpus();
  Device cpu = cpu_device(threads);
  cpu.reason = survey.obstacle;
  if (survey.gpus.empty()) return cpu;
  const MeshSize size = estimate_mesh(setup);
  std::string first_obstacle;
  for (Device gpu : survey.gpus) {
    const Crossover crossover = crossover_of(gpu, cpu);
    gpu.reason = fmt::format(
        "the case has about {:.2g} cells, and {} is faster from {:.2g} on ({})", size.cells,
        gpu.label(), crossover.cells,
        crossover.is_measured ? "as measured" : "an estimate: `velia bench` measures it");
    std::string obstacle = size.cells < crossover.cells ? gpu.reason : open_gpu(gpu);
    if (obstacle.empty() && size.bytes > static_cast<double>(free_memory(gpu)))
      obstacle = fmt::format("the case does not fit in the free memory of {}", gpu.label());
    if (obstacle.empty()) return gpu;
    if (first_obstacle.empty()) first_obstacle = obstacle;
  }
  cpu.reason = first_obstacle;
  return cpu;
}

}  // namespace velia

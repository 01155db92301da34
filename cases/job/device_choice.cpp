#include "cases/job/device_choice.h"

#include <fmt/format.h>

#include <array>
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

/// A rank's place among those of its machine that name the same thing.
struct Sharing {
  int place = 0;
  int count = 0;
};

Sharing sharing_of(const Communicator& ranks, int thing) {
  const int machine = ranks.is_alone() ? 0 : ranks.network().machine();
  const std::vector<std::array<int, 2>> all = ranks.each(std::array{machine, thing});
  const auto own = all.begin() + ranks.rank();
  return {static_cast<int>(std::count(all.begin(), own, *own)),
          static_cast<int>(std::ranges::count(all, *own))};
}

/// Ranks that a launcher has not bound to cores of their own all start at the same one.
Device cpu_of_rank(int threads, const Communicator& ranks) {
  const int sharers = sharing_of(ranks, first_usable_core()).count;
  Device cpu = cpu_device(threads > 0 ? threads : std::max(cpu_device().threads / sharers, 1));
  cpu.ranks = ranks;
  return cpu;
}

/// A rank has only one to choose from, since it would otherwise take another's.
GpuSurvey gpus_of_rank(const Communicator& ranks) {
  GpuSurvey survey = survey_gpus();
  const int place = sharing_of(ranks, 0).place;
  if (!ranks.is_alone() && !survey.gpus.empty())
    survey.gpus = {survey.gpus[place % survey.gpus.size()]};
  return survey;
}

/// With the remote tiles that it holds.
MeshSize part_of(MeshSize size, const Communicator& ranks) {
  constexpr double kWithRemote = 1.3;
  size.cells /= ranks.size();
  size.bytes *= ranks.is_alone() ? 1 : kWithRemote / ranks.size();
  return size;
}

/// All ranks take the same kind of device, so that they round alike and come to the same decisions.
Device agreed(Device own, Device cpu) {
  own.ranks = cpu.ranks;
  if (!cpu.ranks.any(own.kind == DeviceKind::cpu) || own.kind == DeviceKind::cpu) return own;
  cpu.reason = "another rank has no GPU that would serve";
  return cpu;
}

/// The first GPU that will be faster, or else the CPU.
Device faster_device(const MeshSize& size, const GpuSurvey& survey, Device cpu) {
  std::string first_obstacle;
  for (Device gpu : survey.gpus) {
    const Crossover crossover = crossover_of(gpu, cpu);
    gpu.reason = fmt::format(
        "the case has about {:.2g} cells{}, and {} is faster from {:.2g} on ({})", size.cells,
        cpu.ranks.is_alone() ? "" : " for each rank", gpu.label(), crossover.cells,
        crossover.is_measured ? "as measured" : "an estimate: `velia bench` measures it");
    std::string obstacle = size.cells < crossover.cells ? gpu.reason : open_gpu(gpu);
    if (obstacle.empty() && size.bytes > static_cast<double>(free_memory(gpu)))
      obstacle = fmt::format("the case does not fit in the free memory of {}", gpu.label());
    if (obstacle.empty()) return gpu;
    if (first_obstacle.empty()) first_obstacle = obstacle;
  }
  cpu.reason = survey.gpus.empty() ? survey.obstacle : first_obstacle;
  return cpu;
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

Device device_of_rank(const std::string& request, int threads, const Communicator& ranks) {
  if (ranks.is_alone()) return choose_device(request, threads);
  const Device cpu = cpu_of_rank(threads, ranks);
  const std::vector<Device> gpus =
      request == "cpu" ? std::vector<Device>{} : gpus_of_rank(ranks).gpus;
  const bool takes_turn = !gpus.empty() && (request == "auto" || request == "cuda");
  return agreed(choose_device(takes_turn ? gpus.front().label() : request, cpu.threads), cpu);
}

Device device_for(const Case& setup, const std::string& request, int threads,
                  const Communicator& ranks) {
  if (request != "auto") return device_of_rank(request, threads, ranks);
  const Device cpu = cpu_of_rank(threads, ranks);
  const GpuSurvey survey = gpus_of_rank(ranks);
  const MeshSize size = survey.gpus.empty() ? MeshSize{} : part_of(estimate_mesh(setup), ranks);
  return agreed(faster_device(size, survey, cpu), cpu);
}

std::string memory_text(double bytes) {
  constexpr double kMiB = 1 << 20;
  constexpr double kGiB = 1 << 30;
  return bytes < kGiB ? fmt::format("{:.0f} MiB", std::ceil(bytes / kMiB))
                      : fmt::format("{:.1f} GiB", bytes / kGiB);
}

std::string memory_obstacle(const Case& setup, const Device& device) {
  const Communicator& ranks = device.ranks;
  const MeshSize whole = estimate_mesh(setup);
  const MeshSize part = part_of(whole, ranks);
  // A launcher may give each rank a GPU of its own under the same number.
  const int on_machine = sharing_of(ranks, 0).count;
  const double bytes = part.bytes * (device.kind == DeviceKind::cpu ? on_machine : 1);
  const auto available = static_cast<double>(free_memory(device));
  if (part.cells > kMostCells) {
    return fmt::format(
        "the mesh would have about {:.2g} cells, and the limit is {:.0g} for each device",
        whole.cells, kMostCells);
  }
  if (bytes <= available) return {};
  return fmt::format(
      "the case needs about {} of memory{} for its {:.2g} cells, and {} has {} free: use a coarser "
      "mesh{}",
      memory_text(bytes), ranks.is_alone() ? "" : " here", whole.cells, device.label(),
      memory_text(available), ranks.is_alone() ? "" : ", or more machines");
}

std::string description_of(const Device& device) {
  const std::string threads =
      device.kind == DeviceKind::cpu
          ? fmt::format(", {} thread{}", device.threads, device.threads > 1 ? "s" : "")
          : "";
  const std::string ranks =
      device.ranks.is_alone() ? "" : fmt::format("{} ranks, the first on ", device.ranks.size());
  return fmt::format("{}{} ({}{})", ranks, device.label(), device.name, threads);
}

}  // namespace velia

#include "study/workers.h"

#include <algorithm>
#include <future>
#include <thread>

#include "study/subject.h"

namespace velia {

std::vector<Device> workers_for(const WorkerOptions& options, const Ranks& ranks,
                                std::size_t runs) {
  // One small run leaves most of a GPU idle.
  constexpr int kRunsPerGpu = 4;
  const Device chosen = choose_device(options.device);
  const bool on_cpu = chosen.kind == DeviceKind::cpu;
  const bool on_all_gpus = !on_cpu && !options.device.starts_with("cuda:");
  const std::vector<Device> devices = on_all_gpus ? survey_gpus().gpus : std::vector{chosen};
  const int cores =
      std::clamp(static_cast<int>(std::thread::hardware_concurrency()) / ranks.local_size(), 1,
                 cpu_device().threads);
  const int room = on_cpu ? cores / std::max(options.threads, 1)
                          : kRunsPerGpu * static_cast<int>(devices.size()) / ranks.local_size();
  const int jobs =
      std::clamp(options.jobs > 0 ? options.jobs : room, 1, std::max(static_cast<int>(runs), 1));
  std::vector<Device> workers;
  for (int job = 0; job < jobs; ++job) {
    Device& device =
        workers.emplace_back(devices[(ranks.local_rank() * jobs + job) % devices.size()]);
    if (on_cpu) device.threads = options.threads > 0 ? options.threads : std::max(cores / jobs, 1);
  }
  return workers;
}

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

}  // namespace velia

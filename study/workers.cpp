#include "study/workers.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <future>
#include <thread>

#include "cases/job/device_choice.h"
#include "gpu/errors.h"
#include "study/subject.h"

namespace velia {
namespace {

std::function<double()> share_of_memory(const Device& device, int sharers) {
  return [device, sharers] {
    const std::string obstacle = device.kind == DeviceKind::cuda ? open_gpu(device) : "";
    if (!obstacle.empty()) throw DeviceError(obstacle);
    return static_cast<double>(free_memory(device)) / sharers;
  };
}

std::vector<Device> gpus_for(const std::string& request) {
  check_device_request(request);
  if (request == "cpu") return {};
  std::vector<Device> all = survey_gpus().gpus;
  if (request == "auto" || (request == "cuda" && !all.empty())) return all;
  return {choose_device(request)};
}

/// A run that finds too little memory beside others gets a second try, alone.
RunRecord run_in_pool(DevicePool& pool, std::optional<DevicePool::Lease> lease, const Study& study,
                      const Node& document, JobOptions job) {
  RunRecord record{job.folder.filename().string(), "pending", "", {}};
  for (bool alone = false; lease;) {
    bool is_over = true;
    job.device = lease->device;
    try {
      if (!job.interrupted()) record = run_subject(study, document, job);
    } catch (const OutOfMemory& error) {
      record = {record.name, "failed", error.what(), {}};
      is_over = std::exchange(alone, true);
    } catch (const DeviceError& error) {
      record = {record.name, "failed", error.what(), {}};
      pool.retire(*lease, error.what());
      is_over = false;
    }
    pool.release(*lease);
    if (is_over) break;
    lease = pool.acquire(size_of_subject(study, document), alone);
  }
  return record;
}

}  // namespace

std::string Workers::description() const {
  std::vector<std::string> names;
  names.reserve(devices.size());
  for (const PooledDevice& each : devices) names.push_back(each.device.name);
  return fmt::format("{}", fmt::join(names, " and "));
}

Workers workers_for(const WorkerOptions& options, const Ranks& ranks, std::size_t runs) {
  // One small run leaves most of a GPU idle.
  constexpr int kRunsPerGpu = 4;
  const int most = std::max(static_cast<int>(runs), 1);
  const int cores =
      std::clamp(static_cast<int>(std::thread::hardware_concurrency()) / ranks.local_size(), 1,
                 cpu_device().threads);
  const int on_cores =
      std::clamp(options.jobs > 0 ? options.jobs : cores / std::max(options.threads, 1), 1, most);
  const Device cpu =
      cpu_device(options.threads > 0 ? options.threads : std::max(cores / on_cores, 1));
  const bool uses_cpu = options.device == "auto" || options.device == "cpu";

  // The ranks of a machine take its GPUs in turn, and share them if there are fewer.
  const std::vector<Device> gpus = gpus_for(options.device);
  const int count = static_cast<int>(gpus.size());
  const int turn = std::min(count, ranks.local_size());
  Workers workers{{}, 0, runs / ranks.local_size()};
  for (int n = 0; n < count; ++n) {
    if (n % turn != ranks.local_rank() % turn) continue;
    const int sharers = (ranks.local_size() + count - 1) / count;
    const int slots =
        options.jobs > 0 && !uses_cpu ? options.jobs : std::max(kRunsPerGpu / sharers, 1);
    workers.devices.push_back(
        {gpus[n], slots, crossover_of(gpus[n], cpu).cells, share_of_memory(gpus[n], sharers)});
    workers.count += slots;
  }
  if (uses_cpu) {
    workers.devices.push_back({cpu, on_cores, 0, share_of_memory(cpu, ranks.local_size())});
    // A run on a GPU keeps a core busy too.
    workers.count = std::max(workers.count, on_cores);
  }
  workers.count = std::min(options.jobs > 0 ? options.jobs : workers.count, most);
  return workers;
}

std::vector<std::string> work_through(const Study& study, const Plan& plan, const Workers& workers,
                                      const JobOptions& common, const Exchange& exchange,
                                      const std::function<void()>& meanwhile) {
  DevicePool pool(workers.devices, workers.runs);
  // Only one run at a time waits for a place, so the rest stay free for other ranks.
  std::mutex admission;
  const auto work = [&] {
    for (JobOptions job = common;;) {
      std::unique_lock turn(admission);
      const int run = job.interrupted() || pool.is_empty() ? -1 : exchange("");
      if (run < 0) return;
      const Node document = document_of(study, plan, run);
      const std::optional<DevicePool::Lease> lease = pool.acquire(size_of_subject(study, document));
      turn.unlock();
      job.folder = common.folder / plan.names[run];
      exchange(to_line(run_in_pool(pool, lease, study, document, job)));
    }
  };
  std::vector<std::future<void>> working;
  working.reserve(workers.count);
  for (int n = 0; n < workers.count; ++n) working.push_back(std::async(std::launch::async, work));
  meanwhile();
  for (std::future<void>& each : working) {
    // Python sees a signal only when it is asked on the thread that called.
    while (each.wait_for(std::chrono::milliseconds(100)) != std::future_status::ready)
      common.interrupted();
    each.get();
  }
  return pool.failures();
}

}  // namespace velia

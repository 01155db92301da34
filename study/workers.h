// Running a study's runs side by side.
#pragma once

#include "cases/job/job.h"
#include "study/device_pool.h"
#include "study/plan.h"
#include "study/ranks.h"

namespace velia {

struct WorkerOptions {
  std::string device;
  // Zero leaves the choice to the machine.
  int threads = 0;  ///< Of each run.
  int jobs = 0;     ///< Runs at a time.
};

/// This process's share of the machine.
struct Workers {
  std::vector<PooledDevice> devices;
  int count = 1;  ///< Runs at a time, at most.
  std::size_t runs = 0;

  /// The names of the devices.
  [[nodiscard]] std::string description() const;
};

/// Opens no GPU. Throws InputError if the device that is asked for is absent.
Workers workers_for(const WorkerOptions& options, const Ranks& ranks, std::size_t runs);

/// Runs what `exchange` hands out, while this thread does `meanwhile`. A run whose device fails
/// goes on on another, and once none is left no run is taken. Returns a warning for each such
/// device.
std::vector<std::string> work_through(const Study& study, const Plan& plan, const Workers& workers,
                                      const JobOptions& common, const Exchange& exchange,
                                      const std::function<void()>& meanwhile);

}  // namespace velia

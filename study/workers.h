// Running a study's runs side by side.
#pragma once

#include "cases/job/job.h"
#include "study/plan.h"
#include "study/ranks.h"

namespace velia {

struct WorkerOptions {
  std::string device;
  // Zero leaves the choice to the machine.
  int threads = 0;  ///< Of each run.
  int jobs = 0;     ///< Runs at a time.
};

/// A device for each run at a time.
std::vector<Device> workers_for(const WorkerOptions& options, const Ranks& ranks, std::size_t runs);

/// Runs what `exchange` hands out, on each worker, while this thread does `meanwhile`.
void work_through(const Study& study, const Plan& plan, const std::vector<Device>& workers,
                  const JobOptions& common, const Exchange& exchange,
                  const std::function<void()>& meanwhile);

}  // namespace velia

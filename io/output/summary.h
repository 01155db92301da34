// summary.json.
#pragma once

#include <exception>
#include <filesystem>

#include "core/case/document.h"
#include "core/run/simulation.h"
#include "models/results.h"

namespace velia {

struct Summary {
  Status status = Status::running;
  bool interrupted = false;  ///< Stopped from outside, with a checkpoint to go on from.
  std::string error;
  std::exception_ptr device_error;  ///< Set if the run failed for that reason.
  double time = 0;
  std::int64_t steps = 0;
  Device device;
  double wall_seconds = 0;
  double mean_cells = 0;
  double cell_steps_per_second = 0;
  double pressure_iterations = 0;  ///< A step, on average.
  double viscous_iterations = 0;
  double passes = 0;
  std::int64_t rejected_steps = 0;
  int ranks = 1;
  std::optional<RankCosts> rank_costs;
  // These two are the most of any rank.
  std::size_t peak_memory_bytes = 0;
  std::size_t peak_device_bytes = 0;
  Results results;
  Profile profile;
};

Summary summarise(Simulation& simulation, Results results, double wall_seconds);

const std::string& name_of(Status status);

/// What `velia model` prints.
std::string model_summary(const std::string& name, const std::string& validity, const Node& inputs,
                          const Results& results);

/// Whether the file is the summary of a run that failed.
bool tells_of_failure(const std::filesystem::path& summary);

void write_summary(const std::filesystem::path& path, const Summary& summary);

}  // namespace velia

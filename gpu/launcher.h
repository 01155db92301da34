// Telling whether mpirun or srun has started this process.
#pragma once

#include <cstdlib>
#include <string>

namespace velia {

/// Whether it is one of several. `has_shard` says that it has been given work of its own.
inline bool is_one_of_several(bool has_shard = false) {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::string(size) != "1";
  }
  // PMIx tells no size, and Slurm may use it for every step, also for a task alone or with a shard.
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  const bool is_alone = tasks != nullptr && std::string(tasks) == "1";
  return std::getenv("PMIX_RANK") != nullptr && !is_alone && !has_shard;
}

}  // namespace velia

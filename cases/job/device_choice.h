// Choosing the device that will be faster for a case.
#pragma once

#include <filesystem>

#include "core/run/mesh_size.h"
#include "gpu/devices.h"

namespace velia {

/// The size from which a GPU is faster than the CPU, in cells as `estimate_mesh` counts them.
struct Crossover {
  double cells;
  bool is_measured;
};

/// Where `velia bench` keeps what it has measured, for each model of GPU and CPU.
std::filesystem::path crossover_file();

/// As measured for the nearest number of threads, or else an estimate.
Crossover crossover_of(const Device& gpu, const Device& cpu);

/// Throws RunError if the file cannot be written.
void record_crossover(const Device& gpu, const Device& cpu, double cells);

/// Like `choose_device`. The ranks of a machine take its GPUs in turn, and share out its cores.
Device device_of_rank(const std::string& request, int threads, const Communicator& ranks);

/// Likewise, but "auto" takes a GPU only if the case is large enough, and fits it.
Device device_for(const Case& setup, const std::string& request, int threads = 0,
                  const Communicator& ranks = {});

/// Why this rank's part of the case does not fit its device, or nothing. All ranks must ask.
std::string memory_obstacle(const Case& setup, const Device& device);

/// Such as "4 ranks, the first on cpu (AMD EPYC, 8 threads)".
std::string description_of(const Device& device);

std::string memory_text(double bytes);

}  // namespace velia

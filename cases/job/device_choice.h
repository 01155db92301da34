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

/// Like `choose_device`, but "auto" takes a GPU only if the case is large enough, and fits it.
Device device_for(const Case& setup, const std::string& request, int threads = 0);

}  // namespace velia

// Finding the devices of this machine and choosing one.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "gpu/communicator.h"

namespace velia {

enum class DeviceKind { cpu, cuda };

struct Device {
  DeviceKind kind = DeviceKind::cpu;
  int ordinal = 0;  ///< Which GPU.
  int threads = 1;  ///< How many CPU threads run kernels.
  std::string name;
  std::string reason;  ///< Why this device was chosen.
  std::size_t memory_bytes = 0;
  /// Those that share a run with it, each on a device of its own.
  Communicator ranks;

  /// "cpu" or "cuda:N", as `--device` takes it.
  [[nodiscard]] std::string label() const;
};

struct GpuSurvey {
  std::vector<Device> gpus;  ///< Those that can run this build's kernels.
  std::string obstacle;      ///< If there are none: what is missing.
};

/// Opens none of them. That would cost memory on each, and keep others off one in exclusive mode.
GpuSurvey survey_gpus();

/// Returns what keeps this process from running on a GPU, or nothing once it is open.
std::string open_gpu(const Device& gpu);

/// The bytes that a run could still allocate there.
std::size_t free_memory(const Device& device);

/// The same for a GPU, in a build that has CUDA.
std::size_t free_gpu_memory(int ordinal);

/// Throws InputError unless `choose_device` knows the request.
void check_device_request(const std::string& request);

/// The lowest of the cores that this process may use.
int first_usable_core();

/// The CPU with `threads` threads, or with one for each core if that is 0.
Device cpu_device(int threads = 0);

/// The device for a request "auto", "cpu", "cuda" or "cuda:N", whatever the case: of several GPUs,
/// the first that opens. Throws InputError if there is none.
Device choose_device(const std::string& request, int threads = 0);

}  // namespace velia

// Stands between Velia and the CUDA runtime, through the linker's --wrap. It presents the one real
// GPU as several, counts what is asked of them, and fails when told to.
#pragma once

#include <array>
#include <atomic>

namespace velia {

struct FakeGpu {
  /// As in exclusive-process mode, when another process has it.
  bool is_taken = false;
  bool has_pools = true;
  /// The wait of this number fails, counted from 1. Zero is never.
  int failing_wait = 0;
  bool stays_broken = false;

  std::atomic<bool> was_opened = false;
  std::atomic<int> waits = 0;
  std::atomic<int> streams = 0;
};

struct CudaSeam {
  std::array<FakeGpu, 3> gpus;

  std::atomic<int> blocking_allocations = 0;
  std::atomic<int> pool_allocations = 0;
  std::atomic<int> pools_that_keep_memory = 0;
  /// Launches into a stream of a GPU that was not the current one, which CUDA refuses.
  std::atomic<int> misdirected_launches = 0;
};

CudaSeam& cuda_seam();
void reset_cuda_seam();

/// The calling thread's current GPU becomes this one, as a user's own CUDA code might make it.
void switch_to_gpu(int ordinal);

}  // namespace velia

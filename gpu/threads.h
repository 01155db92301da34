// The CPU's parallel loop.
#pragma once

#include <atomic>
#include <chrono>
#include <thread>
#include <vector>

// Each kernel is compiled for any CPU, and again for the vector instructions that the build names.
#if VELIA_VECTOR_BITS == 512
#define VELIA_WIDE_VECTORS \
  __attribute__((target("avx2,fma,bmi,avx512f,avx512vl,avx512dq,avx512bw")))
#elif VELIA_VECTOR_BITS == 256
#define VELIA_WIDE_VECTORS __attribute__((target("avx2,fma,bmi")))
#else
#define VELIA_WIDE_VECTORS
#endif

namespace velia::on_cpu {

/// Whether this CPU has those instructions.
inline bool has_wide_vectors() {
#if VELIA_VECTOR_BITS == 512
  return __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
         __builtin_cpu_supports("avx512bw");
#elif VELIA_VECTOR_BITS == 256
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
         __builtin_cpu_supports("bmi");
#else
  return true;
#endif
}

using ChunkFunction = void (*)(const void* context, int chunk);

/// The threads of one queue. The caller works too, and takes over the share of any thread that is
/// late, so it never waits for one that the system has not scheduled. (An OpenMP loop does, and
/// runs ten times slower than one thread while other programs use the cores.)
class ThreadTeam {
 public:
  explicit ThreadTeam(int threads);
  ~ThreadTeam();
  ThreadTeam(const ThreadTeam&) = delete;
  ThreadTeam& operator=(const ThreadTeam&) = delete;

  /// Calls `function(context, chunk)` for every chunk in [0, chunks).
  void run(int chunks, ChunkFunction function, const void* context);

 private:
  using Clock = std::chrono::steady_clock;

  /// A thread starts on the same part of every loop, which its cache may still hold.
  struct alignas(64) Share {
    std::atomic<int> next = 0;
    int end = 0;
  };

  void serve(int thread);
  void work(int thread);
  void wait_for_helpers();
  [[nodiscard]] bool is_better_alone();

  std::vector<Share> shares_;
  int active_shares_ = 0;
  ChunkFunction function_ = nullptr;
  const void* context_ = nullptr;
  /// The number of helpers at work, plus kOpen while more may join.
  alignas(64) std::atomic<int> gate_ = 0;
  alignas(64) std::atomic<int> round_ = 0;
  std::atomic<bool> ending_ = false;
  std::atomic<int> callers_core_ = -1;
  Clock::time_point alone_until_;
  Clock::time_point last_stall_;
  Clock::time_point checked_at_;
  Clock::duration run_at_check_{};
  long preemptions_at_check_ = 0;
  std::vector<std::thread> helpers_;
};

}  // namespace velia::on_cpu

// The ordered queue of work on one device, and the memory that the work uses.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "gpu/backend.h"
#include "gpu/devices.h"
#include "gpu/mail.h"
#include "gpu/profile.h"

namespace velia::on_cpu {
class ThreadTeam;
}

namespace velia::VELIA_BACKEND {

/// A reduction writes at most this many partial results, of at most this many numbers each.
inline constexpr int kMostPartials = 4096;
inline constexpr int kMostTallyEntries = 24;

/// Each simulation owns a queue: a CUDA stream, or the CPU's threads.
class Queue {
 public:
#ifdef VELIA_BACKEND_CUDA
  /// Whether reading a result on the host stalls the device.
  static constexpr bool kAsynchronous = true;
#else
  static constexpr bool kAsynchronous = false;
#endif

  explicit Queue(const Device& device);
  ~Queue();
  Queue(const Queue&) = delete;
  Queue& operator=(const Queue&) = delete;

  /// Zeroed device memory.
  void* allocate(std::size_t bytes);
  void release(void* memory, std::size_t bytes) noexcept;

  void zero(void* memory, std::size_t bytes);
  void copy(void* to, const void* from, std::size_t bytes);
  void upload(void* to, const void* host, std::size_t bytes);
  /// Waits for the queued work, then copies to the host.
  void download(void* host, const void* from, std::size_t bytes);

  /// Throws DeviceError if the launch of the named kernel failed.
  void check_launch(const char* kernel);
  /// Likewise for the status of a call to CUDA. The message names the kernels since the last wait,
  /// since any of them may be the cause.
  void check(int status, const char* action) const;

  /// Waits for the queued work. An error in it is left for the next call to report.
  void wait() noexcept;
  /// Opens a range with this name for NVIDIA's profilers, or closes the last one if it is null.
  static void annotate(const char* name) noexcept;
  /// Phases are timed while this has a value.
  [[nodiscard]] std::optional<Profile>& profile() {
    return profile_;
  }
  [[nodiscard]] const std::optional<Profile>& profile() const {
    return profile_;
  }

  [[nodiscard]] const Device& device() const {
    return device_;
  }
  [[nodiscard]] const Communicator& ranks() const {
    return device_.ranks;
  }
  [[nodiscard]] Mail& mail() {
    return mail_;
  }
  [[nodiscard]] on_cpu::ThreadTeam& team() const {
    return *team_;
  }
  /// Also makes the queue's GPU the thread's current one, which a caller's event may have changed.
  [[nodiscard]] void* stream() const;
  /// How many blocks the GPU can hold at once.
  [[nodiscard]] int resident_blocks() const {
    return resident_blocks_;
  }
  [[nodiscard]] double* partials() const {
    return partials_;
  }
  /// Counts the blocks of a reduction that have finished. Zero between reductions.
  [[nodiscard]] unsigned* finished_blocks() const {
    return reinterpret_cast<unsigned*>(partials_ + kMostPartials * kMostTallyEntries);
  }
  [[nodiscard]] std::size_t peak_bytes() const {
    return peak_bytes_;
  }

 private:
  friend class Replay;
  friend class Mail;

  static constexpr std::size_t kPartialBytes =
      sizeof(double) * (kMostPartials * kMostTallyEntries + 1);

  void note_kernel(const char* kernel);
  void synchronise();

  void count_allocation(std::size_t bytes) {
    bytes_ += bytes;
    if (bytes_ > peak_bytes_) peak_bytes_ = bytes_;
  }

  Device device_;
  std::shared_ptr<on_cpu::ThreadTeam> team_;
  std::shared_ptr<void> pool_;  ///< Keeps released memory. Null if a GPU has no pools.
  std::shared_ptr<void> stream_;
  int resident_blocks_ = 0;
  double* partials_ = nullptr;
  std::size_t bytes_ = 0;
  std::size_t peak_bytes_ = 0;
  std::vector<const char*> unfinished_kernels_;
  std::optional<Profile> profile_;
  Mail mail_{*this};
};

/// Names the work that is queued while it lives. Phases do not nest.
class Phase {
 public:
  Phase(Queue& queue, const char* name) : queue_(queue) { next(name); }
  ~Phase() { next(nullptr); }
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;

  void next(const char* name) {
    if (name_ != nullptr) Queue::annotate(nullptr);
    if (std::optional<Profile>& profile = queue_.profile()) {
      queue_.wait();
      const auto now = std::chrono::steady_clock::now();
      if (name_ != nullptr)
        (*profile)[name_] += std::chrono::duration<double>(now - start_).count();
      start_ = now;
    }
    name_ = name;
    if (name_ != nullptr) Queue::annotate(name_);
  }

 private:
  Queue& queue_;
  const char* name_ = nullptr;
  std::chrono::steady_clock::time_point start_;
};

/// A sequence of launches that repeats with the same arguments: under CUDA, a graph, unless
/// messages between ranks would break it up.
class Replay {
 public:
  /// Runs `launches`, or replays them if they were last recorded for the same `version`.
  /// They must not allocate, read results, or pass anything that changes within a version.
  void run(Queue& queue, std::uint64_t version, const std::function<void()>& launches);

 private:
  std::shared_ptr<void> graph_;
  std::vector<const char*> kernels_;
  std::uint64_t version_ = 0;
};

}  // namespace velia::VELIA_BACKEND

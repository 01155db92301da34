// The ordered queue of work on one device, and the memory that the work uses.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>

#include "gpu/backend.h"
#include "gpu/devices.h"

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

  /// Throws if the launch of the named kernel failed.
  void check_launch(const char* kernel);

  [[nodiscard]] const Device& device() const {
    return device_;
  }
  [[nodiscard]] void* stream() const {
    return stream_;
  }
  [[nodiscard]] double* partials() const {
    return partials_;
  }
  [[nodiscard]] std::size_t peak_bytes() const {
    return peak_bytes_;
  }

 private:
  static constexpr std::size_t kPartialBytes = sizeof(double) * kMostPartials * kMostTallyEntries;

  void count_allocation(std::size_t bytes) {
    bytes_ += bytes;
    if (bytes_ > peak_bytes_) peak_bytes_ = bytes_;
  }

  Device device_;
  void* stream_ = nullptr;
  double* partials_ = nullptr;
  std::size_t bytes_ = 0;
  std::size_t peak_bytes_ = 0;
  const char* last_kernel_ = "none";
};

/// A sequence of launches that repeats with the same arguments: under CUDA, a graph.
class Replay {
 public:
  /// Runs `launches`, or replays them if they were last recorded for the same `version`.
  /// They must not allocate, read results, or pass anything that changes within a version.
  void run(Queue& queue, std::uint64_t version, const std::function<void()>& launches);

 private:
  std::shared_ptr<void> graph_;
  std::uint64_t version_ = 0;
};

}  // namespace velia::VELIA_BACKEND

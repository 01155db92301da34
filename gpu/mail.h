// Messages from device memory to that of other ranks. On a GPU they pass through pinned memory,
// unless the network reads the GPU itself.
#pragma once

#include <memory>

#include "gpu/backend.h"
#include "gpu/network.h"

namespace velia::VELIA_BACKEND {

class Queue;

class Mail {
 public:
  explicit Mail(Queue& queue) : queue_(queue) {}

  /// Device memory for kernels to fill with what is to be sent.
  [[nodiscard]] void* outbox(std::size_t bytes);

  // Each sends from there, and returns the device memory that has what came, until the next call.
  [[nodiscard]] const void* exchange(std::span<const Message> sends,
                                     std::span<const Message> receives);
  [[nodiscard]] const void* gather(std::span<const std::size_t> sizes);

 private:
  /// It only grows.
  struct Box {
    std::shared_ptr<void> memory;
    std::size_t bytes = 0;
  };

  void* on_device(Box& box, std::size_t bytes);
  void* pinned(Box& box, std::size_t bytes);
  /// Waits until the first bytes of the outbox are on the host.
  const void* stage(std::size_t bytes);
  const void* unstage(std::size_t bytes);

  Queue& queue_;
  Box outbox_;
  Box inbox_;
  Box pinned_outbox_;
  Box pinned_inbox_;
};

}  // namespace velia::VELIA_BACKEND

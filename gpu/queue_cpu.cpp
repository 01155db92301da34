#include <fmt/format.h>

#include <cstdlib>
#include <cstring>

#include "gpu/errors.h"
#include "gpu/queue.h"
#include "gpu/threads.h"

namespace velia::on_cpu {

Queue::Queue(const Device& device)
    : device_(device), team_(std::make_shared<ThreadTeam>(device.threads)) {
  partials_ = static_cast<double*>(allocate(kPartialBytes));
}

Queue::~Queue() {
  release(partials_, kPartialBytes);
}

void* Queue::allocate(std::size_t bytes) {
  constexpr std::size_t kCacheLine = 64;
  void* memory = std::aligned_alloc(kCacheLine, (bytes / kCacheLine + 1) * kCacheLine);
  if (memory == nullptr) {
    throw RunError(
        fmt::format("out of memory: {} MB in use, {} MB more needed", bytes_ >> 20, bytes >> 20));
  }
  zero(memory, bytes);
  count_allocation(bytes);
  return memory;
}

void Queue::release(void* memory, std::size_t bytes) noexcept {
  std::free(memory);
  bytes_ -= bytes;
}

void Queue::zero(void* memory, std::size_t bytes) {
  std::memset(memory, 0, bytes);
}

void Queue::copy(void* to, const void* from, std::size_t bytes) {
  std::memcpy(to, from, bytes);
}

void Queue::upload(void* to, const void* host, std::size_t bytes) {
  copy(to, host, bytes);
}

void Queue::download(void* host, const void* from, std::size_t bytes) {
  copy(host, from, bytes);
}

void Queue::wait() noexcept {}

void Queue::annotate(const char* /*name*/) noexcept {}

void Queue::check_launch(const char* kernel) {
  last_kernel_ = kernel;
}

void Replay::run(Queue& /*queue*/, std::uint64_t version, const std::function<void()>& launches) {
  version_ = version;
  launches();
}

}  // namespace velia::on_cpu

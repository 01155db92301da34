#include <fmt/format.h>

#include <cstdlib>
#include <cstring>

#include "gpu/errors.h"
#include "gpu/launch.h"
#include "gpu/queue.h"

namespace velia::on_cpu {

namespace {

/// Calls `body(first, count)` on pieces of a range of bytes, on all threads.
template <class Body>
void in_pieces(Queue& queue, const char* name, std::size_t bytes, const Body& body) {
  constexpr std::size_t kPiece = 1 << 16;
  if (queue.device().threads == 1) return body(0, bytes);
  detail::run_range(queue, name, static_cast<int>(bytes / kPiece + 1), 1, [=](int piece) {
    body(piece * kPiece, std::min(kPiece, bytes - piece * kPiece));
  });
}

}  // namespace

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
  in_pieces(*this, "zero", bytes, [=](std::size_t first, std::size_t count) {
    std::memset(static_cast<char*>(memory) + first, 0, count);
  });
}

void Queue::copy(void* to, const void* from, std::size_t bytes) {
  in_pieces(*this, "copy", bytes, [=](std::size_t first, std::size_t count) {
    std::memcpy(static_cast<char*>(to) + first, static_cast<const char*>(from) + first, count);
  });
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

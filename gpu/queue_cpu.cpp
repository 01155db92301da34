#include <fmt/format.h>
#include <sys/mman.h>

#include <algorithm>
#include <atomic>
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

// A stencil visits a dozen arrays at several places each, which is more pages than the processor
// can keep in mind. So large arrays get huge pages, where the system has them.
constexpr std::size_t kHugePage = std::size_t{2} << 20U;
constexpr std::size_t kLargeArray = kHugePage / 4;
// Each starts at another place in its page, or all would compete for the same lines of the caches.
constexpr std::size_t kStagger = 67 * std::size_t{64};
constexpr std::size_t kStaggerings = 32;

std::size_t mapped_size(std::size_t bytes) {
  return (bytes + kStaggerings * kStagger + kHugePage - 1) / kHugePage * kHugePage;
}

char* start_of_page(void* memory) {
  return static_cast<char*>(memory) - reinterpret_cast<std::uintptr_t>(memory) % kHugePage;
}

/// Zeroed, or null.
void* map_large_array(std::size_t bytes) {
  static std::atomic<std::size_t> count = 0;
  const std::size_t size = mapped_size(bytes);
  void* mapped =
      mmap(nullptr, size + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return nullptr;
  char* first = static_cast<char*>(mapped);
  char* start = start_of_page(first + kHugePage - 1);
  if (start > first) munmap(first, start - first);
  munmap(start + size, first + kHugePage - start);
  madvise(start, size, MADV_HUGEPAGE);
  return start + count++ % kStaggerings * kStagger;
}

/// Large arrays that were released last. A step's work space is soon wanted again, and fresh pages
/// cost several times what clearing old ones does, above all in a virtual machine.
class SpareArrays {
 public:
  SpareArrays() { arrays_.reserve(kMostBytes / kHugePage); }
  ~SpareArrays() { make_room(kMostBytes); }
  SpareArrays(const SpareArrays&) = delete;
  SpareArrays& operator=(const SpareArrays&) = delete;

  /// Null if none has that size.
  void* take(std::size_t size) {
    const auto found = std::ranges::find(arrays_, size, &Array::size);
    if (found == arrays_.end()) return nullptr;
    void* memory = found->memory;
    bytes_ -= size;
    arrays_.erase(found);
    return memory;
  }

  void keep(void* memory, std::size_t size) noexcept {
    if (size > kMostBytes) {
      munmap(start_of_page(memory), size);
      return;
    }
    make_room(size);
    arrays_.push_back({memory, size});
    bytes_ += size;
  }

 private:
  static constexpr std::size_t kMostBytes = 24 * kHugePage;

  struct Array {
    void* memory;
    std::size_t size;  ///< As mapped.
  };

  void make_room(std::size_t size) noexcept {
    while (bytes_ + size > kMostBytes) {
      const std::size_t oldest = arrays_.front().size;
      munmap(start_of_page(take(oldest)), oldest);
    }
  }

  std::vector<Array> arrays_;
  std::size_t bytes_ = 0;
};

SpareArrays& spares_in(const std::shared_ptr<void>& pool) {
  return *static_cast<SpareArrays*>(pool.get());
}

}  // namespace

Queue::Queue(const Device& device)
    : device_(device),
      team_(std::make_shared<ThreadTeam>(device.threads)),
      pool_(std::make_shared<SpareArrays>()) {
  partials_ = static_cast<double*>(allocate(kPartialBytes));
}

Queue::~Queue() {
  release(partials_, kPartialBytes);
}

void* Queue::allocate(std::size_t bytes) {
  constexpr std::size_t kCacheLine = 64;
  const bool is_large = bytes >= kLargeArray;
  void* memory = is_large ? spares_in(pool_).take(mapped_size(bytes))
                          : std::aligned_alloc(kCacheLine, (bytes / kCacheLine + 1) * kCacheLine);
  const bool is_fresh = is_large && memory == nullptr;
  if (is_fresh) memory = map_large_array(bytes);
  if (memory == nullptr) {
    throw OutOfMemory(
        fmt::format("out of memory: {} MB in use, {} MB more needed", bytes_ >> 20, bytes >> 20));
  }
  if (!is_fresh) zero(memory, bytes);
  count_allocation(bytes);
  return memory;
}

void Queue::release(void* memory, std::size_t bytes) noexcept {
  if (bytes >= kLargeArray) {
    spares_in(pool_).keep(memory, mapped_size(bytes));
  } else {
    std::free(memory);
  }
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

void Queue::check_launch(const char* /*kernel*/) {}

void Replay::run(Queue& /*queue*/, std::uint64_t version, const std::function<void()>& launches) {
  version_ = version;
  launches();
}

}  // namespace velia::on_cpu

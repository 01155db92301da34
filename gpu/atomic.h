// Atomic operations on integers. Only those whose result does not depend on their order are here.
#pragma once

#include <cstdint>

#include "gpu/block.h"

#ifdef __CUDACC__
#include <cuda/atomic>
#else
#include <atomic>
#endif

namespace velia::VELIA_BACKEND {

#ifdef __CUDACC__

VELIA_DEVICE int atomic_read(int& place) {
  return cuda::atomic_ref<int, cuda::thread_scope_device>(place).load(cuda::memory_order_relaxed);
}

/// Returns what was there before.
VELIA_DEVICE int atomic_lower(int& place, int value) {
  return atomicMin(&place, value);
}

VELIA_DEVICE void atomic_add(std::int64_t& place, std::int64_t value) {
  atomicAdd(reinterpret_cast<unsigned long long*>(&place), static_cast<unsigned long long>(value));
}

#else

inline int atomic_read(int& place) {
  return std::atomic_ref(place).load(std::memory_order_relaxed);
}

inline int atomic_lower(int& place, int value) {
  int before = atomic_read(place);
  while (value < before && !std::atomic_ref(place).compare_exchange_weak(before, value)) {
  }
  return before;
}

inline void atomic_add(std::int64_t& place, std::int64_t value) {
  std::atomic_ref(place).fetch_add(value, std::memory_order_relaxed);
}

#endif

/// Atomic additions to `Count` integers in a row. A block's cells mostly add to the same row, so
/// their terms are summed first.
template <int Count>
class GatheredSums {
 public:
  using Terms = Vec<std::int64_t, Count>;

  VELIA_DEVICE void add(Terms& row, const Terms& terms) {
    if (&row != row_) flush();
    row_ = &row;
    sums_ = sums_ + terms;
  }

  /// All the block's threads must come here.
  VELIA_DEVICE void finish() {
#ifdef __CUDACC__
    const auto own_row = reinterpret_cast<std::uintptr_t>(row_);
    for (unsigned waiting = __ballot_sync(block::kWholeWarp, row_ != nullptr); waiting != 0;) {
      const int leader = __ffs(static_cast<int>(waiting)) - 1;
      const bool joins = __shfl_sync(block::kWholeWarp, own_row, leader) == own_row;
      unrolled<Count>([&](int n) {
        std::int64_t sum = joins ? sums_[n] : 0;
        for (int bit = 1; bit < block::kWarp; bit *= 2)
          sum += __shfl_xor_sync(block::kWholeWarp, sum, bit);
        if (block::lane() % block::kWarp == leader) atomic_add((*row_)[n], sum);
      });
      waiting &= ~__ballot_sync(block::kWholeWarp, joins);
    }
#else
    flush();
#endif
  }

 private:
  VELIA_DEVICE void flush() {
    if (row_ != nullptr) unrolled<Count>([&](int n) { atomic_add((*row_)[n], sums_[n]); });
    sums_ = {};
  }

  Terms* row_ = nullptr;
  Terms sums_{};
};

}  // namespace velia::VELIA_BACKEND

// Atomic operations on integers. Only those whose result does not depend on their order are here.
#pragma once

#include <cstdint>

#include "gpu/backend.h"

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

}  // namespace velia::VELIA_BACKEND

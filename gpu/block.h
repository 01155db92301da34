// The loops of a block program. A block is a CUDA thread block, or one CPU thread that runs
// each loop with vector instructions. The iterations of one loop must be independent.
#pragma once

#include <bit>
#include <cstdint>

#include "gpu/vec.h"

#if defined(__clang__)
#define VELIA_VECTORISE _Pragma("clang loop unroll(disable)")
#define VELIA_UNROLL_VECTORS
#else
#define VELIA_VECTORISE _Pragma("GCC ivdep")
#define VELIA_UNROLL_VECTORS _Pragma("GCC unroll 16")
#endif

/// Before a loop whose body is too large to repeat.
#if defined(__CUDACC__) || defined(__clang__)
#define VELIA_KEEP_ROLLED _Pragma("unroll 1")
#else
#define VELIA_KEEP_ROLLED _Pragma("GCC unroll 1")
#endif

namespace velia::VELIA_BACKEND::block {

/// The threads of a CUDA block, and the longest loop that may add to a Tally.
inline constexpr int kThreads = 64;

#ifdef __CUDACC__

inline constexpr bool kRunsVectors = false;

/// Waits until the block's writes so far are visible to all its threads.
VELIA_DEVICE void barrier() {
  __syncthreads();
}

/// Calls `body(n)` for n in [0, count), with no barrier.
template <class Body>
VELIA_DEVICE void spread(int count, Body&& body) {
  for (int n = static_cast<int>(threadIdx.x); n < count; n += static_cast<int>(blockDim.x)) body(n);
}

/// Like `spread` over [0, kThreads), for a short and hot body. The CPU unrolls the loop over its
/// vectors, and so knows at compile time which of them reach into a neighbouring tile.
template <class Body>
VELIA_DEVICE void spread_short(Body&& body) {
  spread(kThreads, body);
}

/// Like `spread`, for a body whose addresses are irregular: the CPU knows them at compile time.
template <int Count, class Body>
VELIA_DEVICE void spread_unrolled(Body&& body) {
  spread(Count, body);
}

/// Calls `body(n)` for those n in [0, kThreads) that pass `test(n)`. On the CPU the tests
/// vectorise.
template <class Test, class Body>
VELIA_DEVICE void spread_where(Test&& test, Body&& body) {
  spread(kThreads, [&](int n) {
    if (test(n)) body(n);
  });
}

/// Whether `test(n)` holds for any n in [0, count). Also a barrier.
template <class Test>
VELIA_DEVICE bool any(int count, Test&& test) {
  bool found = false;
  spread(count, [&](int n) { found = found || test(n); });
  return __syncthreads_or(found) != 0;
}

/// `first` if `use_first`, else `second`, with no branch.
template <class T>
VELIA_DEVICE T blend(bool use_first, T first, T second) {
  return use_first ? first : second;
}

#else

inline constexpr bool kRunsVectors = true;

inline void barrier() {}

template <class Body>
void spread(int count, Body&& body) {
  VELIA_VECTORISE
  for (int n = 0; n < count; ++n) body(n);
}

template <class Body>
void spread_short(Body&& body) {
  VELIA_VECTORISE
  VELIA_UNROLL_VECTORS
  for (int n = 0; n < kThreads; ++n) body(n);
}

template <int Count, class Body>
void spread_unrolled(Body&& body) {
#pragma GCC unroll 64
  for (int n = 0; n < Count; ++n) body(n);
}

template <class Test, class Body>
void spread_where(Test&& test, Body&& body) {
  static constexpr auto kBits = [] {
    Vec<std::uint64_t, kThreads> bits{};
    for (int n = 0; n < kThreads; ++n) bits[n] = std::uint64_t{1} << n;
    return bits;
  }();
  std::uint64_t passed = 0;
  for (int n = 0; n < kThreads; ++n) passed |= kBits[n] & -static_cast<std::uint64_t>(test(n));
  for (; passed != 0; passed &= passed - 1) body(std::countr_zero(passed));
}

template <class Test>
bool any(int count, Test&& test) {
  int found = 0;
  for (int n = 0; n < count; ++n) found |= static_cast<int>(test(n));
  return found != 0;
}

// With a plain ?: the compiler would move loads into branches, and then turn them into gathers or
// masked loads.
template <class T>
T blend(bool use_first, T first, T second) {
  using Bits = std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>;
  const Bits mask = -static_cast<Bits>(use_first);
  return std::bit_cast<T>((std::bit_cast<Bits>(first) & mask) |
                          (std::bit_cast<Bits>(second) & ~mask));
}

#endif

/// `value` or zero, without a branch around the work that gave `value`.
template <class T>
VELIA_DEVICE T zero_if(bool condition, T value) {
  return blend(condition, T{0}, value);
}

/// A phase of a block program: `spread`, then a barrier.
template <class Body>
VELIA_DEVICE void for_each(int count, Body&& body) {
  spread(count, body);
  barrier();
}

}  // namespace velia::VELIA_BACKEND::block

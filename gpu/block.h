// The loops of a block program. A block is a CUDA thread block, or one CPU thread that runs
// each loop with vector instructions. The iterations of one loop must be independent.
#pragma once

#include <bit>
#include <cstdint>

#include "gpu/pack.h"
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

inline constexpr int kWarp = 32;
inline constexpr unsigned kWholeWarp = ~0U;

VELIA_DEVICE int lane() {
  __builtin_assume(threadIdx.x < kThreads);
  return static_cast<int>(threadIdx.x);
}

/// Calls `body(n)` for n in [0, count), with no barrier. The count is kThreads at most.
template <class Body>
VELIA_DEVICE void spread(int count, Body&& body) {
  if (lane() < count) body(lane());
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

/// Calls `body(n)` for those n in [0, Rounds * kThreads) that pass `test(n)`. A GPU packs them into
/// full warps, so a call may be any thread's, and all threads must come here. It sees what the
/// block wrote before, and the block then sees what it wrote. On the CPU the tests vectorise.
template <int Rounds = 1, class Test, class Body>
VELIA_DEVICE void spread_where(Test&& test, Body&& body) {
  constexpr int kWarps = Rounds * kThreads / kWarp;
  __shared__ int counts[kWarps];
  __shared__ unsigned char chosen[Rounds * kThreads];
  unsigned votes[Rounds];
  bool has_any = false;
  unrolled<Rounds>([&](int round) {
    const int n = round * kThreads + lane();
    votes[round] = __ballot_sync(kWholeWarp, test(n));
    if (n % kWarp == 0) counts[n / kWarp] = __popc(votes[round]);
    has_any = has_any || votes[round] != 0;
  });
  if (__syncthreads_or(has_any) == 0) return;
  const unsigned own_bit = 1U << lane() % kWarp;
  int total = 0;
  unrolled<kWarps>([&](int warp) {
    const int round = warp * kWarp / kThreads;
    const int n = round * kThreads + lane();
    if (n / kWarp == warp && (votes[round] & own_bit) != 0)
      chosen[total + __popc(votes[round] & (own_bit - 1))] = static_cast<unsigned char>(n);
    total += counts[warp];
  });
  barrier();
  VELIA_KEEP_ROLLED
  for (int rank = lane(); rank < total; rank += kThreads) body(int{chosen[rank]});
  barrier();
}

/// Whether `test(n)` holds for any n in [0, kThreads). Also a barrier.
template <class Test>
VELIA_DEVICE bool any(Test&& test) {
  return __syncthreads_or(test(lane())) != 0;
}

/// The same with no barrier, since each warp makes all the tests.
template <class Test>
VELIA_DEVICE bool any_without_barrier(Test&& test) {
  bool found = false;
  unrolled<kThreads / kWarp>([&](int warp) { found |= test(warp * kWarp + lane() % kWarp); });
  return __any_sync(kWholeWarp, found) != 0;
}

/// Reads what no thread writes while the kernel runs.
template <class T>
VELIA_DEVICE T unchanging(const T& value) {
  return __ldg(&value);
}

/// Asks for a value that will soon be needed. A GPU hides the wait behind other blocks.
VELIA_DEVICE void prefetch(const void* /*address*/) {}

/// A number for each iteration of a block's loops, which only that iteration uses.
struct Lanes {
  float own;

  VELIA_DEVICE float& operator[](int /*n*/) { return own; }

  /// Each iteration n adds the number of n ^ Bit to its own.
  template <int Bit>
  VELIA_DEVICE void add_partners() {
    static_assert(Bit < kWarp);
    own += __shfl_xor_sync(kWholeWarp, own, Bit);
  }
};

/// Like `spread` over [0, kThreads), for those n that have none of the `Bits`.
template <int Bits, class Body>
VELIA_DEVICE void spread_without(Body&& body) {
  if ((lane() & Bits) == 0) body(lane());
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

template <int Rounds = 1, class Test, class Body>
void spread_where(Test&& test, Body&& body) {
  static constexpr auto kBits = [] {
    Vec<std::uint64_t, kThreads> bits{};
    for (int n = 0; n < kThreads; ++n) bits[n] = std::uint64_t{1} << n;
    return bits;
  }();
  Vec<std::uint64_t, Rounds> votes{};
  unrolled<Rounds>([&](int round) {
    std::uint64_t passed = 0;
    VELIA_UNROLL_VECTORS
    for (int n = 0; n < kThreads; ++n)
      passed |= kBits[n] & -static_cast<std::uint64_t>(test(round * kThreads + n));
    votes[round] = passed;
  });
  VELIA_KEEP_ROLLED
  for (int round = 0; round < Rounds; ++round) {
    for (std::uint64_t passed = votes[round]; passed != 0; passed &= passed - 1)
      body(round * kThreads + std::countr_zero(passed));
  }
}

template <class Test>
bool any(Test&& test) {
  int found = 0;
  VELIA_UNROLL_VECTORS
  for (int n = 0; n < kThreads; ++n) found |= static_cast<int>(test(n));
  return found != 0;
}

template <class Test>
bool any_without_barrier(Test&& test) {
  return any(test);
}

template <class T>
T unchanging(const T& value) {
  return value;
}

inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  // GCC would take a function of prefetches alone for one with no effect, and drop its calls.
  asm volatile("");
}

struct Lanes {
  alignas(64) float values[kThreads];

  float& operator[](int n) { return values[n]; }

  template <int Bit>
  void add_partners() {
    constexpr int kPacks = kThreads / Pack::kLanes;
    Pack packs[kPacks];
    unrolled<kPacks>([&](int pack) { packs[pack].load(values + pack * Pack::kLanes); });
    unrolled<kPacks>([&](int pack) {
      const Pack& other = packs[pack ^ Bit / Pack::kLanes];
      Pack sum;
      sum.pick(other, other, [](int lane) { return lane ^ Bit % Pack::kLanes; });
      sum.values += packs[pack].values;
      sum.store(values + pack * Pack::kLanes);
    });
  }
};

template <int Bits, class Body>
void spread_without(Body&& body) {
  spread_unrolled<kThreads>([&](int n) {
    if ((n & Bits) == 0) body(n);
  });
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

/// The phases of the one wide block that `launch_one_block` runs. Each ends with a barrier.
namespace velia::VELIA_BACKEND::wide_block {

/// It is up to this many ordinary blocks side by side, which leaves each thread 64 registers.
inline constexpr int kMostBlocks = 16;

#ifdef __CUDACC__

VELIA_DEVICE int blocks() {
  return static_cast<int>(blockDim.y);
}

/// Calls `body(n)` for n in [0, count).
template <class Body>
VELIA_DEVICE void for_each(int count, Body&& body) {
  const int first = static_cast<int>(threadIdx.y) * block::kThreads + block::lane();
  VELIA_KEEP_ROLLED
  for (int n = first; n < count; n += blocks() * block::kThreads) body(n);
  block::barrier();
}

/// Runs the block program `kernel(n)` for n in [0, count). It may have no barrier or shared memory.
template <class Kernel>
VELIA_DEVICE void for_each_block(int count, Kernel&& kernel) {
  VELIA_KEEP_ROLLED
  for (int n = static_cast<int>(threadIdx.y); n < count; n += blocks()) kernel(n);
  block::barrier();
}

#else

template <class Body>
void for_each(int count, Body&& body) {
  block::spread(count, body);
}

template <class Kernel>
void for_each_block(int count, Kernel&& kernel) {
  for (int n = 0; n < count; ++n) kernel(n);
}

#endif

}  // namespace velia::VELIA_BACKEND::wide_block

// Sums and maxima over a launch. The order of the additions depends on the block count and the
// model of GPU alone, so a result is the same, bit for bit, on any number of threads. On several
// ranks it is over all of them, and the same on each.
#pragma once

#include "gpu/launch.h"

#ifdef __CUDACC__
#include <cub/block/block_reduce.cuh>
#endif

namespace velia::VELIA_BACKEND {

/// The result of a reduction. Maxima are of non-negative numbers.
template <int Sums, int Maxima>
struct Totals {
  static constexpr int kEntries = Sums + Maxima;
  static_assert(kEntries <= kMostTallyEntries);

  double entries[kEntries];

  [[nodiscard]] VELIA_DEVICE double sum(int slot) const { return entries[slot]; }
  [[nodiscard]] VELIA_DEVICE double maximum(int slot) const { return entries[Sums + slot]; }

  VELIA_ANYWHERE friend Totals combine(Totals a, const Totals& b) {
    for (int n = 0; n < kEntries; ++n) {
      const double other = b.entries[n];
      a.entries[n] = n < Sums ? a.entries[n] + other : greater(other, a.entries[n]);
    }
    return a;
  }
};

/// What a kernel adds its terms to. On the CPU each iteration `n` of a block's loop has its own
/// accumulator, which lets the loop vectorise without reordering any sum.
template <int Sums, int Maxima>
class Tally {
 public:
  using Result = Totals<Sums, Maxima>;

  VELIA_DEVICE void add(int slot, int n, double term) { lanes_[slot][lane(n)] += term; }

  VELIA_DEVICE void raise(int slot, int n, double value) {
    double& largest = lanes_[Sums + slot][lane(n)];
    largest = greater(value, largest);
  }

  /// Folds the accumulators, which are spent afterwards.
  VELIA_DEVICE Result totals() {
    Result result{};
    for (int slot = 0; slot < Result::kEntries; ++slot) {
      double* lanes = lanes_[slot];
      for (int half = kLanes / 2; half > 0; half /= 2) {
        for (int n = 0; n < half; ++n) {
          lanes[n] = slot < Sums ? lanes[n] + lanes[n + half] : greater(lanes[n], lanes[n + half]);
        }
      }
      result.entries[slot] = lanes[0];
    }
    return result;
  }

 private:
  static constexpr int kLanes = block::kRunsVectors ? block::kThreads : 1;
  VELIA_DEVICE static int lane(int n) { return kLanes == 1 ? 0 : n; }

  alignas(kLanes == 1 ? 8 : 64) double lanes_[Result::kEntries][kLanes] = {};
};

namespace detail {

template <class Result>
Result over_ranks(const Queue& queue, const Result& own) {
  Result totals{};
  for (const Result& each : queue.ranks().each(own)) totals = combine(totals, each);
  return totals;
}

}  // namespace detail

#ifdef __CUDACC__

namespace detail {

/// Valid in thread 0.
template <class Result>
__device__ Result reduce_in_block(const Result& own) {
  using Reduce = cub::BlockReduce<Result, block::kThreads>;
  __shared__ typename Reduce::TempStorage storage;
  return Reduce(storage).Reduce(own,
                                [](const Result& a, const Result& b) { return combine(a, b); });
}

/// The last block to finish adds up the partial results, in the order of their blocks. If the rank
/// is not alone, it leaves the totals in their first place.
template <class TallyType, class Kernel, class Finish>
__global__ void __launch_bounds__(block::kThreads, 1)
    tally_blocks(int count, const Kernel kernel, const Finish finish,
                 typename TallyType::Result* partials, unsigned* finished, bool is_alone) {
  using Result = typename TallyType::Result;
  TallyType tally;
  for (int n = static_cast<int>(blockIdx.x); n < count; n += static_cast<int>(gridDim.x)) {
    kernel(n, tally);
    block::barrier();
  }
  const Result partial = reduce_in_block(tally.totals());
  bool is_last = false;
  if (threadIdx.x == 0) {
    partials[blockIdx.x] = partial;
    __threadfence();
    is_last = atomicAdd(finished, 1U) == gridDim.x - 1;
    __threadfence();
  }
  if (__syncthreads_or(is_last) == 0) return;
  Result own{};
  for (int n = block::lane(); n < static_cast<int>(gridDim.x); n += block::kThreads) {
    Result other;  // Read past this multiprocessor's cache, which other blocks do not update.
    for (int entry = 0; entry < Result::kEntries; ++entry)
      other.entries[entry] = __ldcg(&partials[n].entries[entry]);
    own = combine(own, other);
  }
  const Result totals = reduce_in_block(own);
  if (threadIdx.x != 0) return;
  *finished = 0;
  if (is_alone) {
    finish(totals);
  } else {
    partials[0] = totals;
  }
}

template <class Result, class Finish>
__global__ void __launch_bounds__(1, 1) finish_tally(const Result totals, const Finish finish) {
  finish(totals);
}

}  // namespace detail

/// Runs the block program `kernel(n, tally)` for n in [0, count), then `finish(totals)` once, on
/// the device: the result need not visit the host.
template <class TallyType, class Kernel, class Finish>
void reduce_blocks(Queue& queue, const char* name, int count, const Kernel& kernel,
                   const Finish& finish) {
  auto* partials = reinterpret_cast<typename TallyType::Result*>(queue.partials());
  const int blocks = clamped(count, 1, lesser(queue.resident_blocks(), int{kMostPartials}));
  const cudaStream_t stream = detail::stream_of(queue);
  detail::tally_blocks<TallyType><<<blocks, block::kThreads, 0, stream>>>(
      count, kernel, finish, partials, queue.finished_blocks(), queue.ranks().is_alone());
  queue.check_launch(name);
  if (queue.ranks().is_alone()) return;
  typename TallyType::Result own{};
  queue.download(&own, partials, sizeof(own));
  detail::finish_tally<<<1, 1, 0, stream>>>(detail::over_ranks(queue, own), finish);
  queue.check_launch(name);
}

#else

template <class TallyType, class Kernel, class Finish>
void reduce_blocks(Queue& queue, const char* name, int count, const Kernel& kernel,
                   const Finish& finish) {
  using Result = typename TallyType::Result;
  auto* partials = reinterpret_cast<Result*>(queue.partials());
  // Clearing and folding a tally costs as much as a few blocks.
  const int chunk_size = greater(2 * detail::kChunkBlocks, count / kMostPartials + 1);
  detail::for_each_chunk(queue, name, count, chunk_size, [=](int chunk, int first, int end) {
    TallyType tally;
    for (int n = first; n < end; ++n) kernel(n, tally);
    partials[chunk] = tally.totals();
  });
  Result totals{};
  for (int chunk = 0; chunk * chunk_size < count; ++chunk) {
    totals = combine(totals, partials[chunk]);
  }
  finish(queue.ranks().is_alone() ? totals : detail::over_ranks(queue, totals));
}

#endif

}  // namespace velia::VELIA_BACKEND

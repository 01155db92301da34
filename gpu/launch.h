// Launching a kernel. A kernel is a lambda marked VELIA_KERNEL that captures views by value.
#pragma once

#include "gpu/block.h"
#include "gpu/buffer.h"
#include "gpu/queue.h"

#ifdef __CUDACC__
#include <cuda_runtime.h>
#else
#include "gpu/threads.h"
#endif

namespace velia::VELIA_BACKEND {

#ifdef __CUDACC__

namespace detail {

// Asking for one resident block lets the assembler take the registers it needs, and spill none.
template <class Kernel>
__global__ void __launch_bounds__(block::kThreads, 1) run_blocks(const Kernel kernel) {
  kernel(static_cast<int>(blockIdx.x));
}

template <int Blocks, class Kernel>
__global__ void __launch_bounds__(Blocks* block::kThreads, 1) run_wide_block(const Kernel kernel) {
  kernel();
}

template <class Kernel>
__global__ void __launch_bounds__(block::kThreads, 1) run_items(int count, const Kernel kernel) {
  const int item = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
  if (item < count) kernel(item);
}

inline cudaStream_t stream_of(const Queue& queue) {
  return static_cast<cudaStream_t>(queue.stream());
}

}  // namespace detail

/// Runs the block program `kernel(n)` for n in [0, count).
template <class Kernel>
void launch_blocks(Queue& queue, const char* name, int count, const Kernel& kernel) {
  if (count == 0) return;
  detail::run_blocks<<<count, block::kThreads, 0, detail::stream_of(queue)>>>(kernel);
  queue.check_launch(name);
}

/// Runs `kernel()`, a sequence of `wide_block` phases with too little work for a launch each.
template <int Blocks = wide_block::kMostBlocks, class Kernel>
void launch_one_block(Queue& queue, const char* name, const Kernel& kernel) {
  const dim3 threads(block::kThreads, Blocks);
  detail::run_wide_block<Blocks><<<1, threads, 0, detail::stream_of(queue)>>>(kernel);
  queue.check_launch(name);
}

/// Runs `kernel(n)` for n in [0, count), a thread each.
template <class Kernel>
void launch_items(Queue& queue, const char* name, int count, const Kernel& kernel) {
  if (count == 0) return;
  const int blocks = (count + block::kThreads - 1) / block::kThreads;
  detail::run_items<<<blocks, block::kThreads, 0, detail::stream_of(queue)>>>(count, kernel);
  queue.check_launch(name);
}

#else

namespace detail {

/// The blocks that a CPU thread takes at a time.
inline constexpr int kChunkBlocks = 16;

template <class Body>
struct Chunks {
  const Body& body;
  int count;
  int chunk_size;

  static void run(const void* erased, int chunk) {
    const Chunks& work = *static_cast<const Chunks*>(erased);
    const Body local = work.body;  // A copy that no store can alias, so it stays in registers.
    const int first = chunk * work.chunk_size;
    local(chunk, first, lesser(first + work.chunk_size, work.count));
  }

  VELIA_WIDE_VECTORS __attribute__((flatten)) static void run_wide(const void* erased, int chunk) {
    run(erased, chunk);
  }
};

/// Calls `body(chunk, first, end)` over [0, count), cut into chunks of `chunk_size`.
template <class Body>
void for_each_chunk(Queue& queue, const char* name, int count, int chunk_size, const Body& body) {
  const Chunks<Body> work{body, count, chunk_size};
  queue.team().run((count + chunk_size - 1) / chunk_size,
                   has_wide_vectors() ? Chunks<Body>::run_wide : Chunks<Body>::run, &work);
  queue.check_launch(name);
}

template <class Kernel>
void run_range(Queue& queue, const char* name, int count, int chunk_size, const Kernel& kernel) {
  for_each_chunk(queue, name, count, chunk_size, [kernel](int /*chunk*/, int first, int end) {
    for (int n = first; n < end; ++n) kernel(n);
  });
}

}  // namespace detail

template <class Kernel>
void launch_blocks(Queue& queue, const char* name, int count, const Kernel& kernel) {
  detail::run_range(queue, name, count, detail::kChunkBlocks, kernel);
}

template <int Blocks = wide_block::kMostBlocks, class Kernel>
void launch_one_block(Queue& queue, const char* name, const Kernel& kernel) {
  detail::for_each_chunk(queue, name, 1, 1, [kernel](int, int, int) { kernel(); });
}

template <class Kernel>
void launch_items(Queue& queue, const char* name, int count, const Kernel& kernel) {
  constexpr int kChunkItems = 512;
  detail::run_range(queue, name, count, kChunkItems, kernel);
}

#endif

/// Writes one value to device memory in queue order, as a kernel argument: the host never waits.
template <class T>
void store(Queue& queue, T* destination, const T& value) {
  launch_items(queue, "store", 1, [=] VELIA_KERNEL(int) { *destination = value; });
}

}  // namespace velia::VELIA_BACKEND

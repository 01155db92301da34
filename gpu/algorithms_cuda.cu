#include <thrust/execution_policy.h>
#include <thrust/remove.h>
#include <thrust/sort.h>
#include <thrust/system_error.h>
#include <thrust/unique.h>

#include <string>

#include "gpu/algorithms.h"

namespace velia::on_cuda {
namespace {

/// Left to itself, Thrust calls cudaMalloc and cudaFree, which stall every stream of the GPU.
struct WorkSpace {
  using value_type = char;

  Queue* queue;

  char* allocate(std::size_t bytes) { return static_cast<char*>(queue->allocate(bytes + 1)); }
  void deallocate(char* memory, std::size_t bytes) { queue->release(memory, bytes + 1); }
};

/// Runs `algorithm(policy)` in the queue, with its memory and its errors.
template <class Algorithm>
int run_in(Queue& queue, const char* name, const Algorithm& algorithm) {
  WorkSpace space{&queue};
  std::ptrdiff_t count = 0;
  try {
    count =
        algorithm(thrust::cuda::par_nosync(space).on(static_cast<cudaStream_t>(queue.stream())));
  } catch (const thrust::system_error& error) {
    queue.check(error.code().value(), (std::string("in '") + name + "'").c_str());
    throw;
  }
  queue.check_launch(name);
  return static_cast<int>(count);
}

struct IsNegative {
  __device__ bool operator()(int entry) const { return entry < 0; }
};

}  // namespace

int sort_unique(Queue& queue, std::uint64_t* keys, int count) {
  return run_in(queue, "sort keys", [&](const auto& policy) {
    std::uint64_t* end = thrust::remove(policy, keys, keys + count, kNoKey);
    thrust::sort(policy, keys, end);
    return thrust::unique(policy, keys, end) - keys;
  });
}

int drop_negative(Queue& queue, int* entries, int count) {
  return run_in(queue, "compact list", [&](const auto& policy) {
    return thrust::remove_if(policy, entries, entries + count, IsNegative{}) - entries;
  });
}

}  // namespace velia::on_cuda

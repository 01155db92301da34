#include <thrust/execution_policy.h>
#include <thrust/remove.h>
#include <thrust/sort.h>
#include <thrust/unique.h>

#include "gpu/algorithms.h"

namespace velia::on_cuda {
namespace {

auto policy(const Queue& queue) {
  return thrust::cuda::par.on(static_cast<cudaStream_t>(queue.stream()));
}

struct IsNegative {
  __device__ bool operator()(int entry) const { return entry < 0; }
};

}  // namespace

int sort_unique(Queue& queue, std::uint64_t* keys, int count) {
  std::uint64_t* end = thrust::remove(policy(queue), keys, keys + count, kNoKey);
  thrust::sort(policy(queue), keys, end);
  end = thrust::unique(policy(queue), keys, end);
  queue.check_launch("sort keys");
  return static_cast<int>(end - keys);
}

int drop_negative(Queue& queue, int* entries, int count) {
  const int* end = thrust::remove_if(policy(queue), entries, entries + count, IsNegative{});
  queue.check_launch("compact list");
  return static_cast<int>(end - entries);
}

}  // namespace velia::on_cuda

#include <cuda_runtime.h>
#include <nvtx3/nvToolsExt.h>

#include <string>

#include "gpu/errors.h"
#include "gpu/queue.h"

namespace velia::on_cuda {
namespace {

void check(cudaError_t status, const char* action, const char* kernel) {
  if (status == cudaSuccess) return;
  throw RunError(std::string("CUDA error ") + action + " kernel '" + kernel +
                 "': " + cudaGetErrorString(status));
}

cudaStream_t stream_of(const Queue& queue) {
  return static_cast<cudaStream_t>(queue.stream());
}

}  // namespace

Queue::Queue(const Device& device) : device_(device) {
  cudaStream_t stream = nullptr;
  check(cudaSetDevice(device.ordinal), "on choosing the GPU, before", last_kernel_);
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "before", last_kernel_);
  stream_ = stream;
  partials_ = static_cast<double*>(allocate(kPartialBytes));
}

Queue::~Queue() {
  release(partials_, kPartialBytes);
  cudaStreamSynchronize(stream_of(*this));
  cudaStreamDestroy(stream_of(*this));
}

void* Queue::allocate(std::size_t bytes) {
  void* memory = nullptr;
  const cudaError_t status = cudaMallocAsync(&memory, bytes, stream_of(*this));
  if (status == cudaErrorMemoryAllocation) {
    cudaGetLastError();  // The error is not sticky: output can still be written.
    throw RunError("out of GPU memory: " + std::to_string(bytes_ >> 20) + " MB in use, " +
                   std::to_string(bytes >> 20) + " MB more needed");
  }
  check(status, "in an allocation after", last_kernel_);
  zero(memory, bytes);
  count_allocation(bytes);
  return memory;
}

void Queue::release(void* memory, std::size_t bytes) noexcept {
  cudaFreeAsync(memory, stream_of(*this));
  bytes_ -= bytes;
}

void Queue::zero(void* memory, std::size_t bytes) {
  check(cudaMemsetAsync(memory, 0, bytes, stream_of(*this)), "after", last_kernel_);
}

void Queue::copy(void* to, const void* from, std::size_t bytes) {
  check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToDevice, stream_of(*this)),
        "in a copy after", last_kernel_);
}

void Queue::upload(void* to, const void* host, std::size_t bytes) {
  check(cudaMemcpyAsync(to, host, bytes, cudaMemcpyHostToDevice, stream_of(*this)),
        "in an upload after", last_kernel_);
  check(cudaStreamSynchronize(stream_of(*this)), "in or before", last_kernel_);
}

void Queue::download(void* host, const void* from, std::size_t bytes) {
  check(cudaMemcpyAsync(host, from, bytes, cudaMemcpyDeviceToHost, stream_of(*this)),
        "in or before", last_kernel_);
  check(cudaStreamSynchronize(stream_of(*this)), "in or before", last_kernel_);
}

void Queue::wait() noexcept {
  cudaStreamSynchronize(stream_of(*this));
}

void Queue::annotate(const char* name) noexcept {
  if (name != nullptr) {
    nvtxRangePushA(name);
  } else {
    nvtxRangePop();
  }
}

void Queue::check_launch(const char* kernel) {
  last_kernel_ = kernel;
  check(cudaGetLastError(), "on launching", kernel);
}

void Replay::run(Queue& queue, std::uint64_t version, const std::function<void()>& launches) {
  const cudaStream_t stream = stream_of(queue);
  if (!graph_ || version != version_) {
    cudaGraph_t recorded = nullptr;
    check(cudaStreamBeginCapture(stream, cudaStreamCaptureModeThreadLocal), "on recording",
          "graph");
    try {
      launches();
    } catch (...) {
      cudaStreamEndCapture(stream, &recorded);
      throw;
    }
    check(cudaStreamEndCapture(stream, &recorded), "on recording", "graph");
    const std::shared_ptr<CUgraph_st> owner(recorded, cudaGraphDestroy);

    // After an adaptation the launches are mostly the same, and an update is far cheaper.
    cudaGraphExecUpdateResultInfo update{};
    auto executable = static_cast<cudaGraphExec_t>(graph_.get());
    if (!graph_ || cudaGraphExecUpdate(executable, recorded, &update) != cudaSuccess) {
      cudaGetLastError();  // A refused update is no fault.
      check(cudaGraphInstantiate(&executable, recorded, 0), "on building", "graph");
      graph_ = std::shared_ptr<CUgraphExec_st>(executable, cudaGraphExecDestroy);
    }
    version_ = version;
  }
  check(cudaGraphLaunch(static_cast<cudaGraphExec_t>(graph_.get()), stream), "in", "graph");
}

}  // namespace velia::on_cuda

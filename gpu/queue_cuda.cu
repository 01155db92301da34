#include <cuda_runtime.h>
#include <nvtx3/nvToolsExt.h>

#include <algorithm>
#include <limits>
#include <string>
#include <utility>

#include "gpu/errors.h"
#include "gpu/queue.h"

namespace velia::on_cuda {
namespace {

cudaStream_t stream_of(const Queue& queue) {
  return static_cast<cudaStream_t>(queue.stream());
}

int attribute_of(const Queue& queue, cudaDeviceAttr attribute) {
  int value = 0;
  queue.check(cudaDeviceGetAttribute(&value, attribute, queue.device().ordinal),
              "on asking about the GPU");
  return value;
}

/// One of the queue's own, which keeps what is freed. The device's would return that to the system
/// at each wait. A fraction of a virtual GPU has no pools.
std::shared_ptr<void> make_pool(const Queue& queue) {
  if (attribute_of(queue, cudaDevAttrMemoryPoolsSupported) == 0) return nullptr;
  cudaMemPoolProps properties{};
  properties.allocType = cudaMemAllocationTypePinned;
  properties.location.type = cudaMemLocationTypeDevice;
  properties.location.id = queue.device().ordinal;
  cudaMemPool_t pool = nullptr;
  queue.check(cudaMemPoolCreate(&pool, &properties), "on making a memory pool");
  const std::shared_ptr<CUmemPoolHandle_st> owner(pool, cudaMemPoolDestroy);
  std::uint64_t kept = std::numeric_limits<std::uint64_t>::max();
  queue.check(cudaMemPoolSetAttribute(pool, cudaMemPoolAttrReleaseThreshold, &kept),
              "on making a memory pool");
  return owner;
}

}  // namespace

Queue::Queue(const Device& device) : device_(device) {
  check(cudaSetDevice(device.ordinal), "on opening the GPU");
  resident_blocks_ = attribute_of(*this, cudaDevAttrMultiProcessorCount) *
                     attribute_of(*this, cudaDevAttrMaxBlocksPerMultiprocessor);
  pool_ = make_pool(*this);
  cudaStream_t stream = nullptr;
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "on making a stream");
  stream_ = std::shared_ptr<CUstream_st>(stream, cudaStreamDestroy);
  partials_ = static_cast<double*>(allocate(kPartialBytes));
}

Queue::~Queue() {
  release(partials_, kPartialBytes);
  wait();
  cudaGetLastError();  // The thread's next run must not take this one's error for its own.
}

void* Queue::stream() const {
  // If this fails, so does the call that takes the stream.
  int current = -1;
  if (cudaGetDevice(&current) != cudaSuccess || current != device_.ordinal)
    cudaSetDevice(device_.ordinal);
  return stream_.get();
}

void Queue::check(int status, const char* action) const {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // It would otherwise be reported again, by an innocent launch.
  std::string message = "CUDA error on " + device_.label() + " " + action + ": " +
                        cudaGetErrorString(static_cast<cudaError_t>(status));
  const char* separator = ". The kernels since the last wait were '";
  for (const char* kernel : unfinished_kernels_)
    message += std::string(std::exchange(separator, ", '")) + kernel + "'";
  throw DeviceError(message);
}

void Queue::note_kernel(const char* kernel) {
  if (std::find(unfinished_kernels_.begin(), unfinished_kernels_.end(), kernel) ==
      unfinished_kernels_.end())
    unfinished_kernels_.push_back(kernel);
}

void Queue::check_launch(const char* kernel) {
  note_kernel(kernel);
  if (const cudaError_t status = cudaGetLastError(); status != cudaSuccess)
    check(status, (std::string("on launching '") + kernel + "'").c_str());
}

void* Queue::allocate(std::size_t bytes) {
  void* memory = nullptr;
  const cudaStream_t stream = stream_of(*this);
  const auto pool = static_cast<cudaMemPool_t>(pool_.get());
  const cudaError_t status = pool != nullptr ? cudaMallocFromPoolAsync(&memory, bytes, pool, stream)
                                             : cudaMalloc(&memory, bytes);
  if (status == cudaErrorMemoryAllocation) {
    cudaGetLastError();  // The error is not sticky: output can still be written.
    throw OutOfMemory("out of GPU memory: " + std::to_string(bytes_ >> 20) + " MB in use, " +
                      std::to_string(bytes >> 20) + " MB more needed");
  }
  check(status, "in an allocation");
  zero(memory, bytes);
  count_allocation(bytes);
  return memory;
}

void Queue::release(void* memory, std::size_t bytes) noexcept {
  if (pool_) {
    cudaFreeAsync(memory, stream_of(*this));
  } else {
    wait();
    cudaFree(memory);
  }
  bytes_ -= bytes;
}

void Queue::zero(void* memory, std::size_t bytes) {
  check(cudaMemsetAsync(memory, 0, bytes, stream_of(*this)), "on clearing memory");
}

void Queue::copy(void* to, const void* from, std::size_t bytes) {
  check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToDevice, stream_of(*this)), "in a copy");
}

void Queue::upload(void* to, const void* host, std::size_t bytes) {
  check(cudaMemcpyAsync(to, host, bytes, cudaMemcpyHostToDevice, stream_of(*this)), "in an upload");
  synchronise();
}

void Queue::download(void* host, const void* from, std::size_t bytes) {
  check(cudaMemcpyAsync(host, from, bytes, cudaMemcpyDeviceToHost, stream_of(*this)),
        "in a download");
  synchronise();
}

void Queue::synchronise() {
  check(cudaStreamSynchronize(stream_of(*this)), "in a wait");
  unfinished_kernels_.clear();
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

void Replay::run(Queue& queue, std::uint64_t version, const std::function<void()>& launches) {
  if (!queue.ranks().is_alone()) return launches();
  const cudaStream_t stream = stream_of(queue);
  if (!graph_ || version != version_) {
    cudaGraph_t recorded = nullptr;
    queue.check(cudaStreamBeginCapture(stream, cudaStreamCaptureModeThreadLocal),
                "on recording a graph");
    std::vector<const char*> earlier = std::exchange(queue.unfinished_kernels_, {});
    try {
      launches();
    } catch (...) {
      if (cudaStreamEndCapture(stream, &recorded) == cudaSuccess) cudaGraphDestroy(recorded);
      throw;
    }
    kernels_ = std::exchange(queue.unfinished_kernels_, std::move(earlier));
    queue.check(cudaStreamEndCapture(stream, &recorded), "on recording a graph");
    const std::shared_ptr<CUgraph_st> owner(recorded, cudaGraphDestroy);

    // After an adaptation the launches are mostly the same, and an update is far cheaper.
    cudaGraphExecUpdateResultInfo update{};
    auto executable = static_cast<cudaGraphExec_t>(graph_.get());
    if (!graph_ || cudaGraphExecUpdate(executable, recorded, &update) != cudaSuccess) {
      cudaGetLastError();  // A refused update is no fault.
      queue.check(cudaGraphInstantiate(&executable, recorded, 0), "on building a graph");
      graph_ = std::shared_ptr<CUgraphExec_st>(executable, cudaGraphExecDestroy);
    }
    version_ = version;
  }
  for (const char* kernel : kernels_) queue.note_kernel(kernel);
  queue.check(cudaGraphLaunch(static_cast<cudaGraphExec_t>(graph_.get()), stream),
              "on launching a graph");
}

}  // namespace velia::on_cuda

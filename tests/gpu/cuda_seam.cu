#include <cuda_runtime.h>

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <utility>

#include "tests/gpu/cuda_seam.h"

namespace velia {
namespace {

std::optional<CudaSeam> seam{std::in_place};
thread_local int current = 0;
thread_local cudaError_t last_error = cudaSuccess;

std::mutex streams_mutex;
std::map<cudaStream_t, int> gpu_of_stream;

cudaError_t fail_with(cudaError_t error) {
  return last_error = error;
}

void note_launch(cudaStream_t stream) {
  const std::lock_guard lock(streams_mutex);
  if (gpu_of_stream[stream] != current) ++seam->misdirected_launches;
}

}  // namespace

CudaSeam& cuda_seam() {
  return *seam;
}

void reset_cuda_seam() {
  seam.emplace();
}

void switch_to_gpu(int ordinal) {
  current = ordinal;
}

// tests/CMakeLists.txt finds the names to wrap from these lines.
#define VELIA_WRAP(name, ...)                        \
  extern "C" cudaError_t __real_##name(__VA_ARGS__); \
  extern "C" cudaError_t __wrap_##name(__VA_ARGS__)

VELIA_WRAP(cudaGetDeviceCount, int* count) {
  const cudaError_t status = __real_cudaGetDeviceCount(count);
  if (status == cudaSuccess && *count > 0) *count = static_cast<int>(seam->gpus.size());
  return status;
}

VELIA_WRAP(cudaGetDeviceProperties, cudaDeviceProp* properties, int /*ordinal*/) {
  return __real_cudaGetDeviceProperties(properties, 0);
}

VELIA_WRAP(cudaDeviceGetAttribute, int* value, cudaDeviceAttr attribute, int ordinal) {
  const cudaError_t status = __real_cudaDeviceGetAttribute(value, attribute, 0);
  if (attribute == cudaDevAttrMemoryPoolsSupported && !seam->gpus.at(ordinal).has_pools) *value = 0;
  return status;
}

VELIA_WRAP(cudaSetDevice, int ordinal) {
  FakeGpu& gpu = seam->gpus.at(ordinal);
  if (gpu.is_taken) return fail_with(cudaErrorDevicesUnavailable);
  gpu.was_opened = true;
  current = ordinal;
  return __real_cudaSetDevice(0);
}

VELIA_WRAP(cudaGetDevice, int* ordinal) {
  *ordinal = current;
  return cudaSuccess;
}

VELIA_WRAP(cudaGetLastError, void) {
  const cudaError_t real = __real_cudaGetLastError();
  return last_error == cudaSuccess ? real : std::exchange(last_error, cudaSuccess);
}

VELIA_WRAP(cudaStreamCreateWithFlags, cudaStream_t* stream, unsigned flags) {
  const cudaError_t status = __real_cudaStreamCreateWithFlags(stream, flags);
  ++seam->gpus.at(current).streams;
  const std::lock_guard lock(streams_mutex);
  gpu_of_stream[*stream] = current;
  return status;
}

VELIA_WRAP(cudaStreamSynchronize, cudaStream_t stream) {
  const cudaError_t status = __real_cudaStreamSynchronize(stream);
  FakeGpu& gpu = seam->gpus.at(current);
  const int wait = ++gpu.waits;
  const bool fails = gpu.failing_wait > 0 &&
                     (wait == gpu.failing_wait || (gpu.stays_broken && wait > gpu.failing_wait));
  return fails ? fail_with(cudaErrorIllegalAddress) : status;
}

VELIA_WRAP(cudaGraphLaunch, cudaGraphExec_t graph, cudaStream_t stream) {
  note_launch(stream);
  return __real_cudaGraphLaunch(graph, stream);
}

VELIA_WRAP(cudaMemcpyAsync, void* to, const void* from, size_t bytes, cudaMemcpyKind kind,
           cudaStream_t stream) {
  note_launch(stream);
  return __real_cudaMemcpyAsync(to, from, bytes, kind, stream);
}

VELIA_WRAP(cudaMemPoolCreate, cudaMemPool_t* pool, const cudaMemPoolProps* properties) {
  if (!seam->gpus.at(properties->location.id).has_pools) return fail_with(cudaErrorNotSupported);
  cudaMemPoolProps real = *properties;
  real.location.id = 0;
  return __real_cudaMemPoolCreate(pool, &real);
}

VELIA_WRAP(cudaMemPoolSetAttribute, cudaMemPool_t pool, cudaMemPoolAttr attribute, void* value) {
  if (attribute == cudaMemPoolAttrReleaseThreshold && *static_cast<std::uint64_t*>(value) > 0)
    ++seam->pools_that_keep_memory;
  return __real_cudaMemPoolSetAttribute(pool, attribute, value);
}

VELIA_WRAP(cudaMalloc, void** memory, size_t bytes) {
  ++seam->blocking_allocations;
  return __real_cudaMalloc(memory, bytes);
}

VELIA_WRAP(cudaMallocFromPoolAsync, void** memory, size_t bytes, cudaMemPool_t pool,
           cudaStream_t stream) {
  ++seam->pool_allocations;
  return __real_cudaMallocFromPoolAsync(memory, bytes, pool, stream);
}

}  // namespace velia

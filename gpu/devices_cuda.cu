#include <cuda_runtime.h>

#include <string>

#include "gpu/devices.h"
#include "gpu/errors.h"

namespace velia {
namespace {

/// Never launched: asking for its attributes shows whether the build holds code for a GPU.
__global__ void probe_kernel() {}

std::string version_text(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

std::string explain(cudaError_t status) {
  int driver = 0;
  cudaDriverGetVersion(&driver);
  if (driver == 0) return "no NVIDIA driver is installed";
  if (status == cudaErrorInsufficientDriver) {
    return "the NVIDIA driver supports CUDA " + version_text(driver) + " but this build needs " +
           version_text(CUDART_VERSION);
  }
  if (status == cudaSuccess || status == cudaErrorNoDevice) return "the driver finds no GPU";
  return std::string("CUDA does not start: ") + cudaGetErrorString(status);
}

}  // namespace

std::size_t free_gpu_memory(int ordinal) {
  std::size_t free = 0;
  std::size_t total = 0;
  cudaError_t status = cudaSetDevice(ordinal);
  if (status == cudaSuccess) status = cudaMemGetInfo(&free, &total);
  if (status != cudaSuccess) throw RunError(explain(status));
  return free;
}

GpuSurvey survey_gpus() {
  GpuSurvey survey;
  int count = 0;  // Left unwritten when there is no driver.
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status != cudaSuccess || count == 0) {
    survey.obstacle = explain(status);
    return survey;
  }
  for (int ordinal = 0; ordinal < count; ++ordinal) {
    cudaDeviceProp properties{};
    cudaFuncAttributes attributes{};
    cudaError_t usable = cudaGetDeviceProperties(&properties, ordinal);
    if (usable == cudaSuccess) usable = cudaSetDevice(ordinal);
    if (usable == cudaSuccess) usable = cudaFuncGetAttributes(&attributes, probe_kernel);
    if (usable != cudaSuccess) {
      cudaGetLastError();  // Clears the error, which the next launch would otherwise report.
      survey.obstacle = std::string(properties.name) + " (compute capability " +
                        std::to_string(properties.major) + "." + std::to_string(properties.minor) +
                        ") cannot run this build: " + cudaGetErrorString(usable);
      continue;
    }
    Device gpu;
    gpu.kind = DeviceKind::cuda;
    gpu.ordinal = ordinal;
    gpu.name = properties.name;
    gpu.memory_bytes = properties.totalGlobalMem;
    survey.gpus.push_back(gpu);
  }
  return survey;
}

}  // namespace velia

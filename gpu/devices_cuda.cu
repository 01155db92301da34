#include <cuda_runtime.h>

#include <algorithm>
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
  if (status == cudaSuccess) return free;
  cudaGetLastError();
  throw DeviceError(explain(status));
}

std::string open_gpu(const Device& gpu) {
  cudaFuncAttributes attributes{};
  cudaError_t status = cudaSetDevice(gpu.ordinal);
  if (status == cudaSuccess) status = cudaFuncGetAttributes(&attributes, probe_kernel);
  if (status == cudaSuccess) return "";
  cudaGetLastError();  // Clears the error, which the next launch would otherwise report.
  return gpu.label() + " (" + gpu.name + ") does not open: " + cudaGetErrorString(status);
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
    if (const cudaError_t known = cudaGetDeviceProperties(&properties, ordinal);
        known != cudaSuccess) {
      cudaGetLastError();
      survey.obstacle = explain(known);
      continue;
    }
    if (100 * properties.major + 10 * properties.minor < std::min({__CUDA_ARCH_LIST__})) {
      survey.obstacle = std::string(properties.name) + " (compute capability " +
                        std::to_string(properties.major) + "." + std::to_string(properties.minor) +
                        ") is older than any GPU that this build is for";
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

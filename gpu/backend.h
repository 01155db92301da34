// Kernel sources are compiled once for each backend: by the host compiler into velia::on_cpu, and
// by nvcc into velia::on_cuda. (A host-device lambda from nvcc is neither inlined nor vectorised
// on the host, and runs seven times slower.) These macros are all that differs in those sources.
#pragma once

#ifdef VELIA_BACKEND_CUDA
#define VELIA_BACKEND on_cuda
#else
#define VELIA_BACKEND on_cpu
#endif

#ifdef __CUDACC__
/// Marks the lambda that is a kernel.
#define VELIA_KERNEL __device__
/// A function that only kernels call.
#define VELIA_DEVICE __device__ inline
/// A function that kernels and host code both call.
#define VELIA_ANYWHERE __host__ __device__ inline
/// A rarely taken path of a kernel, kept out of line.
#define VELIA_DEVICE_COLD __device__ __noinline__ inline
#define VELIA_ANYWHERE_COLD __host__ __device__ __noinline__ inline
/// Scratch memory that the threads of a block share.
#define VELIA_SHARED __shared__
#else
#define VELIA_KERNEL
#define VELIA_DEVICE inline
#define VELIA_ANYWHERE inline
#define VELIA_DEVICE_COLD [[gnu::noinline, gnu::flatten]] inline
#define VELIA_ANYWHERE_COLD [[gnu::noinline]] inline
#define VELIA_SHARED alignas(64)
#endif

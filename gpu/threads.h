// The CPU's parallel loop.
#pragma once

// Each kernel is compiled for any CPU, and again for the vector instructions that the build names.
#if VELIA_VECTOR_BITS == 512
#define VELIA_WIDE_VECTORS \
  __attribute__((target("avx2,fma,bmi,avx512f,avx512vl,avx512dq,avx512bw")))
#elif VELIA_VECTOR_BITS == 256
#define VELIA_WIDE_VECTORS __attribute__((target("avx2,fma,bmi")))
#else
#define VELIA_WIDE_VECTORS
#endif

namespace velia::on_cpu {

/// Whether this CPU has those instructions.
inline bool has_wide_vectors() {
#if VELIA_VECTOR_BITS == 512
  return __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
         __builtin_cpu_supports("avx512bw");
#elif VELIA_VECTOR_BITS == 256
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
         __builtin_cpu_supports("bmi");
#else
  return true;
#endif
}

using ChunkFunction = void (*)(const void* context, int chunk);

/// Calls `function(context, chunk)` for every chunk in [0, chunks), on up to `threads` threads.
void run_chunks(int threads, int chunks, ChunkFunction function, const void* context);

}  // namespace velia::on_cpu

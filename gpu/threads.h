// The CPU's parallel loop.
#pragma once

namespace velia::on_cpu {

using ChunkFunction = void (*)(const void* context, int chunk);

/// Calls `function(context, chunk)` for every chunk in [0, chunks), on up to `threads` threads.
void run_chunks(int threads, int chunks, ChunkFunction function, const void* context);

}  // namespace velia::on_cpu

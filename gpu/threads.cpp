#include "gpu/threads.h"

namespace velia::on_cpu {

void run_chunks(int threads, int chunks, ChunkFunction function, const void* context) {
  // Below this, waking a thread costs more than it saves.
  constexpr int kFewestChunksPerThread = 4;
  const int useful = chunks / kFewestChunksPerThread;
  if (threads < 2 || useful < 2) {
    for (int chunk = 0; chunk < chunks; ++chunk) function(context, chunk);
    return;
  }
#pragma omp parallel for schedule(static) num_threads(threads < useful ? threads : useful)
  for (int chunk = 0; chunk < chunks; ++chunk) function(context, chunk);
}

}  // namespace velia::on_cpu

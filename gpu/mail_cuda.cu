#include <cuda_runtime.h>

#include "gpu/queue.h"

namespace velia::on_cuda {

// Not from the queue's pool, whose memory some MPIs cannot pass between processes.
void* Mail::on_device(Box& box, std::size_t bytes) {
  if (bytes <= box.bytes) return box.memory.get();
  queue_.synchronise();
  const std::size_t size = bytes + bytes / 4;
  queue_.count_allocation(size - box.bytes);
  box = {};
  void* memory = nullptr;
  queue_.check(cudaMalloc(&memory, size), "on making room for messages");
  box = {std::shared_ptr<void>(memory, cudaFree), size};
  return memory;
}

void* Mail::pinned(Box& box, std::size_t bytes) {
  if (bytes <= box.bytes) return box.memory.get();
  queue_.synchronise();
  box = {};
  const std::size_t size = bytes + bytes / 4;
  void* memory = nullptr;
  queue_.check(cudaMallocHost(&memory, size), "on pinning memory for messages");
  box = {std::shared_ptr<void>(memory, cudaFreeHost), size};
  return memory;
}

void* Mail::outbox(std::size_t bytes) {
  return on_device(outbox_, bytes);
}

// Even with nothing to send, the last message must have left the pinned inbox.
const void* Mail::stage(std::size_t bytes) {
  if (bytes == 0) {
    queue_.synchronise();
  } else {
    queue_.download(pinned(pinned_outbox_, bytes), outbox_.memory.get(), bytes);
  }
  return pinned_outbox_.memory.get();
}

const void* Mail::unstage(std::size_t bytes) {
  void* incoming = on_device(inbox_, bytes);
  if (bytes == 0) return incoming;
  queue_.check(cudaMemcpyAsync(incoming, pinned_inbox_.memory.get(), bytes, cudaMemcpyHostToDevice,
                               static_cast<cudaStream_t>(queue_.stream())),
               "in an upload");
  return incoming;
}

const void* Mail::exchange(std::span<const Message> sends, std::span<const Message> receives) {
  Network& network = queue_.ranks().network();
  const std::size_t coming = Communicator::extent_of(receives);
  if (network.reads_gpu_memory()) {
    void* incoming = on_device(inbox_, coming);
    queue_.synchronise();
    network.exchange(outbox_.memory.get(), sends, incoming, receives);
    return incoming;
  }
  const void* outgoing = stage(Communicator::extent_of(sends));
  network.exchange(outgoing, sends, pinned(pinned_inbox_, coming), receives);
  return unstage(coming);
}

const void* Mail::gather(std::span<const std::size_t> sizes) {
  const std::size_t coming = std::accumulate(sizes.begin(), sizes.end(), std::size_t{0});
  const void* own = stage(sizes[queue_.ranks().rank()]);
  queue_.ranks().network().gather(own, sizes, pinned(pinned_inbox_, coming));
  return unstage(coming);
}

}  // namespace velia::on_cuda

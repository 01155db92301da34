#include "gpu/queue.h"

namespace velia::on_cpu {

void* Mail::on_device(Box& box, std::size_t bytes) {
  if (bytes <= box.bytes) return box.memory.get();
  box = {};
  const std::size_t size = bytes + bytes / 4;
  const auto release = [&queue = queue_, size](void* memory) { queue.release(memory, size); };
  box = {std::shared_ptr<void>(queue_.allocate(size), release), size};
  return box.memory.get();
}

void* Mail::outbox(std::size_t bytes) {
  return on_device(outbox_, bytes);
}

const void* Mail::exchange(std::span<const Message> sends, std::span<const Message> receives) {
  void* incoming = on_device(inbox_, Communicator::extent_of(receives));
  queue_.ranks().network().exchange(outbox_.memory.get(), sends, incoming, receives);
  return incoming;
}

const void* Mail::gather(std::span<const std::size_t> sizes) {
  void* all = on_device(inbox_, std::accumulate(sizes.begin(), sizes.end(), std::size_t{0}));
  queue_.ranks().network().gather(outbox_.memory.get(), sizes, all);
  return all;
}

}  // namespace velia::on_cpu

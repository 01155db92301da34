#include "amr/route.h"

#include <bit>
#include <cstring>

#include "gpu/launch.h"

namespace velia::VELIA_BACKEND {
namespace {

struct ListedCells {
  TileCells own;
  int first;  ///< In the list of addresses.
};

/// Returns the messages.
std::vector<Message> list_addresses(const Route::ByRank& lists, int tile_size,
                                    Buffer<int>& addresses) {
  std::vector<ListedCells> entries;
  std::vector<std::size_t> counts;
  int total = 0;
  for (const std::vector<TileCells>& list : lists) {
    const int before = total;
    for (const TileCells& entry : list) {
      entries.push_back({entry, total});
      total += std::popcount(entry.cells);
    }
    counts.push_back(total - before);
  }
  Buffer<ListedCells> uploaded(addresses.queue());
  uploaded.upload(entries);
  addresses.resize(total);
  const ListedCells* listed = uploaded.data();
  int* address = addresses.data();
  launch_items(addresses.queue(), "list route", static_cast<int>(entries.size()),
               [=] VELIA_KERNEL(int entry) {
                 const TileCells own = listed[entry].own;
                 int place = listed[entry].first;
                 for (int n = 0; n < tile_size; ++n) {
                   if ((own.cells >> n & 1U) != 0) address[place++] = own.tile * tile_size + n;
                 }
               });
  return Communicator::end_to_end(counts);
}

template <class Word>
VELIA_DEVICE void copy_words(Word* to, const Word* from, int words) {
#ifdef __CUDACC__
  to[0] = from[0];
  if (words == 2) to[1] = from[1];
#else
  words == 2 ? std::memcpy(to, from, 2 * sizeof(Word)) : std::memcpy(to, from, sizeof(Word));
#endif
}

/// Between the arrays and a message, in which each cell's values lie together.
template <bool Packs>
void move_cargo(const Buffer<int>& addresses, const Cargo cargo, std::uint32_t* message) {
  // The cells lie in short runs all over an array, which a CPU's own prefetcher cannot follow.
  constexpr int kAhead = 2 * block::kThreads;
  constexpr int kShortestRun = 4;
  const int* address = addresses.data();
  const int count = static_cast<int>(addresses.size());
  const int blocks = (count + block::kThreads - 1) / block::kThreads;
  launch_blocks(addresses.queue(), Packs ? "pack message" : "unpack message", blocks,
                [=] VELIA_KERNEL(int number) {
                  const int first = number * block::kThreads;
                  std::uint32_t* start = message + static_cast<std::ptrdiff_t>(first) * cargo.words;
                  for (int n = 0; n < cargo.count; ++n) {
                    const Cargo::Array array = cargo.arrays[n];
                    const auto value_of = [&](int cell) {
                      return static_cast<std::uint32_t*>(array.data) +
                             std::ptrdiff_t{address[cell]} * array.words;
                    };
                    const int coming = first + kAhead;
                    for (int cell = coming; cell < lesser(coming + int{block::kThreads}, count);
                         cell += kShortestRun)
                      block::prefetch(value_of(cell));
                    block::spread(lesser(count - first, int{block::kThreads}), [&](int cell) {
                      std::uint32_t* value = value_of(first + cell);
                      std::uint32_t* packed = start + cell * cargo.words;
                      copy_words(Packs ? packed : value, Packs ? value : packed, array.words);
                    });
                    start += array.words;
                  }
                });
}

}  // namespace

Route::Route(Queue& queue, const ByRank& outgoing, const ByRank& incoming, int tile_size)
    : sources_(queue),
      targets_(queue),
      sends_(list_addresses(outgoing, tile_size, sources_)),
      receives_(list_addresses(incoming, tile_size, targets_)) {}

const void* Route::exchange(std::size_t bytes_of_cell) const {
  if (sends_.empty() && receives_.empty()) return nullptr;
  const auto in_bytes = [&](std::vector<Message> messages) {
    for (Message& message : messages)
      message = {message.rank, message.first * bytes_of_cell, message.bytes * bytes_of_cell};
    return messages;
  };
  return sources_.queue().mail().exchange(in_bytes(sends_), in_bytes(receives_));
}

void Route::carry(const Cargo& from, const Cargo& to) const {
  const std::size_t bytes = from.words * sizeof(std::uint32_t);
  void* outgoing = sources_.queue().mail().outbox(sources_.size() * bytes);
  move_cargo<true>(sources_, from, static_cast<std::uint32_t*>(outgoing));
  move_cargo<false>(targets_, to, static_cast<std::uint32_t*>(const_cast<void*>(exchange(bytes))));
}

}  // namespace velia::VELIA_BACKEND

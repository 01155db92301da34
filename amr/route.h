// Some cells on their way between ranks, with one message for each pair of ranks that has any.
#pragma once

#include <vector>

#include "amr/layout.h"
#include "gpu/buffer.h"

namespace velia::VELIA_BACKEND {

/// Some cells of one tile, with a bit for each.
struct TileCells {
  int tile;
  std::uint64_t cells;
};
inline constexpr std::uint64_t kAllCells = ~std::uint64_t{0};

/// The arrays that travel together, as words of four bytes.
struct Cargo {
  static constexpr int kMostArrays = 16;
  struct Array {
    void* data;
    int words;  ///< Of one value.
  };

  int count = 0;
  int words = 0;  ///< Of all values of one cell.
  Vec<Array, kMostArrays> arrays{};

  template <class T>
  void add(T* data) {
    static_assert(sizeof(T) == 4 || sizeof(T) == 8);
    if (count == kMostArrays) throw std::length_error("too many arrays for one message");
    arrays[count++] = {data, sizeof(T) / 4};
    words += sizeof(T) / 4;
  }
};

class Route {
 public:
  using ByRank = std::vector<std::vector<TileCells>>;

  /// What one rank sends to another, that one lists in the same order. A tile has `tile_size`
  /// values in an array.
  Route(Queue& queue, const ByRank& outgoing, const ByRank& incoming, int tile_size = kTileCells);

  /// Copies the values at the sources to the targets.
  void carry(const Cargo& from, const Cargo& to) const;

  // For values that kernels make and take. The first is to be filled in the order of the sources,
  // and the second returns those for the targets.
  template <class T>
  [[nodiscard]] T* outbox() const {
    return static_cast<T*>(sources_.queue().mail().outbox(sources_.size() * sizeof(T)));
  }
  template <class T>
  [[nodiscard]] const T* send() const {
    return static_cast<const T*>(exchange(sizeof(T)));
  }

  // Addresses.
  [[nodiscard]] const Buffer<int>& sources() const { return sources_; }
  [[nodiscard]] const Buffer<int>& targets() const { return targets_; }
  /// Counted in cells.
  [[nodiscard]] const std::vector<Message>& receives() const { return receives_; }

 private:
  [[nodiscard]] const void* exchange(std::size_t bytes_of_cell) const;

  Buffer<int> sources_;
  Buffer<int> targets_;
  std::vector<Message> sends_;
  std::vector<Message> receives_;
};

}  // namespace velia::VELIA_BACKEND

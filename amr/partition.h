// Cutting the Morton curve through the leaves into a stretch for each rank. Any tile belongs to the
// rank in whose stretch it starts, and a boundary tile to that of the tile which it extends.
#pragma once

#include <vector>

#include "amr/tile_key.h"
#include "gpu/communicator.h"

namespace velia::VELIA_BACKEND {

/// A place on the curve is the key of a real tile that would start there.
inline constexpr TileKey kEndOfCurve = (TileKey{1} << kMortonBits) - 1;

template <int Dim>
VELIA_ANYWHERE bool starts_before(TileKey one, TileKey other) {
  const int shift = Dim * (level_of(one) - level_of(other));
  if (shift >= 0) return morton_of(one) >> shift < morton_of(other);
  return morton_of(other) > 0 && morton_of(one) <= (morton_of(other) - 1) >> -shift;
}

struct Partition {
  /// Where each rank's stretch starts, and then the curve's end. Empty for a tree that is not cut.
  std::vector<TileKey> cuts;
  /// How many tiles along an axis a kernel on the deepest level may read.
  int band_reach = 1;

  template <int Dim>
  [[nodiscard]] int owner_of(TileKey place) const {
    const auto next = std::upper_bound(cuts.begin(), cuts.end(), place, starts_before<Dim>);
    return static_cast<int>(next - cuts.begin()) - 1;
  }
};

struct LeafCost {
  TileKey key;
  double cost;
};

/// Cuts that give the ranks nearly equal costs. Each rank gives the leaves of one stretch, in any
/// order.
template <int Dim>
std::vector<TileKey> cut_by_cost(const Communicator& ranks, std::vector<LeafCost> leaves);

/// Likewise for equal numbers of leaves, given the sorted keys of all real tiles on every rank.
template <int Dim>
std::vector<TileKey> cut_evenly(const Communicator& ranks, const std::vector<TileKey>& real_keys);

}  // namespace velia::VELIA_BACKEND

#include "amr/tree_part.h"

#include "gpu/atomic.h"
#include "gpu/launch.h"

namespace velia::VELIA_BACKEND {
namespace {

/// One rank's part of the curve.
template <int Dim>
struct Stretch {
  TileKey first;
  TileKey end;

  Stretch(const Queue& queue, const Partition& partition)
      : first(partition.cuts[queue.ranks().rank()]),
        end(partition.cuts[queue.ranks().rank() + 1]) {}

  [[nodiscard]] VELIA_DEVICE bool has(TileKey place) const {
    return !starts_before<Dim>(place, first) && starts_before<Dim>(place, end);
  }

  /// Whether it has all of the tiles up to `reach` from one. The curve enters a box at its lowest
  /// corner, and leaves it at its highest.
  [[nodiscard]] VELIA_DEVICE bool surrounds(const Forest<Dim>& forest, int level,
                                            const Index<Dim>& position, int reach) const {
    Index<Dim> low{};
    Index<Dim> high{};
    for (int axis = 0; axis < Dim; ++axis) {
      const int last = forest.tiles_along(axis, level) - 1;
      if (forest.periodic[axis] && (position[axis] < reach || position[axis] + reach > last))
        return false;
      low[axis] = clamped(position[axis] - reach, 0, last);
      high[axis] = clamped(position[axis] + reach, 0, last);
    }
    return has(key_of(TileGroup::real, level, low)) &&
           !starts_before<Dim>(end, key_of(TileGroup::real, level, high) + 1);
  }
};

/// Why a rank holds a remote tile. The lowest counts.
enum Need : int { kAsNeighbour = -2, kForColumns, kNotNeeded };

template <int Dim>
struct Wanted {
  WholeTree<Dim> whole;
  int* needs;

  VELIA_DEVICE void add(int level, const Index<Dim>& position, Need need) const {
    if (const int number = whole.find(level, position); number >= 0)
      atomic_lower(needs[number], need);
  }

  VELIA_DEVICE void add_around(TileKey key) const {
    const Index<Dim> position = position_of<Dim>(key);
    VELIA_KEEP_ROLLED
    for (int link = 0; link < kLinks<Dim>; ++link)
      add(level_of(key), position + link_direction<Dim>(link), kAsNeighbour);
  }

  /// A column along an axis may start in a neighbour across it.
  VELIA_DEVICE void add_columns(int level, const Index<Dim>& position, int reach) const {
    VELIA_KEEP_ROLLED
    for (int side = 0; side < 2 * Dim; ++side) {
      for (int n = 0; n < (reach - 1) * kLinks<Dim> / 3; ++n) {
        const int steps = 2 + n / (kLinks<Dim> / 3);
        const Index<Dim> across =
            unravel_layer<Dim>(n % (kLinks<Dim> / 3), 3, side / 2) - Index<Dim>::filled(1);
        add(level, position + with(across, side / 2, side % 2 == 1 ? steps : -steps), kForColumns);
      }
    }
  }
};

template <int Dim>
void want_remote_tiles(Queue& queue, const Wanted<Dim> wanted, const Stretch<Dim> own, int depth,
                       int band_reach) {
  launch_items(queue, "want remote tiles", wanted.whole.all.count, [=] VELIA_KERNEL(int number) {
    const WholeTree<Dim>& whole = wanted.whole;
    const TileKey key = whole.all.keys[number];
    if (!own.has(place_on_curve(whole.forest, key))) return;
    const int level = level_of(key);
    const bool is_real = group_of(key) == TileGroup::real;
    const int reach = is_real && level == depth ? band_reach : 1;
    if (own.surrounds(whole.forest, level, position_of<Dim>(key), reach)) return;
    wanted.add_around(key);
    wanted.add_columns(level, position_of<Dim>(key), reach);
    if (!is_real) return;
    if (level > 0 && !own.has(ancestor_of<Dim>(key, level - 1)))
      wanted.add_around(ancestor_of<Dim>(key, level - 1));
    const TileKey first_child = first_child_of<Dim>(key);
    if (whole.real.find(first_child) < 0) return;
    for (int child = 0; child < kChildren<Dim>; ++child) {
      if (!own.has(first_child + child)) wanted.add_around(first_child + child);
    }
  });
}

/// Held tiles are sorted by this: the group, whether remote, and the number in the whole tree.
VELIA_ANYWHERE std::uint64_t order_of(TileGroup group, bool is_remote, int number) {
  return (2 * static_cast<std::uint64_t>(group) + (is_remote ? 1 : 0)) << 32U |
         static_cast<std::uint64_t>(number);
}

/// As a group, this comes after the others.
constexpr auto kOnlyInColumns = static_cast<TileGroup>(kTileGroups);

}  // namespace

int unite_keys(Buffer<TileKey>& keys, int count) {
  Queue& queue = keys.queue();
  keys.upload(queue.ranks().joined(keys.download(0, count)));
  return sort_unique(queue, keys.data(), static_cast<int>(keys.size()));
}

template <int Dim>
void mend_cuts(Queue& queue, const KeyList real, Partition& partition) {
  Buffer<TileKey> buffer(queue);
  buffer.upload(partition.cuts);
  TileKey* cuts = buffer.data();
  launch_items(queue, "mend cuts", static_cast<int>(buffer.size()), [=] VELIA_KERNEL(int n) {
    for (int level = level_of(cuts[n]) - 1; level >= 0; --level) {
      const TileKey above = ancestor_of<Dim>(cuts[n], level);
      if (real.find(above) < 0) continue;
      const bool is_leaf = real.find(first_child_of<Dim>(above)) < 0;
      if (is_leaf && starts_before<Dim>(above, cuts[n])) cuts[n] = above + 1;
      return;
    }
  });
  partition.cuts = buffer.download();
}

template <int Dim>
Buffer<TileKey> own_keys(Queue& queue, const KeyList real, const Partition& partition) {
  const Stretch<Dim> own(queue, partition);
  const Buffer<TileKey> buffer(queue, real.count);
  TileKey* keys = buffer.data();
  launch_items(queue, "own keys", real.count, [=] VELIA_KERNEL(int n) {
    keys[n] = own.has(real.keys[n]) ? real.keys[n] : kNoKey;
  });
  Buffer<TileKey> kept(queue, sort_unique(queue, keys, real.count));
  if (kept.size() > 0) queue.copy(kept.data(), keys, kept.size() * sizeof(TileKey));
  return kept;
}

template <int Dim>
HeldTiles choose_tiles(Queue& queue, const WholeTree<Dim> whole, int depth,
                       const Partition& partition) {
  const Stretch<Dim> own(queue, partition);
  HeldTiles held{Buffer<int>(queue), Buffer<int>(queue, whole.all.count), {}};
  int* places = held.places.data();
  want_remote_tiles<Dim>(queue, {whole, places}, own, depth, partition.band_reach);

  const Buffer<std::uint64_t> sorted(queue, whole.all.count);
  std::uint64_t* order = sorted.data();
  launch_items(queue, "order tiles", whole.all.count, [=] VELIA_KERNEL(int number) {
    const TileKey key = whole.all.keys[number];
    const bool is_own = own.has(place_on_curve(whole.forest, key));
    const TileGroup group =
        is_own || places[number] == kAsNeighbour ? group_of(key) : kOnlyInColumns;
    order[number] =
        is_own || places[number] != kNotNeeded ? order_of(group, !is_own, number) : kNoKey;
    places[number] = -1;
  });
  const int count = sort_unique(queue, order, whole.all.count);
  held.numbers.resize(count + 1);
  int* numbers = held.numbers.data();
  launch_items(queue, "number tiles", count + 1, [=] VELIA_KERNEL(int tile) {
    const int none = lower_bound<std::uint64_t>(order, count, order_of(kOnlyInColumns, false, 0));
    numbers[tile] =
        tile == none ? -1 : static_cast<int>(order[tile > none ? tile - 1 : tile] & ~0U);
    if (tile != none) places[numbers[tile]] = tile;
  });

  const Buffer<int> starts(queue, kLevelStarts);
  int* start = starts.data();
  launch_items(queue, "find own levels", kLevelStarts, [=] VELIA_KERNEL(int n) {
    const auto group = static_cast<TileGroup>(n / (kMostLevels + 1));
    const int first = whole.all.first_not_below(key_prefix(group, n % (kMostLevels + 1)));
    start[n] = lower_bound<std::uint64_t>(order, count, order_of(group, false, first));
  });
  held.level_starts = starts.download();
  return held;
}

#define VELIA_INSTANTIATE(Dim)                                               \
  template void mend_cuts<Dim>(Queue&, KeyList, Partition&);                 \
  template Buffer<TileKey> own_keys<Dim>(Queue&, KeyList, const Partition&); \
  template HeldTiles choose_tiles(Queue&, WholeTree<Dim>, int, const Partition&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

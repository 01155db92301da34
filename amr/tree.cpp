// Threading a tree: from the keys of its real tiles to its halos, links and lists.
#include "amr/tree.h"

#include <algorithm>
#include <limits>

#include "amr/tree_part.h"
#include "gpu/algorithms.h"
#include "gpu/errors.h"
#include "gpu/launch.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
Forest<Dim> forest_of(const Layout& layout) {
  Forest<Dim> forest{};
  forest.origin = resized<Dim>(layout.origin);
  forest.roots = resized<Dim>(layout.roots);
  forest.periodic = resized<Dim>(layout.periodic);
  forest.axisymmetric = layout.axisymmetric;
  forest.finest_level = layout.finest_level;
  forest.root_box = 1;
  for (int axis = 0; axis < Dim; ++axis) {
    forest.root_spacing[axis] = layout.spacing(0, axis);
    forest.inverse_root_spacing[axis] = 1 / layout.spacing(0, axis);
    forest.root_box *= layout.spacing(0, axis);
  }
  forest.inverse_root_box = 1 / forest.root_box;
  return forest;
}

template <int Dim>
Tree<Dim> roots_of(Queue& queue, const Layout& layout) {
  std::vector<TileKey> keys;
  for (int k = 0; k < layout.roots[2]; ++k) {
    for (int j = 0; j < layout.roots[1]; ++j) {
      for (int i = 0; i < layout.roots[0]; ++i) {
        keys.push_back(key_of(TileGroup::real, 0, resized<Dim>(Index<3>{i, j, k})));
      }
    }
  }
  std::sort(keys.begin(), keys.end());
  Buffer<TileKey> buffer(queue);
  buffer.upload(keys);
  Partition partition;
  if (!queue.ranks().is_alone()) partition.cuts = cut_evenly<Dim>(queue.ranks(), keys);
  return {queue, layout, {buffer.data(), static_cast<int>(keys.size())}, 0, partition};
}

/// The real keys, followed by those of the halo and boundary tiles around them. Each rank looks
/// around its `own`.
template <int Dim>
Buffer<TileKey> with_halo_keys(Queue& queue, const Forest<Dim> forest, const KeyList real,
                               const KeyList own, bool is_cut) {
  Buffer<TileKey> wanted(queue, static_cast<std::size_t>(own.count) * kLinks<Dim>);
  TileKey* candidates = wanted.data();
  launch_items(queue, "find halos", own.count, [=] VELIA_KERNEL(int tile) {
    const Index<Dim> position = position_of<Dim>(own.keys[tile]);
    const int level = level_of(own.keys[tile]);
    for (int link = 0; link < kLinks<Dim>; ++link) {
      // Of siblings that share a neighbour, the one that is level with it where it can be will do.
      const Index<Dim> direction = link_direction<Dim>(link);
      bool is_left_to_sibling = false;
      for (int axis = 0; axis < Dim && level > 0; ++axis)
        is_left_to_sibling |= direction[axis] == (position[axis] % 2 == 0 ? 1 : -1);
      int place = 0;
      const TileKey key =
          is_left_to_sibling ? kNoKey : key_at(forest, real, level, position + direction, place);
      candidates[tile * kLinks<Dim> + link] = place < 0 ? key : kNoKey;
    }
  });
  int halos = sort_unique(queue, candidates, static_cast<int>(wanted.size()));
  if (is_cut) halos = unite_keys(wanted, halos);
  Buffer<TileKey> keys(queue, real.count + halos);
  queue.copy(keys.data(), real.keys, real.count * sizeof(TileKey));
  if (halos > 0) queue.copy(keys.data() + real.count, wanted.data(), halos * sizeof(TileKey));
  return keys;
}

std::vector<int> find_level_starts(Queue& queue, const KeyList all) {
  const Buffer<int> starts(queue, kLevelStarts);
  int* start = starts.data();
  launch_items(queue, "find levels", kLevelStarts, [=] VELIA_KERNEL(int n) {
    const auto group = static_cast<TileGroup>(n / (kMostLevels + 1));
    start[n] = all.first_not_below(key_prefix(group, n % (kMostLevels + 1)));
  });
  return starts.download();
}

/// From the numbers in the whole tree to those on this rank. Null if they are the same.
struct Renumbering {
  const int* places;
  VELIA_DEVICE int operator()(int number) const {
    return places == nullptr || number < 0 ? number : places[number];
  }
};

template <int Dim>
VELIA_DEVICE Tile<Dim> tile_of(TileKey key, const WholeTree<Dim>& whole, const Renumbering& here) {
  Tile<Dim> tile{};
  tile.position = position_of<Dim>(key);
  tile.level = level_of(key);
  tile.kind = group_of(key) == TileGroup::halo ? TileKind::halo : TileKind::boundary;
  tile.parent = group_of(key) == TileGroup::boundary ? -1 : here(whole.parent_of(key));
  tile.first_child = -1;
  if (group_of(key) != TileGroup::real) return tile;
  const int first_child = whole.real.find(first_child_of<Dim>(key));
  tile.kind = first_child < 0 ? TileKind::leaf : TileKind::parent;
  for (int child = 0; child < kChildren<Dim> && first_child >= 0 && tile.first_child < 0; ++child)
    tile.first_child = here(first_child + child);
  return tile;
}

template <int Dim>
void thread_tiles(Queue& queue, const WholeTree<Dim> whole, const Renumbering here,
                  const TileKey* keys, int count, int none, Tile<Dim>* tiles, int* links) {
  launch_items(queue, "thread tiles", count, [=] VELIA_KERNEL(int number) {
    int* own_links = links + static_cast<std::ptrdiff_t>(number) * kLinks<Dim>;
    for (int link = 0; link < kLinks<Dim>; ++link) own_links[link] = none;
    if (number == none) {
      tiles[number].kind = TileKind::none;
      tiles[number].first_child = -1;
      return;
    }
    Tile<Dim> tile = tile_of(keys[number], whole, here);
    for (int link = 0; link < kLinks<Dim>; ++link) {
      const int other = whole.find(tile.level, tile.position + link_direction<Dim>(link));
      if (other >= 0 && other < whole.real.count) tile.real_neighbours |= 1U << link;
      if (here(other) >= 0) own_links[link] = here(other);
    }
    tiles[number] = tile;
  });
}

void pick_keys(Queue& queue, const TileKey* whole, const Buffer<int>& numbers, TileKey* keys) {
  const int* number = numbers.data();
  launch_items(queue, "pick keys", static_cast<int>(numbers.size()), [=] VELIA_KERNEL(int tile) {
    keys[tile] = number[tile] < 0 ? kNoKey : whole[number[tile]];
  });
}

VELIA_DEVICE bool is_seam(TileKind leaf, TileKind other) {
  return leaf == TileKind::leaf && (other == TileKind::parent || other == TileKind::halo);
}

template <int Dim>
VELIA_DEVICE std::uint32_t families_near(std::uint32_t neighbours) {
  std::uint32_t families = 0;
  for (int link = 0; link < kLinks<Dim>; ++link) {
    if (!has_bit(neighbours, link)) continue;
    for (int family = 0; family < kFamilies<Dim>; ++family) {
      const Index<Dim> first = 2 * unravel<Dim>(family, kWidth<Dim> / 2);
      if (is_near(first, link_direction<Dim>(link), kHaloDepth)) families |= 1U << family;
    }
  }
  return families;
}

/// Marks the seams, and enters each tile in the lists that it belongs to, or else -1.
template <int Dim>
void classify_tiles(Queue& queue, const TreeView<Dim> tree, const Ownership own, Tile<Dim>* tiles,
                    int count, int* leaves, int* face_holders, int* face_owners) {
  launch_items(queue, "classify tiles", count, [=] VELIA_KERNEL(int number) {
    Tile<Dim>& tile = tiles[number];
    bool above_leaf = false;
    for (int side = 0; side < 2 * Dim; ++side) {
      const bool high = side % 2 == 1;
      const TileKind other = tiles[tree.neighbour(number, side / 2, high ? 1 : -1)].kind;
      if (is_seam(tile.kind, other) || is_seam(other, tile.kind)) tile.seams |= 1U << side;
      above_leaf = above_leaf || (!high && other == TileKind::leaf);
    }
    if (tile.kind == TileKind::halo)
      tile.needed_families = families_near<Dim>(tile.real_neighbours);
    const bool leaf = own.has(number) && tile.kind == TileKind::leaf;
    above_leaf = above_leaf && own.has(number);
    leaves[number] = leaf ? number : -1;
    face_holders[number] = leaf || (above_leaf && !tile.is_real()) ? number : -1;
    face_owners[number] = leaf || (above_leaf && tile.is_real()) ? number : -1;
  });
}

/// Enters 2 tile + high for each side of a leaf that faces finer leaves, and otherwise -1. A rank
/// works on the seams of each side at which it owns the leaf, the parent or any of the finer
/// leaves.
template <int Dim>
void find_coarse_sides(Queue& queue, const TreeView<Dim> tree, const Ownership own, int real_tiles,
                       int axis, int* sides) {
  launch_items(queue, "find seams", 2 * real_tiles, [=] VELIA_KERNEL(int n) {
    const int leaf = n / 2;
    const int other = tree.neighbour(leaf, axis, n % 2 == 1 ? 1 : -1);
    sides[n] = -1;
    if (tree.tiles[leaf].kind != TileKind::leaf || tree.tiles[other].first_child < 0) return;
    bool is_own = own.has(leaf) || own.has(other);
    for (int part = 0; part < Seam<Dim>::kParts && !is_own; ++part)
      is_own = own.has(tree.child(other, with(unravel_layer<Dim>(part, 2, axis), axis, 1 - n % 2)));
    if (is_own) sides[n] = n;
  });
}

template <int Dim>
constexpr int kLayerCells = kTileCells / kWidth<Dim>;

template <int Dim>
void describe_seams(Queue& queue, const TreeView<Dim> tree, const int* sides, int count, int axis,
                    Seam<Dim>* seams) {
  launch_items(queue, "describe seams", count, [=] VELIA_KERNEL(int n) {
    constexpr int kLast = kWidth<Dim> - 1;
    const Site<Dim> site = tree.site(sides[n / kLayerCells<Dim>] / 2);
    const bool high = sides[n / kLayerCells<Dim>] % 2 == 1;
    const Index<Dim> across = unravel_layer<Dim>(n % kLayerCells<Dim>, kWidth<Dim>, axis);
    const Index<Dim> coarse_face = with(across, axis, high ? kWidth<Dim> : 0);
    const Face<Dim> face = cell_at(site, coarse_face).low_face(axis);

    Seam<Dim> seam{};
    seam.axis = axis;
    seam.side = high ? 1 : -1;
    Index<Dim> fine = with(across, axis, high ? 0 : kLast);
    const int child = tree.descend(tree.neighbour(site.number, axis, seam.side), fine);
    seam.coarse_cell = address_of(site.number, with(across, axis, high ? kLast : 0));
    seam.coarse_face = tree.locate(site.number, coarse_face);
    seam.first_fine_cell = address_of(child, with(fine, axis, high ? 0 : kLast));
    seam.first_fine_face = tree.locate(child, with(fine, axis, high ? 0 : kWidth<Dim>));
    seam.fine_spacing = face.above.spacing(axis) / 2;
    seam.area = face.area();
    seam.lean = axis == 0 ? face.above.taper() / 8 : 0.0;
    seams[n] = seam;
  });
}

}  // namespace

template <int Dim>
Tree<Dim>::Tree(Queue& queue, const Layout& layout) : Tree(roots_of<Dim>(queue, layout)) {}

template <int Dim>
Tree<Dim>::Tree(Queue& queue, const Layout& layout, KeyList real_keys, std::uint64_t version,
                Partition partition)
    : layout_(layout),
      forest_(forest_of<Dim>(layout)),
      version_(version),
      partition_(std::move(partition)),
      whole_keys_(queue),
      keys_(queue),
      tiles_(queue),
      links_(queue),
      leaves_{Buffer<int>(queue)},
      face_holders_{Buffer<int>(queue)},
      face_owners_{Buffer<int>(queue)},
      seams_(queue) {
  find_tiles(real_keys);
  const int count = size() - 1;
  for (List* list : {&leaves_, &face_holders_, &face_owners_}) list->entries.resize(count);
  classify_tiles(queue, view(), ownership(), tiles_.data(), count, leaves_.entries.data(),
                 face_holders_.entries.data(), face_owners_.entries.data());
  for (List* list : {&leaves_, &face_holders_, &face_owners_}) {
    list->count = drop_negative(queue, list->entries.data(), count);
  }
  list_seams();
  if (!is_cut()) return;
  routes_ = std::make_unique<Routes<Dim>>(*this);
  const int first = leaves_.count > 0 ? numbers_[leaves_.entries.read()] : real_keys.count;
  has_first_leaf_ = first == std::ranges::min(queue.ranks().each(first));
}

template <int Dim>
void Tree<Dim>::find_tiles(const KeyList real_keys) {
  if (is_cut()) {
    mend_cuts<Dim>(queue(), real_keys, partition_);
    const Buffer<TileKey> own = own_keys<Dim>(queue(), real_keys, partition_);
    whole_keys_ = with_halo_keys(queue(), forest_, real_keys,
                                 {own.data(), static_cast<int>(own.size())}, true);
  } else {
    keys_ = with_halo_keys(queue(), forest_, real_keys, real_keys, false);
  }
  const KeyList all{whole_keys().data(), static_cast<int>(whole_keys().size())};
  const WholeTree<Dim> whole{forest_, all, {all.keys, real_keys.count}};
  level_starts_ = whole_starts_ = find_level_starts(queue(), all);

  std::optional<HeldTiles> held;
  if (is_cut()) {
    held = choose_tiles(queue(), whole, depth(), partition_);
    level_starts_ = held->level_starts;
    numbers_ = held->numbers.download();
    keys_.resize(numbers_.size());
    pick_keys(queue(), all.keys, held->numbers, keys_.data());
  }
  size_ =
      1 + (held ? static_cast<int>(std::ranges::find(numbers_, -1) - numbers_.begin()) : all.count);
  const int count = held ? static_cast<int>(numbers_.size()) : size_;
  if (count > std::numeric_limits<int>::max() / kTileCells)
    throw RunError("the mesh has outgrown the limit of 2^31 cells on one device");
  tiles_.resize(count);
  links_.resize(tiles_.size() * kLinks<Dim>);
  thread_tiles(queue(), whole, {held ? held->places.data() : nullptr}, keys_.data(), count,
               size_ - 1, tiles_.data(), links_.data());
}

template <int Dim>
void Tree<Dim>::list_seams() {
  const int sides_per_axis = 2 * real_size();
  const Buffer<int> sides(queue(), static_cast<std::size_t>(Dim) * sides_per_axis);
  for (int axis = 0; axis < Dim; ++axis) {
    int* own = sides.data() + axis * sides_per_axis;
    find_coarse_sides(queue(), view(), ownership(), real_size(), axis, own);
    const int count = drop_negative(queue(), own, sides_per_axis);
    first_seam_[axis + 1] = first_seam_[axis] + count * kLayerCells<Dim>;
  }
  seams_.resize(first_seam_[Dim]);
  for (int axis = 0; axis < Dim; ++axis) {
    describe_seams(queue(), view(), sides.data() + axis * sides_per_axis, seams(axis).count, axis,
                   seams_.data() + first_seam_[axis]);
  }
}

template <int Dim>
int Tree<Dim>::depth() const {
  int level = layout_.finest_level;
  while (whole_count(TileGroup::real, level + 1) == whole_count(TileGroup::real, level)) --level;
  return level;
}

template <int Dim>
std::int64_t Tree<Dim>::leaf_cells() const {
  const int real_tiles = whole_real_keys().count;
  const int parents = (real_tiles - whole_real_keys(0).count) / kChildren<Dim>;
  return std::int64_t{real_tiles - parents} * kTileCells;
}

template <int Dim>
Tiles Tree<Dim>::remote(TileGroup group) const {
  const Tiles own = levels(group, 0, kMostLevels);
  const int ends[] = {halos().first, boundaries().first, size() - 1};
  return {own.first + own.count, ends[static_cast<int>(group)] - own.first - own.count};
}

template <int Dim>
Tiles Tree<Dim>::among(const Tiles& held, const Tiles& in_whole) const {
  const auto first_from = [&](int number) {
    if (!is_cut()) return std::clamp(number, held.first, held.first + held.count);
    return held.first + lower_bound(numbers_.data() + held.first, held.count, number);
  };
  const int first = first_from(in_whole.first);
  return {first, first_from(in_whole.first + in_whole.count) - first};
}

template <int Dim>
int Tree<Dim>::own_number_of(int number) const {
  const Ownership all = ownership();
  for (const Tiles& own : all.groups.items) {
    if (const Tiles found = among(own, {number, 1}); found.count > 0) return found.first;
  }
  throw std::logic_error("a rank was asked for a tile that it does not own");
}

template <int Dim>
SmallLevels Tree<Dim>::small_levels() const {
  // With the halos. A wide block takes up to 16 at a time, and halos have little to do.
  constexpr int kMostTiles = 96;
  SmallLevels small{};
  for (int level = 0; level <= depth() && !is_cut(); ++level) {
    if (real(level).count + halos(level).count > kMostTiles) break;
    small.depth = level;
    small.real_starts[level] = real(level).first;
    small.real_starts[level + 1] = real(level + 1).first;
    small.halo_starts[level] = halos(level).first;
    small.halo_starts[level + 1] = halos(level + 1).first;
  }
  return small;
}

template class Tree<2>;
template class Tree<3>;

}  // namespace velia::VELIA_BACKEND

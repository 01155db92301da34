// Threading a tree: from the keys of its real tiles to its halos, links and lists.
#include "amr/tree.h"

#include <algorithm>
#include <limits>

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
Buffer<TileKey> root_keys(Queue& queue, const Layout& layout) {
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
  return buffer;
}

/// The key of the tile at `position`: the real one if it is among `real`, and otherwise a halo or
/// boundary tile's. `place` is set to the real one's number, or to -1.
template <int Dim>
VELIA_DEVICE TileKey key_at(const Forest<Dim>& forest, const KeyList& real, int level,
                            Index<Dim> position, int& place) {
  place = -1;
  bool outside = false;
  for (int axis = 0; axis < Dim; ++axis) {
    const int count = forest.tiles_along(axis, level);
    if (position[axis] >= 0 && position[axis] < count) continue;
    if (forest.periodic[axis]) {
      position[axis] = (position[axis] + count) % count;
    } else if (position[axis] < -1 || position[axis] > count) {
      return kNoKey;
    } else {
      outside = true;
    }
  }
  if (outside) return key_of(TileGroup::boundary, level, position);
  const TileKey key = key_of(TileGroup::real, level, position);
  place = real.find(key);
  return place >= 0 ? key : key | key_prefix(TileGroup::halo, 0);
}

/// The real keys, followed by those of the halo and boundary tiles around them.
template <int Dim>
Buffer<TileKey> with_halo_keys(Queue& queue, const Forest<Dim> forest, const KeyList real) {
  Buffer<TileKey> wanted(queue, static_cast<std::size_t>(real.count) * kLinks<Dim>);
  TileKey* candidates = wanted.data();
  launch_items(queue, "find halos", real.count, [=] VELIA_KERNEL(int tile) {
    const Index<Dim> position = position_of<Dim>(real.keys[tile]);
    const int level = level_of(real.keys[tile]);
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
  const int halos = sort_unique(queue, candidates, static_cast<int>(wanted.size()));
  if (real.count + halos >= std::numeric_limits<int>::max() / kTileCells) {
    throw RunError("the mesh has outgrown the limit of 2^31 cells");
  }
  Buffer<TileKey> keys(queue, real.count + halos);
  queue.copy(keys.data(), real.keys, real.count * sizeof(TileKey));
  if (halos > 0) queue.copy(keys.data() + real.count, candidates, halos * sizeof(TileKey));
  return keys;
}

std::vector<int> find_level_starts(Queue& queue, const KeyList all) {
  constexpr int kEntries = kTileGroups * (kMostLevels + 1);
  const Buffer<int> starts(queue, kEntries);
  int* start = starts.data();
  launch_items(queue, "find levels", kEntries, [=] VELIA_KERNEL(int n) {
    const auto group = static_cast<TileGroup>(n / (kMostLevels + 1));
    start[n] = all.first_not_below(key_prefix(group, n % (kMostLevels + 1)));
  });
  return starts.download();
}

template <int Dim>
VELIA_DEVICE Tile<Dim> tile_of(TileKey key, const KeyList& real) {
  Tile<Dim> tile{};
  tile.position = position_of<Dim>(key);
  tile.level = level_of(key);
  tile.kind = group_of(key) == TileGroup::halo ? TileKind::halo : TileKind::boundary;
  tile.parent = -1;
  tile.first_child = -1;
  if (group_of(key) == TileGroup::real) {
    tile.first_child = real.find(key_of(TileGroup::real, tile.level + 1, 2 * tile.position));
    tile.kind = tile.first_child < 0 ? TileKind::leaf : TileKind::parent;
  }
  if (tile.level > 0 && tile.kind != TileKind::boundary) {
    Index<Dim> above = tile.position;
    for (int axis = 0; axis < Dim; ++axis) above[axis] /= 2;
    tile.parent = real.find(key_of(TileGroup::real, tile.level - 1, above));
  }
  return tile;
}

template <int Dim>
void thread_tiles(Queue& queue, const Forest<Dim> forest, const KeyList all, int real_count,
                  Tile<Dim>* tiles, int* links) {
  const KeyList real{all.keys, real_count};
  const KeyList others{all.keys + real_count, all.count - real_count};
  const int none = all.count;
  launch_items(queue, "thread tiles", all.count + 1, [=] VELIA_KERNEL(int number) {
    int* own_links = links + static_cast<std::ptrdiff_t>(number) * kLinks<Dim>;
    for (int link = 0; link < kLinks<Dim>; ++link) own_links[link] = none;
    if (number == none) {
      tiles[number].kind = TileKind::none;
      return;
    }
    Tile<Dim> tile = tile_of<Dim>(all.keys[number], real);
    for (int link = 0; link < kLinks<Dim>; ++link) {
      int place = 0;
      const TileKey key =
          key_at(forest, real, tile.level, tile.position + link_direction<Dim>(link), place);
      if (place >= 0) {
        own_links[link] = place;
        tile.real_neighbours |= 1U << link;
      } else if (const int other = others.find(key); other >= 0) {
        own_links[link] = real_count + other;
      }
    }
    tiles[number] = tile;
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
void classify_tiles(Queue& queue, const TreeView<Dim> tree, Tile<Dim>* tiles, int count,
                    int* leaves, int* face_holders, int* face_owners) {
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
    const bool leaf = tile.kind == TileKind::leaf;
    leaves[number] = leaf ? number : -1;
    face_holders[number] = leaf || (above_leaf && !tile.is_real()) ? number : -1;
    face_owners[number] = leaf || (above_leaf && tile.is_real()) ? number : -1;
  });
}

/// Enters 2 tile + high for each side of a leaf that faces finer leaves, and otherwise -1.
template <int Dim>
void find_coarse_sides(Queue& queue, const TreeView<Dim> tree, const Tiles leaves, int axis,
                       int* sides) {
  launch_items(queue, "find seams", 2 * leaves.count, [=] VELIA_KERNEL(int n) {
    const int leaf = leaves[n / 2];
    const int other = tree.neighbour(leaf, axis, n % 2 == 1 ? 1 : -1);
    sides[n] = tree.tiles[other].kind == TileKind::parent ? 2 * leaf + n % 2 : -1;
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
Tree<Dim>::Tree(Queue& queue, const Layout& layout)
    : Tree(layout, root_keys<Dim>(queue, layout),
           layout.roots[0] * layout.roots[1] * layout.roots[2], 0) {}

template <int Dim>
Tree<Dim>::Tree(const Layout& layout, const Buffer<TileKey>& real_keys, int count,
                std::uint64_t version)
    : layout_(layout),
      forest_(forest_of<Dim>(layout)),
      version_(version),
      keys_(with_halo_keys(real_keys.queue(), forest_, {real_keys.data(), count})),
      tiles_(keys_.queue(), keys_.size() + 1),
      links_(queue(), tiles_.size() * kLinks<Dim>),
      leaves_{Buffer<int>(queue(), keys_.size())},
      face_holders_{Buffer<int>(queue(), keys_.size())},
      face_owners_{Buffer<int>(queue(), keys_.size())},
      seams_(queue()) {
  const KeyList keys{keys_.data(), static_cast<int>(keys_.size())};
  level_starts_ = find_level_starts(queue(), keys);
  thread_tiles(queue(), forest_, keys, count, tiles_.data(), links_.data());
  classify_tiles(queue(), view(), tiles_.data(), keys.count, leaves_.entries.data(),
                 face_holders_.entries.data(), face_owners_.entries.data());
  for (List* list : {&leaves_, &face_holders_, &face_owners_}) {
    list->count = drop_negative(queue(), list->entries.data(), keys.count);
  }
  list_seams();
}

template <int Dim>
void Tree<Dim>::list_seams() {
  const int sides_per_axis = 2 * leaves_.count;
  const Buffer<int> sides(queue(), static_cast<std::size_t>(Dim) * sides_per_axis);
  for (int axis = 0; axis < Dim; ++axis) {
    int* own = sides.data() + axis * sides_per_axis;
    find_coarse_sides(queue(), view(), leaves(), axis, own);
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
  while (real(level).count == 0) --level;
  return level;
}

template <int Dim>
SmallLevels Tree<Dim>::small_levels() const {
  // With the halos. A wide block takes up to 16 at a time, and halos have little to do.
  constexpr int kMostTiles = 96;
  SmallLevels small{};
  for (int level = 0; level <= depth(); ++level) {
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

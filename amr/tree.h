// A fully threaded tree (Khokhlov 1998) whose nodes are tiles, for two and three dimensions.
//
// Tiles are numbered by group (real, halo, boundary), then level, then Morton code. Neighbouring
// leaves differ by at most one level, corners included, and every real tile has all its neighbours
// on its own level, as real, halo or boundary tiles. So no kernel searches or asks about levels.
//
// A tree may be cut among the ranks. Each then knows the keys of the whole, but threads and numbers
// only the tiles that it holds: see amr/tree_part.h. The lists of tiles are of those that it owns.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "amr/partition.h"
#include "amr/routes.h"
#include "amr/seam.h"
#include "amr/tile_key.h"
#include "amr/tree_view.h"
#include "gpu/buffer.h"

namespace velia::VELIA_BACKEND {

/// The levels from the roots to `depth`, each of which has too few tiles to pay for a launch.
struct SmallLevels {
  int depth;
  Vec<int, kMostLevels + 1> real_starts;
  Vec<int, kMostLevels + 1> halo_starts;

  [[nodiscard]] VELIA_DEVICE Tiles real(int level) const {
    return {real_starts[level], real_starts[level + 1] - real_starts[level]};
  }
  [[nodiscard]] VELIA_DEVICE Tiles halos(int level) const {
    return {halo_starts[level], halo_starts[level + 1] - halo_starts[level]};
  }
};

template <int Dim>
class Tree {
 public:
  /// The roots alone, cut evenly if there are several ranks.
  Tree(Queue& queue, const Layout& layout);
  /// The tree whose real tiles have these sorted keys.
  Tree(Queue& queue, const Layout& layout, KeyList real_keys, std::uint64_t version,
       Partition partition = {});

  /// The same tiles, under another limit on the levels.
  [[nodiscard]] Tree with_layout(const Layout& layout) const {
    return {queue(), layout, whole_real_keys(), version_ + 1, partition_};
  }
  [[nodiscard]] Tree with_partition(const Partition& partition) const {
    return {queue(), layout_, whole_real_keys(), version_ + 1, partition};
  }

  [[nodiscard]] Tiles leaves() const { return listed(leaves_); }
  /// That of the whole tree, or none if it is another rank's.
  [[nodiscard]] Tiles first_leaf() const { return {0, has_first_leaf_ ? 1 : 0, leaves().list}; }
  /// The leaves, and the halo and boundary tiles that store their high faces.
  [[nodiscard]] Tiles face_holders() const { return listed(face_holders_); }
  /// The leaves, and the parents that store a coarse face of a seam.
  [[nodiscard]] Tiles face_owners() const { return listed(face_owners_); }

  /// Remote ones too, so a kernel on these keeps fresh what it finds cell by cell.
  [[nodiscard]] Tiles all() const { return {0, size() - 1}; }
  [[nodiscard]] Tiles real() const { return levels(TileGroup::real, 0, kMostLevels); }
  [[nodiscard]] Tiles real(int level) const { return levels(TileGroup::real, level, level + 1); }
  [[nodiscard]] Tiles halos() const { return levels(TileGroup::halo, 0, kMostLevels); }
  [[nodiscard]] Tiles halos(int level) const { return levels(TileGroup::halo, level, level + 1); }
  [[nodiscard]] Tiles boundaries() const { return levels(TileGroup::boundary, 0, kMostLevels); }
  [[nodiscard]] Tiles boundaries(int level) const {
    return levels(TileGroup::boundary, level, level + 1);
  }
  /// The tiles of the finest level that the layout allows. All are leaves.
  [[nodiscard]] Tiles finest() const { return real(layout_.finest_level); }

  [[nodiscard]] Seams<Dim> seams() const { return {seams_.data(), first_seam_[Dim]}; }
  /// No cell has two seams normal to one axis.
  [[nodiscard]] Seams<Dim> seams(int axis) const {
    return {seams_.data() + first_seam_[axis], first_seam_[axis + 1] - first_seam_[axis]};
  }

  /// The finest level that has tiles, on any rank.
  [[nodiscard]] int depth() const;
  [[nodiscard]] bool has_halos() const { return whole_count(TileGroup::halo, kMostLevels) > 0; }
  [[nodiscard]] SmallLevels small_levels() const;
  /// The tiles that a field must hold.
  [[nodiscard]] int size() const { return size_; }
  /// Likewise one that is read as far as `kColumns`.
  [[nodiscard]] int size_with_columns() const { return static_cast<int>(tiles_.size()); }
  /// Likewise one that has only the real tiles.
  [[nodiscard]] int real_size() const { return halos().first; }
  /// Of the whole tree.
  [[nodiscard]] std::int64_t leaf_cells() const;
  /// Differs between a tree and those adapted from it.
  [[nodiscard]] std::uint64_t version() const { return version_; }

  [[nodiscard]] TreeView<Dim> view() const { return {forest_, tiles_.data(), links_.data()}; }
  [[nodiscard]] KeyList real_keys() const { return {keys_.data(), real().count}; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] Queue& queue() const { return tiles_.queue(); }

  [[nodiscard]] bool is_cut() const { return !partition_.cuts.empty(); }
  [[nodiscard]] const Partition& partition() const { return partition_; }
  [[nodiscard]] Ownership ownership() const { return {{real(), halos(), boundaries()}}; }
  [[nodiscard]] Tiles remote(TileGroup group) const;
  [[nodiscard]] Routes<Dim>& routes() const { return *routes_; }
  /// Of each tile that the rank holds.
  [[nodiscard]] const TileKey* held_keys() const { return keys_.data(); }
  /// Down to a level.
  [[nodiscard]] KeyList whole_real_keys(int depth = kMostLevels - 1) const {
    return {whole_keys().data(), whole_count(TileGroup::real, depth + 1)};
  }
  [[nodiscard]] int number_in_whole(int tile) const { return is_cut() ? numbers_[tile] : tile; }
  /// The inverse of that, for a tile that the rank owns.
  [[nodiscard]] int own_number_of(int number) const;
  /// Of a group's own or remote tiles, those whose numbers in the whole tree are in a range.
  [[nodiscard]] Tiles among(const Tiles& held, const Tiles& in_whole) const;

  [[nodiscard]] std::vector<TileKey> download_whole_keys() const { return whole_keys().download(); }
  [[nodiscard]] std::vector<TileKey> download_keys() const { return keys_.download(0, size_ - 1); }
  [[nodiscard]] std::vector<int> download_leaves() const {
    return leaves_.entries.download(0, leaves_.count);
  }
  [[nodiscard]] std::vector<Tile<Dim>> download_tiles() const { return tiles_.download(); }
  [[nodiscard]] std::vector<int> download_links() const { return links_.download(); }

 private:
  struct List {
    Buffer<int> entries;
    int count = 0;
  };

  static Tiles listed(const List& list) { return {0, list.count, list.entries.data()}; }

  [[nodiscard]] Tiles levels(TileGroup group, int first, int end) const {
    const int* starts = &level_starts_[static_cast<std::size_t>(group) * (kMostLevels + 1)];
    return {starts[first], starts[end] - starts[first]};
  }

  [[nodiscard]] const Buffer<TileKey>& whole_keys() const { return is_cut() ? whole_keys_ : keys_; }
  /// Of the first so many levels.
  [[nodiscard]] int whole_count(TileGroup group, int end) const {
    const int* starts = &whole_starts_[static_cast<std::size_t>(group) * (kMostLevels + 1)];
    return starts[end] - starts[0];
  }
  void find_tiles(KeyList real_keys);
  void list_seams();

  Layout layout_;
  Forest<Dim> forest_;
  std::uint64_t version_;
  Partition partition_;
  // These three are empty unless the tree is cut.
  Buffer<TileKey> whole_keys_;
  std::vector<int> numbers_;
  std::unique_ptr<Routes<Dim>> routes_;
  std::vector<int> whole_starts_;
  Buffer<TileKey> keys_;
  int size_ = 0;
  Buffer<Tile<Dim>> tiles_;
  Buffer<int> links_;
  std::vector<int> level_starts_;
  List leaves_;
  bool has_first_leaf_ = true;
  List face_holders_;
  List face_owners_;
  Buffer<Seam<Dim>> seams_;
  std::array<int, Dim + 1> first_seam_{};
};

}  // namespace velia::VELIA_BACKEND

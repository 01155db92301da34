// A fully threaded tree (Khokhlov 1998) whose nodes are tiles, for two and three dimensions.
//
// Tiles are numbered by group (real, halo, boundary), then level, then Morton code. Neighbouring
// leaves differ by at most one level, corners included, and every real tile has all its neighbours
// on its own level, as real, halo or boundary tiles. So no kernel searches or asks about levels.
#pragma once

#include <array>
#include <vector>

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
  /// The roots alone.
  Tree(Queue& queue, const Layout& layout);

  /// The tree whose real tiles have these sorted keys.
  Tree(const Layout& layout, const Buffer<TileKey>& real_keys, int count, std::uint64_t version);

  /// The same tiles, under another limit on the levels.
  [[nodiscard]] Tree with_layout(const Layout& layout) const {
    return {layout, keys_, real().count, version_ + 1};
  }

  [[nodiscard]] Tiles leaves() const { return listed(leaves_); }
  /// The leaves, and the halo and boundary tiles that store their high faces.
  [[nodiscard]] Tiles face_holders() const { return listed(face_holders_); }
  /// The leaves, and the parents that store a coarse face of a seam.
  [[nodiscard]] Tiles face_owners() const { return listed(face_owners_); }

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

  /// The finest level that has tiles.
  [[nodiscard]] int depth() const;
  [[nodiscard]] SmallLevels small_levels() const;
  /// The tiles that a field must hold.
  [[nodiscard]] int size() const { return static_cast<int>(tiles_.size()); }
  [[nodiscard]] std::int64_t leaf_cells() const { return std::int64_t{leaves_.count} * kTileCells; }
  /// Differs between a tree and those adapted from it.
  [[nodiscard]] std::uint64_t version() const { return version_; }

  [[nodiscard]] TreeView<Dim> view() const { return {forest_, tiles_.data(), links_.data()}; }
  [[nodiscard]] KeyList real_keys() const { return {keys_.data(), real().count}; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] Queue& queue() const { return tiles_.queue(); }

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

  void list_seams();

  Layout layout_;
  Forest<Dim> forest_;
  std::uint64_t version_;
  Buffer<TileKey> keys_;
  Buffer<Tile<Dim>> tiles_;
  Buffer<int> links_;
  std::vector<int> level_starts_;
  List leaves_;
  List face_holders_;
  List face_owners_;
  Buffer<Seam<Dim>> seams_;
  std::array<int, Dim + 1> first_seam_{};
};

}  // namespace velia::VELIA_BACKEND

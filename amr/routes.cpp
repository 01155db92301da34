#include "amr/routes.h"

#include "amr/tree.h"
#include "amr/tree_part.h"
#include "gpu/launch.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The cells of a tile that pass `test(index)`.
template <int Dim, class Test>
VELIA_ANYWHERE std::uint64_t cells_where(const Test& test) {
  std::uint64_t cells = 0;
  for (int n = 0; n < kTileCells; ++n)
    cells |= std::uint64_t{test(unravel<Dim>(n, kWidth<Dim>)) ? 1U : 0U} << n;
  return cells;
}

template <int Dim>
struct PartView {
  TreeView<Dim> tree;
  Ownership own;

  [[nodiscard]] VELIA_DEVICE bool has_child(int parent, const Index<Dim>& half) const {
    return tree.tiles[parent].first_child >= 0 && own.has(tree.child(parent, half));
  }

  [[nodiscard]] VELIA_DEVICE bool serves(int number) const {
    const Tile<Dim>& tile = tree.tiles[number];
    if (own.has(number)) return true;
    if (!tile.is_real()) return false;
    bool is_kin = tile.parent >= 0 && own.has(tile.parent);
    for (int child = 0; child < kChildren<Dim>; ++child)
      is_kin = is_kin || has_child(number, unravel<Dim>(child, 2));
    return is_kin;
  }

  /// The cells of a tile that own children cover. Along `last_axis` only the last layer counts, and
  /// stands for the first of the next tile.
  [[nodiscard]] VELIA_DEVICE std::uint64_t covered(int parent, int last_axis = -1) const {
    if (tree.tiles[parent].first_child < 0) return 0;
    return cells_where<Dim>([&](Index<Dim> index) {
      if (last_axis >= 0 && along(index, last_axis) > 0) return false;
      if (last_axis >= 0) index = with(index, last_axis, kWidth<Dim> - 1);
      for (int axis = 0; axis < Dim; ++axis) index[axis] /= kWidth<Dim> / 2;
      return has_child(parent, index);
    });
  }

  [[nodiscard]] VELIA_DEVICE std::uint64_t high_faces(int number, int axis) const {
    const int below = tree.neighbour(number, axis, -1);
    if (tree.tiles[number].kind == TileKind::boundary) return covered(below, axis);
    const bool holds_faces = tree.tiles[number].kind == TileKind::halo && own.has(below) &&
                             tree.tiles[below].kind == TileKind::leaf;
    if (!holds_faces) return 0;
    return cells_where<Dim>([&](const Index<Dim>& index) { return along(index, axis) == 0; });
  }
};

template <int Dim>
std::vector<RemoteTile> describe_remote(const Tree<Dim>& tree, const Tiles tiles) {
  const PartView<Dim> part{tree.view(), tree.ownership()};
  const TileKey* keys = tree.held_keys();
  const Buffer<RemoteTile> described(tree.queue(), tiles.count);
  RemoteTile* remote = described.data();
  launch_items(tree.queue(), "describe remote tiles", tiles.count, [=] VELIA_KERNEL(int n) {
    const int number = tiles[n];
    RemoteTile tile{keys[number], number, 0, part.covered(number), {}};
    VELIA_KEEP_ROLLED
    for (int link = 0; link < kLinks<Dim>; ++link)
      tile.served |= part.serves(part.tree.links_of(number)[link]) ? 1U << link : 0U;
    unrolled<Dim>([&](int axis) { tile.high_faces[axis] = part.high_faces(number, axis); });
    remote[n] = tile;
  });
  return described.download();
}

/// For each link: the cells of a tile that are read from the neighbour there.
template <int Dim>
Vec<std::uint64_t, kLinks<Dim>> cells_within(const Reach& reach) {
  Vec<std::uint64_t, kLinks<Dim>> cells{};
  for (int link = 0; link < kLinks<Dim>; ++link) {
    const Index<Dim> direction = link_direction<Dim>(link);
    if (!reach.has_corners && dot(direction, direction) > 1) continue;
    for (int n = 0; n < kTileCells; ++n) {
      if (is_near(unravel<Dim>(n, kWidth<Dim>), direction, reach.cells))
        cells[link] |= std::uint64_t{1} << n;
    }
  }
  return cells;
}

}  // namespace

template <int Dim>
Routes<Dim>::Routes(const Tree<Dim>& tree)
    : queue_(&tree.queue()),
      finest_level_(tree.layout().finest_level),
      borrowed_(queue_->ranks().size()) {
  for (const Tiles& tiles : {tree.remote(TileGroup::real), tree.remote(TileGroup::halo),
                             tree.remote(TileGroup::boundary),
                             Tiles{tree.size(), tree.size_with_columns() - tree.size()}}) {
    for (const RemoteTile& remote : describe_remote(tree, tiles)) {
      const TileKey place = place_on_curve(tree.view().forest, remote.key);
      borrowed_[tree.partition().template owner_of<Dim>(place)].push_back(remote);
    }
  }
  std::vector<std::vector<RemoteTile>> requests = borrowed_;
  for (std::vector<RemoteTile>& list : requests) {
    for (RemoteTile& remote : list) remote.tile = tree.number_in_whole(remote.tile);
  }
  lent_ = queue_->ranks().deliver(requests);
  for (std::vector<RemoteTile>& list : lent_) {
    for (RemoteTile& remote : list) remote.tile = tree.own_number_of(remote.tile);
  }
}

template <int Dim>
template <class Cells>
Route Routes<Dim>::route_of(bool is_to_owners, int tile_size, const Cells& cells_of) const {
  const auto listed = [&](const std::vector<std::vector<RemoteTile>>& tiles) {
    Route::ByRank lists(tiles.size());
    for (std::size_t rank = 0; rank < tiles.size(); ++rank) {
      for (const RemoteTile& remote : tiles[rank]) {
        if (const std::uint64_t cells = cells_of(remote); cells != 0)
          lists[rank].push_back({remote.tile, cells});
      }
    }
    return lists;
  };
  return {*queue_, listed(is_to_owners ? borrowed_ : lent_),
          listed(is_to_owners ? lent_ : borrowed_), tile_size};
}

template <int Dim>
const Route& Routes<Dim>::to_readers(const Reach& reach) {
  if (reach.level == Reach::kFinestLevel) return to_readers(reach.on(finest_level_));
  if (const auto known = to_readers_.find(reach); known != to_readers_.end()) return known->second;
  const Vec<std::uint64_t, kLinks<Dim>> read = cells_within<Dim>(reach);
  const auto cells_of = [&](const RemoteTile& remote) -> std::uint64_t {
    if (reach.level != Reach::kAllLevels && level_of(remote.key) != reach.level) return 0;
    const bool is_real = group_of(remote.key) == TileGroup::real;
    if (reach.kinds == (is_real ? Reach::Kinds::others : Reach::Kinds::real)) return 0;
    std::uint64_t cells = reach.cells == Reach::kBeyondLinks ? kAllCells : 0;
    for (int link = 0; link < kLinks<Dim>; ++link)
      cells |= has_bit(remote.served, link) ? read[link] : 0;
    return cells;
  };
  return to_readers_.emplace(reach, route_of(false, kTileCells, cells_of)).first->second;
}

template <int Dim>
const Route& Routes<Dim>::by_tile() {
  const auto cells_of = [](const RemoteTile& remote) { return remote.served != 0 ? 1U : 0U; };
  if (!by_tile_) by_tile_ = route_of(false, 1, cells_of);
  return *by_tile_;
}

template <int Dim>
const Route& Routes<Dim>::to_parents(int level) {
  if (const auto known = to_parents_.find(level); known != to_parents_.end()) return known->second;
  const auto cells_of = [&](const RemoteTile& remote) {
    return level_of(remote.key) == level ? remote.covered : 0;
  };
  return to_parents_.emplace(level, route_of(true, kTileCells, cells_of)).first->second;
}

template <int Dim>
const Route& Routes<Dim>::to_face_holders(int axis, int level) {
  const std::pair name{axis, level};
  if (const auto known = to_face_holders_.find(name); known != to_face_holders_.end())
    return known->second;
  const auto cells_of = [&](const RemoteTile& remote) {
    const bool counts = group_of(remote.key) == TileGroup::halo ? level == Reach::kAllLevels
                                                                : level == level_of(remote.key);
    return counts ? remote.high_faces[axis] : 0;
  };
  return to_face_holders_.emplace(name, route_of(true, kTileCells, cells_of)).first->second;
}

template class Routes<2>;
template class Routes<3>;

}  // namespace velia::VELIA_BACKEND

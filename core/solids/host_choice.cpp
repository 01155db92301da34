// Which cell is the host of each cell at a wall: see core/vof/hosts.h.
#include "amr/loops.h"
#include "core/solids/walls.h"

namespace velia::VELIA_BACKEND {
namespace {

/// A smaller cell may have two dead faces. It is then a pocket that a contact line cannot pass.
constexpr float kLeastHost = 0.9F;

template <int Dim>
struct HostChoice {
  TreeView<Dim> tree;
  WallView walls;

  [[nodiscard]] VELIA_DEVICE bool can_host(int address) const {
    return walls.open[address] >= kLeastHost &&
           tree.tiles[address / kTileCells].kind == TileKind::leaf;
  }

  /// The nearest neighbour that is not deeper in, and of those the one straightest out.
  [[nodiscard]] VELIA_DEVICE int beside(const Cell<Dim>& cell, const Point<Dim>& outwards) const {
    int best = kNoHost;
    double least = kUnlimited;
    VELIA_KEEP_ROLLED
    for (int link = 0; link < kLinks<Dim>; ++link) {
      const Index<Dim> direction = link_direction<Dim>(link);
      const int address = address_through(cell.site->links, cell.index() + direction);
      double rise = 0;
      for (int axis = 0; axis < Dim; ++axis) rise += direction[axis] * outwards[axis];
      const double cost = 2 * dot(direction, direction) - rise;
      if (rise < 0 || cost >= least || !can_host(address)) continue;
      best = address;
      least = cost;
    }
    return best;
  }

  /// The first on the way out of the solid.
  [[nodiscard]] VELIA_DEVICE int further(const Cell<Dim>& cell, const Point<Dim>& outwards) const {
    constexpr int kMostHalfCells = 8;
    VELIA_KEEP_ROLLED
    for (int halves = 3; halves <= kMostHalfCells; ++halves) {
      Index<Dim> index = cell.index();
      for (int axis = 0; axis < Dim; ++axis)
        index[axis] += static_cast<int>(std::rint(outwards[axis] * halves / 2));
      if (const int address = address_through(cell.site->links, index); can_host(address))
        return address;
    }
    return kNoHost;
  }

  /// In a gap that is too narrow for any, a cell is its own.
  [[nodiscard]] VELIA_DEVICE int of(const Cell<Dim>& cell) const {
    const Point<Dim> slope = walls.slope(cell);
    const Point<Dim> outwards = (1 / greater(norm(slope), 1e-100)) * slope;
    if (const int near = beside(cell, outwards); near != kNoHost) return near;
    return walls.has_volume(cell) ? cell.address() : further(cell, outwards);
  }
};

}  // namespace

template <int Dim>
void choose_hosts(const Tree<Dim>& tree, const WallView walls, const Hosts hosts) {
  const HostChoice<Dim> choice{tree.view(), walls};
  const Tiles band = tree.finest();
  for_each_tile(tree, tree.all(), "choose hosts", [=] VELIA_KERNEL(const Site<Dim>& site) {
    spread_cells(site, [&](const Cell<Dim>& cell) {
      const bool is_large = walls.open.at(cell) >= kLeastHost;
      hosts.host.at(cell) = block::blend(is_large, cell.address(), int{kNoHost});
      hosts.members.at(cell) = 1 << kLinks<Dim> / 2;
    });
    if (!band.has(site.number) || walls.content(site) != kHasWall) return;
    block::spread_where([&](int n) { return walls.open.in_tile(site.number)[n] < kLeastHost; },
                        [&](int n) {
                          const Cell<Dim> cell{&site, n, {}};
                          hosts.host.at(cell) = choice.of(cell);
                        });
  });
  refresh_addresses(tree, kNeighbours.in_band(), hosts.host);
  for_each_tile(tree, tree.finest(), "list guests", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (walls.content(site) != kHasWall) return;
    block::spread_where(
        [&](int n) {
          const Cell<Dim> cell{&site, n, {}};
          return (walls.open.at(cell) >= kLeastHost) &
                 (walls.clearance.at(cell.low_face(0)) < kFarFromWall);
        },
        [&](int n) {
          const Cell<Dim> cell{&site, n, {}};
          VELIA_KEEP_ROLLED
          for (int link = 0; link < kLinks<Dim>; ++link) {
            const Cell<Dim> other = cell_at(site, cell.index() + link_direction<Dim>(link));
            if (hosts.host[address_of(other)] == cell.address() && walls.has_volume(other))
              hosts.members.at(cell) |= 1 << link;
          }
        });
  });
  refresh(tree, kNeighbours.in_band(), hosts.members);
}

template void choose_hosts(const Tree<2>&, WallView, Hosts);
template void choose_hosts(const Tree<3>&, WallView, Hosts);

}  // namespace velia::VELIA_BACKEND

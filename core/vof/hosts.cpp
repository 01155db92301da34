// The advection of hosts with their guests. Each group is one cell of its joint volume, with the
// faces of all its members, so Weymouth and Yue's sweeps keep the gas as they do elsewhere.
#include "amr/halo.h"
#include "amr/loops.h"
#include "core/vof/sweep.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
struct GroupSweep {
  Sweep<Dim> sweep;
  Hosts hosts;
  TreeView<Dim> tree;
  CellView<double> continued;
  int axis;

  /// The volume that leaves a cell's group through its low (-1) or high (1) face.
  [[nodiscard]] VELIA_DEVICE double swept_out(const Cell<Dim>& cell, int outward) const {
    if (hosts.host[address_of(cell)] == hosts.host[address_of(cell.moved(axis, outward))]) return 0;
    const Face<Dim> face = cell.moved(axis, outward > 0 ? 1 : 0).low_face(axis);
    const int address = address_of(face.above);
    return outward * hosts.opening.component(axis)[address] *
           sweep.velocity.component(axis)[address] * (face.area() * sweep.interval);
  }

  /// Guests would show a mirror image, so beside them the normal is that of the step's start.
  [[nodiscard]] VELIA_DEVICE Plane<Dim> plane_of(const Cell<Dim>& host) const {
    const bool sees_guest = hosts.sees_guest(host);
    const Plane<Dim> plane =
        reconstruct(sees_guest ? continued : sweep.from, *host.site, host.index());
    return sweep.wetting.tilted(
        sees_guest ? plane_for(plane.normal, sweep.from[address_of(host)], host.taper()) : plane,
        tree.forest, host);
  }

  /// The gas fraction of all that leaves a mixed group by one side.
  [[nodiscard]] VELIA_DEVICE double leaving(const Cell<Dim>& donor, int outward) const {
    const Cell<Dim> host = hosts.host_of(donor);
    double swept = 0;
    hosts.visit_members(
        host, [&](const Cell<Dim>& member) { swept += greater(swept_out(member, outward), 0.0); });
    return fraction_in_slab(plane_of(host), axis, outward > 0,
                            lesser(swept / hosts.volume(host), 1.0), host.taper());
  }

  /// The gas fraction of the volume `swept` out of a cell, which is negative if it enters.
  [[nodiscard]] VELIA_DEVICE double crossing(const Cell<Dim>& cell, int outward,
                                             double swept) const {
    const Cell<Dim> donor = cell.moved(axis, swept < 0 ? outward : 0);
    const int address = address_of(donor);
    if (tree.tiles[address / kTileCells].kind == TileKind::boundary) {
      const bool is_fed = has_bit(sweep.fed_sides, side_number(axis, outward > 0));
      return is_fed ? sweep.inflow[address] : sweep.from[address];
    }
    if (swept == 0 || !is_mixed(sweep.from[address])) return sweep.from[address];
    return leaving(donor, swept < 0 ? -outward : outward);
  }

  /// The volume of gas that a cell brings to its group. It notes what crosses its faces.
  [[nodiscard]] VELIA_DEVICE double gain(const Cell<Dim>& cell) const {
    const double indicator = sweep.start.at(cell) > 0.5 ? 1.0 : 0.0;
    double sum = 0;
    VELIA_KEEP_ROLLED
    for (int outward = -1; outward <= 1; outward += 2) {
      const double swept = swept_out(cell, outward);
      const double gas = crossing(cell, outward, swept);
      sum -= (gas - indicator) * swept;
      const int above = address_of(cell.moved(axis, outward > 0 ? 1 : 0));
      if (outward < 0 || tree.tiles[above / kTileCells].kind == TileKind::boundary)
        sweep.crossing.component(axis)[above] = static_cast<float>(gas);
    }
    return sum;
  }
};

template <int Axis, int Dim>
void find_gains(const Tree<Dim>& tree, const GroupSweep<Dim> groups, const CellView<double> gains) {
  for_each_tile(tree, tree.finest(), "advect at walls", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (!groups.hosts.is_walled(site.number)) return;
    const Sweep<Dim>& sweep = groups.sweep;
    const Forest<Dim>& forest = groups.tree.forest;
    const int first = forest.ends_at(*site.tile, Axis, false) ? 0 : -1;
    const int last = forest.ends_at(*site.tile, Axis, true) ? kWidth<Dim> - 1 : -1;
    spread_cells(site, [&](const Cell<Dim>& cell) {
      gains.at(cell) = 0;
      sweep.crossing.at(cell.low_face(Axis)) = static_cast<float>(sweep.from.at(cell));
    });
    block::spread_where(
        [&](int n) {
          const Cell<Dim> cell{&site, n, {}};
          const double own = sweep.from.at(cell);
          const double variation = own * (1 - own) + std::abs(sweep.start.at(cell) - own) +
                                   std::abs(sweep.from[cell.moved(Axis, -1)] - own) +
                                   std::abs(sweep.from[cell.moved(Axis, 1)] - own);
          const bool is_at_side = (cell.index(Axis) == first) | (cell.index(Axis) == last);
          return (groups.hosts.host.at(cell) != kNoHost) & ((variation > 0) | is_at_side);
        },
        [&](int n) {
          const Cell<Dim> cell{&site, n, {}};
          gains.at(cell) = groups.gain(cell);
        });
  });
}

/// Adds to each host the `gains` of its group, and hands the result to its guests.
template <int Dim>
void add_gains(const Interface<Dim>& interface, const CellView<double> from,
               const CellView<double> to) {
  const Hosts hosts = interface.hosts;
  const CellView<double> gains = interface.gains.view();
  refresh(interface.tree, kTouching.in_band(), gains);
  for_each_tile(interface.tree, interface.tree.finest(), "gather in hosts",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  if (!hosts.is_walled(site.number)) return;
                  constexpr int kAlone = 1 << kLinks<Dim> / 2;
                  const auto has_guests = [&](int n) {
                    return (hosts.members.in_tile(site.number)[n] & ~kAlone) != 0;
                  };
                  spread_cells(site, [&](const Cell<Dim>& cell) {
                    const double volume = hosts.open.at(cell) * cell.volume();
                    const double rise =
                        block::zero_if(has_guests(cell.n) | (volume == 0), gains.at(cell) / volume);
                    to.at(cell) = without_trace(from.at(cell) + rise);
                  });
                  block::spread_where(has_guests, [&](int n) {
                    const Cell<Dim> cell{&site, n, {}};
                    double sum = 0;
                    hosts.visit_members(
                        cell, [&](const Cell<Dim>& member) { sum += gains[address_of(member)]; });
                    if (sum != 0)
                      to.at(cell) = without_trace(to.at(cell) + sum / hosts.volume(cell));
                  });
                });
  share_with_guests(interface, to);
}

}  // namespace

template <int Dim>
void sweep_at_walls(Interface<Dim>& interface, const Sweep<Dim>& sweep, int axis) {
  const GroupSweep<Dim> groups{sweep, interface.hosts, interface.tree.view(),
                               interface.continued.view(), axis};
  refresh(interface.tree, kNeighbours.in_band(), sweep.velocity.component(axis));
  with_axis<Dim>(axis, [&](auto known) {
    find_gains<decltype(known)::kValue>(interface.tree, groups, interface.gains.view());
  });
  add_gains(interface, sweep.from, sweep.to);
}

template <int Dim, class T>
void share_with_guests(const Interface<Dim>& interface, const CellView<T> field) {
  const Hosts hosts = interface.hosts;
  if (!hosts.exist()) return;
  refresh(interface.tree, kNeighbours.in_band().of_real(), field);
  for_each_tile(interface.tree, interface.tree.finest(), "share with guests",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  if (!hosts.is_walled(site.number)) return;
                  spread_cells(site, [&](const Cell<Dim>& cell) {
                    const int host = hosts.host.at(cell);
                    if (host != cell.address()) field.at(cell) = host == kNoHost ? 0 : field[host];
                  });
                });
}

template <int Dim>
void pool_with_guests(Interface<Dim>& interface) {
  const Hosts hosts = interface.hosts;
  if (!hosts.exist()) return;
  const CellView<double> fraction = interface.fraction.view();
  const CellView<double> gains = interface.gains.view();
  for_each_cell(interface.tree, interface.tree.leaves(), "pool gas",
                [=] VELIA_KERNEL(const Cell<Dim>& cell) {
                  const int host = hosts.host.at(cell);
                  if (host == kNoHost) fraction.at(cell) = 0;
                  const double excess = host == kNoHost ? 0.0 : fraction.at(cell) - fraction[host];
                  gains.at(cell) = excess * hosts.open.at(cell) * cell.volume();
                });
  add_gains(interface, fraction, fraction);
  settle(interface);
}

#define VELIA_INSTANTIATE(Dim)                                              \
  template void sweep_at_walls(Interface<Dim>&, const Sweep<Dim>&, int);    \
  template void share_with_guests(const Interface<Dim>&, CellView<float>);  \
  template void share_with_guests(const Interface<Dim>&, CellView<double>); \
  template void pool_with_guests(Interface<Dim>&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

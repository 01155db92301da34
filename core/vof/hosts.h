// How the interface sees solids.
//
// A cell that a wall leaves less than nine tenths open must not limit the step, and its faces are
// too slow to move a contact line. So it is a guest of the nearest larger cell, its host.
// The two act as one cell, and have one gas fraction. The cells just within a solid are guests too,
// of no volume, which gives the stresses at the wall the fluid that is there.
#pragma once

#include "amr/edge.h"
#include "amr/field.h"
#include "core/case/case.h"

namespace velia::VELIA_BACKEND {

inline constexpr int kNoHost = -1;

struct Hosts {
  const int* contents = nullptr;  ///< By tile. Null unless the case has both solids and gas.
  CellView<int> host{};           ///< Its address, which is a host's own.
  /// Of a host: a bit for each link to a cell whose volume it has, and its own.
  CellView<int> members{};
  CellView<float> open{};     ///< The fluid's share of a cell.
  FaceView<float> opening{};  ///< And of a face.

  [[nodiscard]] VELIA_ANYWHERE bool exist() const { return contents != nullptr; }

  /// Whether the tile has a wall in or near it, or lies within a solid.
  [[nodiscard]] VELIA_DEVICE bool is_walled(int tile) const {
    return exist() && contents[tile] != kAllFluid;
  }

  [[nodiscard]] VELIA_DEVICE bool is_host(int address) const {
    return !exist() || host[address] == address;
  }

  [[nodiscard]] VELIA_DEVICE double open_share(int address) const {
    return exist() ? open[address] : 1.0;
  }

  /// Whether a cell is in the first row along a wall.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE bool is_at_wall(const Cell<Dim>& cell) const {
    bool has_guest = false;
    for (int side = 0; side < 2 * Dim && exist(); ++side)
      has_guest = has_guest || !is_host(address_of(cell.moved(side / 2, side % 2 == 1 ? 1 : -1)));
    return has_guest;
  }

  /// Whether it touches a guest at all, if only by a corner.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE bool sees_guest(const Cell<Dim>& cell) const {
    VELIA_KEEP_ROLLED
    for (int link = 0; link < kLinks<Dim>; ++link) {
      if (!is_host(address_through(cell.site->links, cell.index() + link_direction<Dim>(link))))
        return true;
    }
    return false;
  }

  /// For a cell that has a volume, and so is next to its host.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE Cell<Dim> host_of(const Cell<Dim>& cell) const {
    const int own = address_of(cell);
    if (host[own] == own) return cell_at(*cell.site, cell.index());
    VELIA_KEEP_ROLLED
    for (int link = 0; link < kLinks<Dim>; ++link) {
      const Cell<Dim> other = cell_at(*cell.site, cell.index() + link_direction<Dim>(link));
      if (address_of(other) == host[own]) return other;
    }
    return cell_at(*cell.site, cell.index());
  }

  /// Runs `body(member)` on a host and on its guests that have a volume.
  template <int Dim, class Body>
  VELIA_DEVICE void visit_members(const Cell<Dim>& cell, Body&& body) const {
    const auto links = static_cast<std::uint32_t>(members[address_of(cell)]);
    VELIA_KEEP_ROLLED
    for (int link = 0; link < kLinks<Dim>; ++link) {
      if (has_bit(links, link)) body(cell_at(*cell.site, cell.index() + link_direction<Dim>(link)));
    }
  }

  /// Of a host with its guests.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE double volume(const Cell<Dim>& cell) const {
    double sum = 1e-300;
    visit_members(
        cell, [&](const Cell<Dim>& member) { sum += open[address_of(member)] * member.volume(); });
    return sum;
  }
};

}  // namespace velia::VELIA_BACKEND

// The cells beside a side of the domain.
#pragma once

#include "amr/tree_view.h"

namespace velia::VELIA_BACKEND {

/// One side of the domain, as the cells beside it see it.
struct Edge {
  int side;

  [[nodiscard]] VELIA_ANYWHERE int axis() const { return side / 2; }
  [[nodiscard]] VELIA_ANYWHERE bool is_high() const { return side % 2 == 1; }
  [[nodiscard]] VELIA_ANYWHERE int outward() const { return is_high() ? 1 : -1; }

  // Each takes a cell of the first layer. They are for code that runs a cell at a time.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE Cell<Dim> inward(const Cell<Dim>& cell, int steps) const {
    return cell.moved(axis(), -steps * outward());
  }
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE Cell<Dim> ghost(const Cell<Dim>& cell) const {
    return inward(cell, -1);
  }
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE Face<Dim> face(const Cell<Dim>& cell) const {
    return cell.moved(axis(), side % 2).low_face(axis());
  }
};

/// The address of any cell near a site.
template <int Dim>
VELIA_DEVICE int address_of(const Cell<Dim>& cell) {
  return address_through(cell.site->links, cell.index());
}

}  // namespace velia::VELIA_BACKEND

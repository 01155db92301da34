// The faces that the momentum balance is summed on.
#pragma once

#include "amr/loops.h"

namespace velia::VELIA_BACKEND {

/// Runs `body(face)` on those faces of a face owner that have a force.
template <int Axis, int Dim, class Body>
VELIA_DEVICE void spread_forced(const Site<Dim>& site, Body&& body) {
  // A parent's only faces that count are those of a seam.
  if (site.tile->kind == TileKind::parent && !has_bit(site.seams, side_number(Axis, false))) return;
  spread_cells_short(site, [&](const Cell<Dim>& cell) { body(cell.low_face(Axis)); });
}

}  // namespace velia::VELIA_BACKEND

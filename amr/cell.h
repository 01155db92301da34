// Cells and faces as a kernel sees them: its own, and those a few steps from it.
#pragma once

#include "amr/tile.h"

namespace velia::VELIA_BACKEND {

/// The tile that a block works on, with its geometry.
template <int Dim>
struct Site {
  int number;
  const Tile<Dim>* tile;
  /// The CPU takes a copy: the compiler can lift reads of it out of any loop, which then
  /// vectorises.
  std::conditional_t<block::kRunsVectors, Vec<int, kLinks<Dim>>, const int*> links;
  const int* coming;  ///< The links of a tile that this thread will soon work on, or null.
  std::uint32_t seams;
  Point<Dim> corner;
  Point<Dim> spacing;
  Point<Dim> inverse_spacing;
  double box;  ///< The product of the spacings.
  double inverse_box;
  double ring_at_zero;
  double ring_slope;

  /// The number of a neighbour, by `link_number`. The tile's own needs no look at the links.
  [[nodiscard]] VELIA_DEVICE int linked(int link) const {
    if (link == kLinks<Dim> / 2) return number;
    return block::unchanging(links[link]);
  }

  [[nodiscard]] VELIA_DEVICE bool looks_ahead() const {
    return block::kRunsVectors && coming != nullptr;
  }
  [[nodiscard]] VELIA_DEVICE int coming_number() const { return coming[kLinks<Dim> / 2]; }

  /// The metric: the circumference 2 pi y about an axis of symmetry, and otherwise 1.
  [[nodiscard]] VELIA_DEVICE double ring(double y) const {
    return Dim == 3 ? 1.0 : ring_at_zero + ring_slope * y;
  }

  /// The relative growth of the metric over one cell at `y`: h / r, or 0.
  [[nodiscard]] VELIA_DEVICE double taper(double y) const {
    return Dim == 3 ? 0.0 : ring_slope * spacing[1] / ring(y);
  }
};

template <int Dim>
struct Face;

/// Cell `n` of a site's tile, moved by `offset`. Offsets known at compile time cost least.
template <int Dim>
struct Cell {
  const Site<Dim>* site;
  /// Never changed. But GCC 12 keeps a wholly constant object in memory, and a loop that has one
  /// does not vectorise.
  mutable int n;
  Index<Dim> offset;

  [[nodiscard]] VELIA_DEVICE Cell moved(int axis, int steps) const {
    return {site, n, shifted(offset, axis, steps)};
  }

  /// Of the kernel's own cell, in any field.
  [[nodiscard]] VELIA_DEVICE int address() const { return site->number * kTileCells + n; }

  [[nodiscard]] VELIA_DEVICE Face<Dim> low_face(int axis) const { return {*this, axis}; }
  [[nodiscard]] VELIA_DEVICE Face<Dim> high_face(int axis) const { return {moved(axis, 1), axis}; }

  /// From the tile's corner: outside [0, width) in a neighbouring tile.
  [[nodiscard]] VELIA_DEVICE int index(int axis) const {
    const auto own = static_cast<unsigned>(n) / stride<Dim>(axis) % kWidth<Dim>;
    return static_cast<int>(own) + along(offset, axis);
  }

  [[nodiscard]] VELIA_DEVICE Index<Dim> index() const {
    Index<Dim> all{};
    for (int axis = 0; axis < Dim; ++axis) all[axis] = index(axis);
    return all;
  }

  [[nodiscard]] VELIA_DEVICE double spacing(int axis) const { return along(site->spacing, axis); }

  [[nodiscard]] VELIA_DEVICE double inverse_spacing(int axis) const {
    return along(site->inverse_spacing, axis);
  }

  [[nodiscard]] VELIA_DEVICE double centre(int axis) const {
    return along(site->corner, axis) + (index(axis) + 0.5) * spacing(axis);
  }

  [[nodiscard]] VELIA_DEVICE Point<Dim> centre() const {
    Point<Dim> point{};
    for (int axis = 0; axis < Dim; ++axis) point[axis] = centre(axis);
    return point;
  }

  [[nodiscard]] VELIA_DEVICE double ring() const { return site->ring(centre(1)); }
  [[nodiscard]] VELIA_DEVICE double taper() const { return site->taper(centre(1)); }
  [[nodiscard]] VELIA_DEVICE double volume() const { return site->box * ring(); }
  [[nodiscard]] VELIA_DEVICE double inverse_volume() const { return site->inverse_box / ring(); }
};

/// The face normal to `axis` on the low side of the cell `above`, with which it is stored.
template <int Dim>
struct Face {
  Cell<Dim> above;
  int axis;

  [[nodiscard]] VELIA_DEVICE Cell<Dim> below() const { return above.moved(axis, -1); }

  [[nodiscard]] VELIA_DEVICE Face moved(int direction, int steps) const {
    return {above.moved(direction, steps), axis};
  }

  [[nodiscard]] VELIA_DEVICE double centre(int direction) const {
    const double within = direction == axis ? 0.0 : 0.5;
    return along(above.site->corner, direction) +
           (above.index(direction) + within) * above.spacing(direction);
  }

  [[nodiscard]] VELIA_DEVICE Point<Dim> centre() const {
    Point<Dim> point{};
    for (int direction = 0; direction < Dim; ++direction) point[direction] = centre(direction);
    return point;
  }

  [[nodiscard]] VELIA_DEVICE double ring() const { return above.site->ring(centre(1)); }
  /// Of the control volume between the centres of its two cells.
  [[nodiscard]] VELIA_DEVICE double volume() const { return above.site->box * ring(); }
  [[nodiscard]] VELIA_DEVICE double inverse_spacing() const { return above.inverse_spacing(axis); }
  [[nodiscard]] VELIA_DEVICE double area() const { return volume() * inverse_spacing(); }
  /// Finite even on an axis of symmetry, where it multiplies zero.
  [[nodiscard]] VELIA_DEVICE double inverse_area() const {
    constexpr double kLeastRing = 1e-100;
    return above.site->inverse_box * above.spacing(axis) / (ring() + kLeastRing);
  }

  /// Whether leaves of two levels meet here. Such a face needs the stencils of amr/seam.h.
  [[nodiscard]] VELIA_DEVICE bool on_seam() const {
    const std::uint32_t seams = above.site->seams;
    const bool high = along(above.offset, axis) > 0;
    const int seam_index = has_bit(seams, side_number(axis, high)) ? (high ? kWidth<Dim> : 0) : -1;
    return above.index(axis) == seam_index;
  }
};

}  // namespace velia::VELIA_BACKEND

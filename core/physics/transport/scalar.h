// A scalar that one fluid carries and diffuses, and what it exchanges with the sides and the
// solids.
#pragma once

#include "amr/loops.h"
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {

/// The fluid's share of each cell of a tile.
template <int Dim>
VELIA_DEVICE block::Lanes open_shares(const WallView& walls, const Site<Dim>& site) {
  block::Lanes open;
  if (walls.content(site) != kAllFluid) {
    spread_cells(site, [&](const Cell<Dim>& cell) { open[cell.n] = walls.open.at(cell); });
  } else {
    spread_cells(site, [&](const Cell<Dim>& cell) { open[cell.n] = 1; });
  }
  return open;
}

struct SideCondition {
  Expression value;  ///< Or the flux into the domain.
  bool gives_value;
  double resistance;  ///< Of a thin wall, with the value on its far side.

  /// What enters has the value, and nothing diffuses through.
  static SideCondition of_inflow(const Expression& value) { return {value, true, kUnlimited}; }
};

/// What one face on a side passes to its cell.
struct SideGain {
  double area;
  double gain;  ///< By diffusion.
  double conductance;
  double given;    ///< What enters has this value.
  double surface;  ///< The value on the side itself.
};

template <int Dim>
struct Scalar {
  CellView<double> value;
  int fluid;
  float capacity;  ///< Per unit volume.
  float conductivity;
  Vec<SideCondition, 2 * Dim> sides{};
  std::uint32_t active_sides = 0;  ///< A bit for each that is not insulated.

  WallView walls{};
  const SideCondition* solids = nullptr;  ///< On the device. Null if all are insulated.

  void set_side(int side, const SideCondition& condition) {
    sides[side] = condition;
    active_sides |= 1U << side;
  }

  [[nodiscard]] VELIA_DEVICE SideGain through(const CutView& cuts, const Site<Dim>& site,
                                              const Index<Dim>& index, int side) const {
    const int axis = side / 2;
    const Face<Dim> face = cell_at(site, shifted(index, axis, side % 2)).low_face(axis);
    const int address = address_of(face.above);
    const double open = walls.contents == nullptr ? 1.0 : walls.opening.component(axis)[address];
    const double area =
        open * face.area() * share_of(fluid, cuts.aperture.component(axis)[address]);
    const double centroid = cuts.centroid(fluid).component(axis).read(site, index);
    const double depth =
        greater(0.5 + (side % 2 == 1 ? -centroid : centroid), CutView::kLeastDepth) *
        along(site.spacing, axis);
    return passed(sides[side], face.centre(), area, depth, value.read(site, index));
  }

  /// `own` is the value at `depth` from a surface.
  [[nodiscard]] VELIA_DEVICE SideGain passed(const SideCondition& condition,
                                             const Point<Dim>& place, double area, double depth,
                                             double own) const {
    const double given = condition.value.at(place);
    const double conductance =
        condition.gives_value ? 1 / (depth / conductivity + condition.resistance) : 0.0;
    const double flux = condition.gives_value ? conductance * (given - own) : given;
    return {area, area * flux, area * conductance, condition.gives_value ? given : own,
            own + flux * depth / conductivity};
  }
};

}  // namespace velia::VELIA_BACKEND

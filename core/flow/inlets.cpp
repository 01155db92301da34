// The sides that say which fluid enters.
#include "amr/loops.h"
#include "core/flow/flow.h"
#include "core/vof/band.h"

namespace velia::VELIA_BACKEND {
namespace {

struct Extremes {
  double least;
  double most;
};

template <int Dim>
VELIA_DEVICE Extremes extremes_on(const Expression& gas, const FaceParts<Dim>& face) {
  Extremes found{gas.at(face.centre), gas.at(face.centre)};
  if (gas.is_constant()) return found;
  VELIA_KEEP_ROLLED
  for (int n = 0; n < FaceParts<Dim>::kNodes; ++n) {
    const double value = gas.at(face.node(n));
    found = {lesser(found.least, value), greater(found.most, value)};
  }
  return found;
}

/// The gas's share of the flux through a face that both fluids enter by. `speed` is the normal
/// velocity, as far as the side gives it.
template <int Dim>
VELIA_DEVICE_COLD double share_of_flux(const Expression gas, const Expression speed, double frame,
                                       const FaceParts<Dim> face) {
  using Parts = FaceParts<Dim>;
  // Where nothing is given to flow, the share is that of the area.
  constexpr double kLeastSpeed = 1e-100;
  Point<Dim> fall{};
  VELIA_KEEP_ROLLED
  for (int axis = 0; axis < Dim; ++axis) {
    const double reach = Parts::kReach * along(face.site.spacing, axis);
    if (axis == face.axis) continue;
    const double drop =
        gas.at(shifted(face.centre, axis, -reach)) - gas.at(shifted(face.centre, axis, reach));
    fall = with(fall, axis, drop / (2 * Parts::kReach * Parts::kAcross));
  }
  double sum = 0;
  double weights = 0;
  VELIA_KEEP_ROLLED
  for (int n = 0; n < Parts::kCount; ++n) {
    const Point<Dim> point = face.part(n);
    const double weight = face.weight(point) * (std::abs(speed.at(point) - frame) + kLeastSpeed);
    // A velocity that leaps is taken at the part's centre, and so then is the fluid.
    const double value = gas.at(point);
    sum += weight * (speed.is_rough ? (value > 0 ? 1.0 : 0.0) : fraction_below(fall, value, 0.0));
    weights += weight;
  }
  return sum / weights;
}

template <int Dim>
void feed_side(Flow<Dim>& flow, const Edge edge) {
  const Expression gas = flow.library.load(flow.entering_gas(edge.side), Scope::position);
  const Expression speed = flow.boundaries.side(edge.axis(), edge.is_high()).velocity[edge.axis()];
  const double frame = flow.library.variables()[slot::kFrameVelocity + edge.axis()];
  const CellView<float> inflow = flow.interface.inflow.view();
  for_each_edge_cell(
      flow.tree, flow.tree.finest(), edge, "feed inlet", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        const FaceParts<Dim> face{*cell.site, edge.face(cell).centre(), edge.axis()};
        const Extremes values = extremes_on(gas, face);
        const double share = values.least > 0
                                 ? 1.0
                                 : (values.most > 0 ? share_of_flux(gas, speed, frame, face) : 0.0);
        inflow[address_of(edge.ghost(cell))] = static_cast<float>(share);
      });
}

template <int Dim>
void mark_side(Flow<Dim>& flow, const SplitMarks<Dim> marks, const Edge edge) {
  const Expression gas = flow.library.load(flow.entering_gas(edge.side), Scope::position);
  // What may change before the mesh next does needs the finest cells all over the side.
  const bool may_change =
      gas.varies || (!gas.is_constant() && flow.setup.frame.follow != Follow::none);
  const CellView<double> fraction = flow.interface.fraction.view();
  for_each_edge_cell(
      flow.tree, flow.tree.real(), edge, "mark inlet", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        const Site<Dim>& site = *cell.site;
        const Extremes values =
            extremes_on<Dim>(gas, {site, edge.face(cell).centre(), edge.axis()});
        const double spread = values.most - values.least;
        const bool may_cross = spread > 0 && values.least <= spread && values.most >= -spread;
        const bool differs = site.tile->kind == TileKind::leaf &&
                             fraction[address_of(cell)] != (values.least > 0 ? 1.0 : 0.0);
        if (!may_change && !may_cross && !differs) return;
        marks.split(site.number);
        VELIA_KEEP_ROLLED
        for (int link = 0; link < kLinks<Dim>; ++link) {
          if (is_near(cell.index(), link_direction<Dim>(link), kBandMargin))
            marks.require(site.number, link_direction<Dim>(link));
        }
      });
}

}  // namespace

template <int Dim>
void feed_inlets(Flow<Dim>& flow) {
  for (int side = 0; side < 2 * Dim; ++side) {
    if (has_bit(flow.interface.fed_sides, side)) feed_side(flow, {side});
  }
}

template <int Dim>
void mark_inlets(Flow<Dim>& flow, const SplitMarks<Dim> marks) {
  for (int side = 0; side < 2 * Dim; ++side) {
    if (has_bit(flow.interface.fed_sides, side)) mark_side(flow, marks, {side});
  }
}

#define VELIA_INSTANTIATE(Dim)           \
  template void feed_inlets(Flow<Dim>&); \
  template void mark_inlets(Flow<Dim>&, SplitMarks<Dim>);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

// The weights of the momentum balance at walls that slip: see `SlipView`.
#include "amr/loops.h"
#include "core/solids/walls.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
VELIA_DEVICE float on(const FaceView<float>& field, const Face<Dim>& face) {
  return field.component(face.axis)[address_of(face.above)];
}

/// The weight of the stress between a face and the next one down a direction. A shear passes
/// through the faces that lie along the wall. The velocity of a face that is nearly closed is
/// poorly known, so the stresses that read it fade with its aperture.
template <int Dim>
VELIA_DEVICE float link_weight(const WallView& walls, const Face<Dim>& face, int direction) {
  constexpr float kFading = 4;
  float least = lesser(on(walls.aperture, face), on(walls.aperture, face.moved(direction, -1)));
  if (direction == face.axis) return lesser(walls.open[address_of(face.below())], kFading * least);
  const auto mean = [&](const Face<Dim>& own, int across) {
    return (on(walls.aperture, own) + on(walls.aperture, own.moved(across, -1))) / 2;
  };
  const auto lean = [&](const Face<Dim>& own, int across) {
    constexpr float kFlat = 1e-6F;
    return kFlat + square(on(walls.clearance, own) - on(walls.clearance, own.moved(across, -1)));
  };
  const Face<Dim> other = face.above.low_face(direction);
  least = lesser(least,
                 lesser(on(walls.aperture, other), on(walls.aperture, other.moved(face.axis, -1))));
  const float share = lean(face, direction) / (lean(face, direction) + lean(other, face.axis));
  return lesser(share * mean(other, face.axis) + (1 - share) * mean(face, direction),
                kFading * least);
}

/// The wall closes what the stresses leave open around a face. Its area is that along its normal.
template <int Dim>
VELIA_DEVICE_COLD void weigh_cell(const WallView walls, const Cell<Dim> cell, double spacing) {
  const SlipView& slip = walls.slip;
  const double length = slip.lengths[walls.solid.at(cell)];
  VELIA_KEEP_ROLLED
  for (int axis = 0; axis < Dim; ++axis) {
    const Face<Dim> face = cell.low_face(axis);
    const Point<Dim> slope = walls.slope(cell) + walls.slope(face.below());
    double area = 0;
    VELIA_KEEP_ROLLED
    for (int direction = 0; direction < Dim; ++direction) {
      const float low = link_weight(walls, face, direction);
      const float high = link_weight(walls, face.moved(direction, 1), direction);
      if (direction == axis) slip.stretch.at(face) = high;
      if (direction > axis) slip.shear.component(axis + direction - 1).at(cell) = low;
      area += (high - low) * along(slope, direction) * cell.inverse_spacing(direction);
    }
    if (walls.aperture.at(face) == 0) continue;
    slip.mass.at(face) = walls.aperture.at(face);
    if (area <= 0) continue;
    const double distance = length + greater(walls.clearance.at(face), -0.5F);
    slip.friction.at(face) = static_cast<float>(area / (norm(slope) * distance * spacing));
  }
}

}  // namespace

template <int Dim>
void weigh_slip(const Tree<Dim>& tree, const WallView walls) {
  const double spacing = tree.layout().finest_spacing();
  const int finest_level = tree.layout().finest_level;
  const Ownership own = tree.ownership();
  for_each_tile(tree, tree.all(), "weigh slip", [=] VELIA_KERNEL(const Site<Dim>& site) {
    const SlipView& slip = walls.slip;
    spread_faces(site, [&](const Face<Dim>& face) {
      slip.mass.at(face) = slip.stretch.at(face) = slip.shear.at(face) = 1;
    });
    const bool is_cut = walls.content(site) == kHasWall && site.tile->level == finest_level;
    if (!is_cut || site.tile->kind == TileKind::halo || !own.has(site.number)) return;
    block::spread_where([&](int n) { return slip.is_free(walls.solid.in_tile(site.number)[n]); },
                        [&](int n) {
                          weigh_cell(walls, Cell<Dim>{&site, n, {}}, spacing);
                        });
  });
  refresh(tree, kAround.in_band(), walls.slip.mass, walls.slip.stretch, walls.slip.shear,
          walls.slip.friction);
}

template void weigh_slip(const Tree<2>&, WallView);
template void weigh_slip(const Tree<3>&, WallView);

}  // namespace velia::VELIA_BACKEND

#include "core/physics/rheology/strain.h"

#include "amr/loops.h"
#include "amr/metric.h"

namespace velia::VELIA_BACKEND {
namespace {

constexpr float kInSolid = -1;

/// The rise of the velocity over the link from a face down a direction.
struct FreeLinks {
  FaceView<float> velocity;

  template <int Dim>
  [[nodiscard]] VELIA_DEVICE float rise(const Face<Dim>& face, int direction) const {
    return velocity[face] - velocity[face.moved(direction, -1)];
  }
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE float life(const Face<Dim>& /*face*/, int /*direction*/) const {
    return 1;
  }
};

/// A link that a wall shortens has the slope that the wall's drag has.
struct WalledLinks {
  FaceView<float> velocity;
  WallView walls;
  bool slides;
  bool slips;

  template <int Dim>
  [[nodiscard]] VELIA_DEVICE float rise(const Face<Dim>& face, int direction) const {
    const Face<Dim> other = face.moved(direction, -1);
    const float whole = velocity[face] - velocity[other];
    const float of_wall = slides ? walls.sliding[face] - walls.sliding[other] : 0.0F;
    return whole +
           (walls.shortening(face, other) + walls.shortening(other, face)) * (whole - of_wall);
  }

  /// Positive if it bears a stress.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE float life(const Face<Dim>& face, int direction) const {
    const float open = walls.aperture[face] + walls.aperture[face.moved(direction, -1)];
    return slips ? open * walls.slip.link(face, direction) : open;
  }
};

template <int Dim, class Links>
VELIA_DEVICE void set_strains(const Links& links, const Site<Dim>& site,
                              const FaceView<float>& parts) {
  const Metric<Dim> metric(site);
  spread_cells(site, [&](const Cell<Dim>& cell) {
    float sum = 0;
    float life = 0;
    unrolled<Dim>([&](int axis) {
      sum += square(links.rise(cell.high_face(axis), axis) * metric.inverse_spacing[axis]);
      life += links.life(cell.high_face(axis), axis);
    });
    if constexpr (Dim == 2) {
      const float outwards =
          (links.velocity[cell.low_face(1)] + links.velocity[cell.high_face(1)]) / 2;
      sum += square(outwards * metric.ring_step * metric.inverse_spacing[1] / metric.ring(cell));
    }
    parts.component(0).at(cell) = block::blend(life > 0, 2 * sum, kInSolid);
  });
  unrolled<kStressPoints<Dim> - 1>([&](auto edge) {
    constexpr int kFirst = edge == 2 ? 1 : 0;
    constexpr int kSecond = edge == 0 ? 1 : 2;
    spread_cells(site, [&](const Cell<Dim>& cell) {
      const float shear =
          links.rise(cell.low_face(kFirst), kSecond) * metric.inverse_spacing[kSecond] +
          links.rise(cell.low_face(kSecond), kFirst) * metric.inverse_spacing[kFirst];
      const float life =
          links.life(cell.low_face(kFirst), kSecond) + links.life(cell.low_face(kSecond), kFirst);
      parts.component(edge + 1).at(cell) = block::blend(life > 0, square(shear), kInSolid);
    });
  });
}

/// How far a point's strain is one fluid's own: wholly where that is alone, and not where half is
/// the other's.
template <int Dim>
struct Ownness {
  CellView<double> fraction;
  FaceView<float> parts;
  int fluid;

  [[nodiscard]] VELIA_DEVICE double operator()(const Cell<Dim>& cell, int point) const {
    constexpr double kInFilm = 1e-4;  // Where no point is wholly of it.
    if (parts.component(point)[address_of(cell)] < 0) return 0;
    const double share = share_of(fluid, mean_around(fraction, 0, cell, point));
    return greater(square(greater(2 * share - 1, 0.0)), kInFilm * share);
  }
};

}  // namespace

template <int Dim>
void find_strains(Flow<Dim>& flow, const FaceView<float> parts) {
  const FaceView<float> velocity = flow.strained.view();
  const WallView walls = flow.walls.view();
  const Ownership tiles = flow.tree.ownership();
  for_each_tile(flow.tree, flow.tree.all(), "strains", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (!tiles.has(site.number)) return;
    if (walls.content(site) != kHasWall) return set_strains(FreeLinks{velocity}, site, parts);
    set_strains(WalledLinks{velocity, walls, walls.sliding.data != nullptr, walls.slip.exists()},
                site, parts);
  });
  refresh_points(flow.tree, kAround, parts);
}

template <int Dim>
void find_own_strains(Flow<Dim>& flow, int fluid, const FaceView<float> parts,
                      const FaceView<float> own) {
  const TreeView<Dim> tree = flow.tree.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const Ownness<Dim> ownness{fraction, parts, fluid};
  const Ownership tiles = flow.tree.ownership();
  for_each_tile(flow.tree, flow.tree.all(), "own strains", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (!tiles.has(site.number)) return;
    unrolled<kStressPoints<Dim>>([&](int point) {
      spread_cells(site, [&](const Cell<Dim>& cell) {
        own.component(point).at(cell) = greater(parts.component(point).at(cell), 0.0F);
      });
    });
    if (site.tile->level < tree.forest.finest_level || site.tile->kind == TileKind::halo) return;
    const auto is_in_doubt = [&](int n) {
      double shares = 0;
      unrolled<kLinks<Dim>>([&](auto link) {
        shares += share_of(fluid, fraction[Cell<Dim>{&site, n, link_direction<Dim>(link)}]);
      });
      float least = 0;
      unrolled<kStressPoints<Dim>>([&](int point) {
        least = lesser(least, parts.component(point).in_tile(site.number)[n]);
      });
      return (shares > 0) & ((shares < kLinks<Dim>) | (least < 0));
    };
    block::spread_where(is_in_doubt, [&](int n) {
      const Cell<Dim> cell{&site, n, {}};
      VELIA_KEEP_ROLLED
      for (int point = 0; point < kStressPoints<Dim>; ++point) {
        const double kept = ownness(cell, point);
        if (kept == 1) continue;
        double sum = 0;
        double weights = 0;
        visit_around(tree, cell, [&](int address, const Index<Dim>& direction) {
          const double weight =
              nearness(direction) * ownness(cell_at(site, cell.index() + direction), point);
          sum += weight * parts.component(point)[address];
          weights += weight;
        });
        float& part = own.component(point).at(cell);
        if (weights > 0) part = static_cast<float>(kept * part + (1 - kept) * sum / weights);
      }
    });
  });
  refresh_points(flow.tree, kAround, own);
}

#define VELIA_INSTANTIATE(Dim)                             \
  template void find_strains(Flow<Dim>&, FaceView<float>); \
  template void find_own_strains(Flow<Dim>&, int, FaceView<float>, FaceView<float>);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

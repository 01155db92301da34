// The solids on a tree.
//
// All cut cells are on the finest level, with two cells or more to spare. A face whose centre is in
// the fluid is live: it has a velocity of its own, which flows through its open share. Any other
// face moves with its solid, and passes nothing (Gibou et al. 2002; Ng, Min and Gibou 2009).
#pragma once

#include <optional>

#include "amr/refinement.h"
#include "core/case/expression/library.h"
#include "core/solids/wall_map.h"
#include "core/vof/hosts.h"

namespace velia::VELIA_BACKEND {

/// At a wall that slips by a cell or more, nearly any face that is open is live. Each term of its
/// balance counts by its open share, and a stress that needs a dead face not at all, which leaves
/// the wall free of shear (Batty and Bridson 2008). The weights are one at other walls.
struct SlipView {
  const float* lengths = nullptr;  ///< By solid, in cells. Null if none slips at all.
  FaceView<float> mass{};          ///< This and the rest are null if none slips by a cell.
  FaceView<float> stretch{};       ///< Of a cell's normal stresses.
  FaceView<float> shear{};         ///< Of its low edges, by the sum of their two axes less one.
  FaceView<float> friction{};      ///< Navier's, per unit of a whole volume, viscosity and speed.

  [[nodiscard]] VELIA_ANYWHERE bool exists() const { return mass.data != nullptr; }
  [[nodiscard]] VELIA_DEVICE float length(int solid) const {
    return lengths == nullptr || solid < 0 ? 0.0F : lengths[solid];
  }
  [[nodiscard]] VELIA_DEVICE bool is_free(int solid) const { return length(solid) >= 1; }

  /// Of the stress between a face and the next one down a direction.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE float link(const Face<Dim>& face, int direction) const {
    if (direction == face.axis) return stretch.component(direction)[face.below()];
    return shear.component(face.axis + direction - 1)[face.above];
  }
};

struct WallView {
  /// Of the clearance, by cell. In a corner the slopes of two walls cancel in part.
  static constexpr double kLeastSlope = 0.5;

  const int* contents = nullptr;  ///< By tile. Null if the case has no solid.
  FaceView<float> clearance{};    ///< At the centre, in cells.
  FaceView<float> aperture{};     ///< The open share of a live face, and otherwise zero.
  FaceView<float> opening{};      ///< That of any face.
  CellView<float> open{};         ///< The fluid's share of a cell.
  CellView<int> solid{};          ///< The nearest.
  /// That solid's velocity in the laboratory, in tiles that have a wall. Null if all are at rest.
  FaceView<float> sliding{};
  /// The clearance from where the fluid would have the wall's velocity. At a wall that is free it
  /// is one on a live face and zero on a dead one.
  FaceView<float> grip{};
  SlipView slip{};

  template <int Dim>
  [[nodiscard]] VELIA_DEVICE int content(const Site<Dim>& site) const {
    return contents == nullptr ? kAllFluid : contents[site.number];
  }

  /// Whether it has a live face.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE bool is_live(const Cell<Dim>& cell) const {
    float sum = 0;
    unrolled<Dim>(
        [&](int axis) { sum += aperture[cell.low_face(axis)] + aperture[cell.high_face(axis)]; });
    return sum > 0;
  }

  template <int Dim>
  [[nodiscard]] VELIA_DEVICE bool has_volume(const Cell<Dim>& cell) const {
    float sum = open[address_of(cell)];
    for (int side = 0; side < 2 * Dim; ++side)
      sum += opening.component(side / 2)[address_of(cell.moved(side / 2, side % 2))];
    return sum > 0;
  }

  /// At the centre of a cell at any index.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE double clearance_of(const Cell<Dim>& cell) const {
    const CellView<float> faces = clearance.component(0);
    return (faces[address_of(cell)] + faces[address_of(cell.moved(0, 1))]) / 2;
  }

  /// The rise of the clearance across such a cell.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE Point<Dim> slope(const Cell<Dim>& cell) const {
    Point<Dim> rise{};
    for (int axis = 0; axis < Dim; ++axis) {
      const CellView<float> faces = clearance.component(axis);
      rise[axis] = faces[address_of(cell.moved(axis, 1))] - faces[address_of(cell)];
    }
    return rise;
  }

  /// The point of the wall that is nearest to the centre of such a cell.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE Point<3> nearest_place(const Cell<Dim>& cell) const {
    const Point<Dim> rise = slope(cell);
    const double steps = clearance_of(cell) / greater(dot(rise, rise), square(kLeastSlope));
    Point<3> place{};
    for (int axis = 0; axis < Dim; ++axis)
      place[axis] = cell.centre(axis) - steps * rise[axis] * cell.spacing(axis);
    return place;
  }

  /// Of the wall that closes such a cell's faces, which are open by `shares`. It points to the
  /// fluid.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE Point<Dim> area_in(const Cell<Dim>& cell,
                                                const FaceView<float>& shares) const {
    Point<Dim> area{};
    for (int axis = 0; axis < Dim; ++axis) {
      const CellView<float> faces = shares.component(axis);
      area[axis] = (faces[address_of(cell.moved(axis, 1))] - faces[address_of(cell)]) *
                   cell.volume() * cell.inverse_spacing(axis);
    }
    return area;
  }

  /// The wall meets the link from a live face to a dead one at the share t of its length. The
  /// stress along it is then 1 / t of that between two live faces. This is 1 / t - 1, or else zero.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE float shortening(const Face<Dim>& face, const Face<Dim>& other) const {
    constexpr float kMost = 99;
    return block::zero_if((aperture[face] == 0) | (aperture[other] > 0),
                          lesser(-grip[other] / grip[face], kMost));
  }
};

template <int Dim>
void weigh_slip(const Tree<Dim>& tree, WallView walls);

template <int Dim>
void choose_hosts(const Tree<Dim>& tree, WallView walls, Hosts hosts);

template <int Dim>
class Walls {
 public:
  /// The tree and the library must outlive it.
  Walls(const Tree<Dim>& tree, const Case& setup, ExpressionLibrary& library);

  [[nodiscard]] bool exist() const { return !setup_.solids.empty(); }
  /// For the tree's finest level.
  [[nodiscard]] const WallMap& map();
  [[nodiscard]] WallView view() const;
  [[nodiscard]] Hosts hosts() const;

  /// Marks the tiles that have a wall in them, or within a few cells.
  void mark(SplitMarks<Dim> marks);
  /// Takes back the marks of the tiles that lie wholly within a solid.
  void spare_solids(SplitMarks<Dim> marks);

  /// Follows any change of the tree.
  void settle();

  /// Gives the dead faces the velocity of their solid in the mesh's frame, or zero if `is_still`.
  void hold(FaceView<double> velocity, bool is_still) const;

 private:
  /// The map on the device.
  struct Chart {
    explicit Chart(Queue& queue)
        : keys(queue), contents(queue), sample_keys(queue), distances(queue), solids(queue) {}

    Buffer<TileKey> keys;
    Buffer<int> contents;
    Buffer<TileKey> sample_keys;
    Buffer<float> distances;
    Buffer<int> solids;
  };

  void set_slip_lengths();

  const Tree<Dim>& tree_;
  const Case& setup_;
  const Globals* globals_;
  Buffer<Expression> velocities_;  ///< Three for each solid. Empty if all are at rest.
  std::optional<WallMap> map_;
  int mapped_level_ = -1;
  std::optional<std::uint64_t> settled_version_;
  Chart chart_;
  Buffer<int> contents_;
  FaceField<float, Dim> clearance_;
  FaceField<float, Dim> aperture_;
  FaceField<float, Dim> opening_;
  CellField<float> open_;
  CellField<int> solid_;
  FaceField<float, Dim> sliding_;
  Buffer<float> slip_lengths_;
  bool has_free_wall_ = false;
  FaceField<float, Dim> grip_;
  std::array<FaceField<float, Dim>, 4> slip_weights_;
  CellField<int> host_;
  CellField<int> members_;
};

}  // namespace velia::VELIA_BACKEND

// The solids on a tree.
//
// All cut cells are on the finest level, with two cells to spare. A face whose centre is in the
// fluid is live: it has a velocity of its own, which flows through its open share. Any other face
// moves with its solid, and passes nothing (Gibou et al. 2002; Ng, Min and Gibou 2009).
#pragma once

#include <optional>

#include "amr/refinement.h"
#include "core/case/expression/library.h"
#include "core/solids/wall_map.h"

namespace velia::VELIA_BACKEND {

struct WallView {
  const int* contents = nullptr;  ///< By tile. Null if the case has no solid.
  FaceView<float> clearance{};    ///< At the centre, in cells. It is positive on a live face.
  FaceView<float> aperture{};     ///< The open share of a live face, and otherwise zero.
  CellView<float> open{};         ///< The fluid's share of a cell.
  CellView<int> solid{};          ///< The nearest.
  /// That solid's velocity in the laboratory, in tiles that have a wall. Null if all are at rest.
  FaceView<float> sliding{};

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

  /// The wall meets the link from a live face to a dead one at the share t of its length. The
  /// stress along it is then 1 / t of that between two live faces. This is 1 / t - 1, or else zero.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE float shortening(const Face<Dim>& face, const Face<Dim>& other) const {
    constexpr float kMost = 99;
    const float own = clearance[face];
    return block::zero_if(own <= 0, clamped(-clearance[other] / own, 0.0F, kMost));
  }
};

template <int Dim>
class Walls {
 public:
  /// The tree and the library must outlive it.
  Walls(const Tree<Dim>& tree, const Case& setup, ExpressionLibrary& library);

  [[nodiscard]] bool exist() const { return !setup_.solids.empty(); }
  /// For the tree's finest level.
  [[nodiscard]] const WallMap& map();
  [[nodiscard]] WallView view() const;

  /// Marks the tiles that have a wall in them, or within two cells.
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
  CellField<float> open_;
  CellField<int> solid_;
  FaceField<float, Dim> sliding_;
};

}  // namespace velia::VELIA_BACKEND

// How the interface divides cells and faces between the two fluids.
//
// A face between pure gas and pure liquid belongs to the gas. The liquid cell is then cut too, with
// a gas part of no volume, so that every piece of the interface lies in one cut cell.
#pragma once

#include "core/case/case.h"
#include "core/vof/interface.h"

namespace velia::VELIA_BACKEND {

template <class T>
VELIA_DEVICE T share_of(int fluid, T gas_share) {
  return block::blend(fluid == kGas, gas_share, 1 - gas_share);
}

/// Vectors are stored as fields of faces, a component for each axis. Places are in cells, from the
/// cell's centre, and all but the apertures are zero in a cell that is not cut.
struct CutView {
  /// No fluid's centroid counts as nearer than this to a surface, in cells.
  static constexpr double kLeastDepth = 0.04;

  FaceView<float> aperture;  ///< The gas's share of each face.
  CellView<float> area;
  FaceView<float> normal;  ///< Of length one, from the gas to the liquid.
  FaceView<float> middle;  ///< Of the facet.
  FaceView<float> liquid_centroid;
  FaceView<float> gas_centroid;

  [[nodiscard]] VELIA_ANYWHERE FaceView<float> centroid(int fluid) const {
    return fluid == kGas ? gas_centroid : liquid_centroid;
  }

  /// From a fluid's centroid to the interface.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE double depth(int fluid, const Cell<Dim>& cell) const {
    double distance = 0;
    for (int axis = 0; axis < Dim; ++axis) {
      const Face<Dim> place = cell.low_face(axis);
      distance +=
          (middle.at(place) - centroid(fluid).at(place)) * normal.at(place) * cell.spacing(axis);
    }
    return greater(std::abs(distance), kLeastDepth * cell.spacing(0));
  }

  /// Runs `body(cell)` on the cut cells of a tile.
  template <int Dim, class Body>
  VELIA_DEVICE void spread(const Site<Dim>& site, Body&& body) const {
    block::spread_where([&](int n) { return area.in_tile(site.number)[n] > 0; },
                        [&](int n) {
                          body(Cell<Dim>{&site, n, {}});
                        });
  }
};

template <int Dim>
VELIA_DEVICE Point<Dim> vector_at(const FaceView<float>& field, int address) {
  Point<Dim> vector{};
  for (int axis = 0; axis < Dim; ++axis) vector[axis] = field.component(axis)[address];
  return vector;
}

template <int Dim>
VELIA_DEVICE void set_vector(const FaceView<float>& field, const Cell<Dim>& cell,
                             const Point<Dim>& vector) {
  for (int axis = 0; axis < Dim; ++axis)
    field.component(axis).at(cell) = static_cast<float>(vector[axis]);
}

/// The weight of a cell in a smooth mean about its neighbour.
template <int Dim>
VELIA_DEVICE constexpr double nearness(const Index<Dim>& direction) {
  return 1.0 / (1 << dot(direction, direction));
}

/// Runs `body(address, direction)` on a cell and on those around it that are within the domain.
template <int Dim, class Body>
VELIA_DEVICE void visit_around(const TreeView<Dim>& tree, const Cell<Dim>& cell, Body&& body) {
  VELIA_KEEP_ROLLED
  for (int link = 0; link < kLinks<Dim>; ++link) {
    const Index<Dim> direction = link_direction<Dim>(link);
    const int address = address_through(cell.site->links, cell.index() + direction);
    if (tree.tiles[address / kTileCells].kind == TileKind::leaf) body(address, direction);
  }
}

template <int Dim>
struct CutCells {
  explicit CutCells(Queue& queue)
      : aperture(queue),
        area(queue),
        offset(queue),
        normal(queue),
        middle(queue),
        liquid_centroid(queue),
        gas_centroid(queue) {}

  void resize(int tiles) {
    for (CellField<float>* field : {&area, &offset}) field->resize(tiles);
    for (FaceField<float, Dim>* field :
         {&aperture, &normal, &middle, &liquid_centroid, &gas_centroid})
      field->resize(tiles);
  }

  [[nodiscard]] CutView view() const {
    return {aperture.view(),        area.view(),        normal.view(), middle.view(),
            liquid_centroid.view(), gas_centroid.view()};
  }

  FaceField<float, Dim> aperture;
  CellField<float> area;
  CellField<float> offset;  ///< Of each mixed cell's plane.
  FaceField<float, Dim> normal;
  FaceField<float, Dim> middle;
  FaceField<float, Dim> liquid_centroid;
  FaceField<float, Dim> gas_centroid;
};

/// Follows a move of the interface.
template <int Dim>
void cut(const Interface<Dim>& interface, CutCells<Dim>& cells);

}  // namespace velia::VELIA_BACKEND

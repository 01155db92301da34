// Measuring a flow on the device.
#pragma once

#include "core/flow/flow.h"
#include "core/measure/snapshot.h"

namespace velia::VELIA_BACKEND {

/// `place` is where the result passes through device memory.
template <int Dim>
Bulk measure_bulk(const Flow<Dim>& flow, const Point<3>& frame_velocity, Buffer<Bulk>& place);

/// In the first row along a wall, the gradient of the fraction sees a mirror image, which is wrong
/// at any angle but a right one. This replaces that row's part of the area in `place` by facets.
template <int Dim>
void correct_area_at_walls(const Flow<Dim>& flow, Buffer<Bulk>& place);

/// What turns the fields into what users see.
struct Observer {
  Point<3> frame_velocity;
  Point<3> datum;  ///< Where the hydrostatic pressure is counted from.
  /// The gas fraction that the pressure was computed with.
  CellView<double> pressure_fraction;
};

/// The integral of an expression of the fields, over the volume of the fluids.
template <int Dim>
double integrate(const Flow<Dim>& flow, const Observer& observer, const Formula& formula);

/// The solution at points of the mesh's frame. Those outside the domain move to its edge.
template <int Dim>
std::vector<Sample> probe(const Flow<Dim>& flow, const Observer& observer,
                          const std::vector<Point<3>>& points);

/// Likewise the modules' fields.
template <int Dim>
std::vector<FieldSamples> probe_fields(const Flow<Dim>& flow, const std::vector<Point<3>>& points);

/// The cells of `count` of the rank's own leaf tiles, from the `first`.
template <int Dim>
LeafTiles sample_leaves(const Flow<Dim>& flow, const Observer& observer, int first, int count);

/// The centre of the cell where the velocity on the mesh is largest.
template <int Dim>
Point<3> find_fastest_place(const Flow<Dim>& flow);

/// The connected regions of a fluid, in the mesh's frame. `bulk` must be up to date.
template <int Dim>
std::vector<Region> find_regions(const Flow<Dim>& flow, const Bulk& bulk, int fluid);

/// Fills with liquid the regions that hold less than `share` of the gas.
template <int Dim>
void remove_fragments(Flow<Dim>& flow, const Bulk& bulk, double share);

}  // namespace velia::VELIA_BACKEND

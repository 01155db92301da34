// The wall in a cell or a face, from the clearance at its corners.
#pragma once

#include "core/vof/plane.h"

namespace velia {

template <int Count>
VELIA_ANYWHERE bool is_cut(const Vec<double, Count>& corners) {
  int in_fluid = 0;
  for (int n = 0; n < Count; ++n) in_fluid += corners[n] > 0 ? 1 : 0;
  return in_fluid > 0 && in_fluid < Count;
}

template <int Count>
VELIA_ANYWHERE double mean_of_corners(const Vec<double, Count>& corners) {
  double sum = 0;
  for (int n = 0; n < Count; ++n) sum += corners[n];
  return sum / Count;
}

/// Those of a cell's low or high face. In 2D each is there twice, so that the face runs along y.
template <int Dim, int Count>
VELIA_ANYWHERE Vec<double, 4> corners_of_face(const Vec<double, Count>& corners, int axis,
                                              bool is_high) {
  Vec<double, 4> own{};
  for (int n = 0; n < 4; ++n) {
    // The corner's number has the side as its bit `axis`, between those of its place on the face.
    const int place = Dim == 2 ? n / 2 : n;
    const int below = place % (1 << axis);
    own[n] = corners[below + ((is_high ? 1 : 0) << axis) + 2 * (place - below)];
  }
  return own;
}

/// By least squares. The solid is on the side where a plane of the interface has the gas. The
/// corners go x fastest.
template <int Dim, int Count>
VELIA_ANYWHERE Plane<Dim> plane_through(const Vec<double, Count>& corners) {
  Point<Dim> slope{};
  for (int n = 0; n < Count; ++n) {
    for (int axis = 0; axis < Dim && Count >> axis > 1; ++axis)
      slope[axis] += ((n >> axis & 1) == 1 ? 2.0 : -2.0) * corners[n] / Count;
  }
  slope[0] += sum_of_magnitudes(slope) == 0 ? 1e-30 : 0.0;  // At a saddle.
  const double scale = 1 / sum_of_magnitudes(slope);
  return {scale * slope, -scale * mean_of_corners(corners)};
}

/// The share that the fluid has. `taper` weights it along the second axis.
template <int Dim, int Count>
VELIA_ANYWHERE double open_share(const Vec<double, Count>& corners, double taper) {
  if (!is_cut(corners)) return corners[0] > 0 ? 1 : 0;
  return 1 - cut_by(plane_through<Dim>(corners), taper).fraction;
}

}  // namespace velia

// A tile is a few cache lines in each of many arrays, and its neighbours are anywhere. The CPU's
// own prefetcher cannot follow that, so the hottest kernels say what a coming tile will read. It
// drops what it is asked for beyond some dozens of lines, so a large kernel asks for a part at a
// time.
#pragma once

#include "amr/field.h"

namespace velia::VELIA_BACKEND {
namespace detail {

/// Of the cells from `first` to before `end` in a tile.
template <class T>
VELIA_DEVICE void prefetch_cells(const T* tile, int first = 0, int end = kTileCells) {
  constexpr int kInLine = 64 / sizeof(T);
  for (int n = first / kInLine * kInLine; n < end; n += kInLine) block::prefetch(tile + n);
}

template <int Dim, class Field>
VELIA_DEVICE void prefetch_side(const Site<Dim>& site, const Field& field, int axis, int side,
                                int reach) {
  if (!site.looks_ahead()) return;
  const auto* tile = field.in_tile(site.coming[kLinks<Dim> / 2 + side * power(3, axis)]);
  const int depth = axis == Dim - 1 ? reach * stride<Dim>(axis) : kTileCells;
  prefetch_cells(tile, side < 0 ? kTileCells - depth : 0, side < 0 ? kTileCells : depth);
}

template <int Dim, class Field, class Body>
VELIA_DEVICE void for_each_part(const Field& field, Body&& body) {
  body(field);
}

template <int Dim, class T, class Body>
VELIA_DEVICE void for_each_part(const FaceView<T>& field, Body&& body) {
  unrolled<Dim>([&](int axis) { body(field.component(axis)); });
}

}  // namespace detail

/// For values that a loop over items will come to.
template <class... T>
VELIA_DEVICE void prefetch_values(const T&... values) {
  (block::prefetch(&values), ...);
}

/// For fields that a kernel reads or writes in its own tile.
template <int Dim, class... Fields>
VELIA_DEVICE void prefetch(const Site<Dim>& site, const Fields&... fields) {
  if (!site.looks_ahead()) return;
  const auto own = [&](const auto& part) {
    detail::prefetch_cells(part.in_tile(site.coming_number()));
  };
  (detail::for_each_part<Dim>(fields, own), ...);
}

template <int Dim, class... Fields>
VELIA_DEVICE void prefetch_component(const Site<Dim>& site, int axis, const Fields&... fields) {
  prefetch(site, fields.component(axis)...);
}

/// For those that it also reads up to `Reach` cells beyond its sides.
template <int Reach = 1, int Dim, class... Fields>
VELIA_DEVICE void prefetch_around(const Site<Dim>& site, const Fields&... fields) {
  prefetch(site, fields...);
  const auto sides = [&](const auto& part) {
    unrolled<2 * Dim>([&](int side) {
      detail::prefetch_side(site, part, side / 2, side % 2 == 1 ? 1 : -1, Reach);
    });
  };
  (detail::for_each_part<Dim>(fields, sides), ...);
}

/// For a field that it reads on both faces of its cells.
template <int Dim, class T>
VELIA_DEVICE void prefetch_both_faces(const Site<Dim>& site, const FaceView<T>& field) {
  prefetch(site, field);
  unrolled<Dim>([&](int axis) { detail::prefetch_side(site, field.component(axis), axis, 1, 1); });
}

}  // namespace velia::VELIA_BACKEND

// A tile's values with their neighbours along each axis, for the hottest stencils. The CPU lines
// them up once, so that each read is one aligned load. A GPU reads the field itself.
#pragma once

#include "amr/field.h"

namespace velia::VELIA_BACKEND {

#ifdef __CUDACC__

template <int Reach, int Dim, class Field>
VELIA_DEVICE Field star(const Field& field, const Site<Dim>& /*site*/) {
  return field;
}

template <int Dim>
VELIA_DEVICE FaceView<float> both_faces(const FaceView<float>& field, const Site<Dim>& /*site*/) {
  return field;
}

#else

/// Loads the values from place `first` on, in the tile `side` tiles along `axis`. A field that is
/// computed has such a function of its own.
template <class Field, int Dim>
void load(Pack& pack, const Field& field, const Site<Dim>& site, int axis, int side, int first) {
  pack.load(field.in_tile(site.linked(kLinks<Dim> / 2 + side * power(3, axis))) + first);
}

/// Where the cell `Steps` along `Axis` from cell `n` is kept.
template <int Axis, int Steps, int Dim>
struct Shift {
  static constexpr int side(int n) {
    const int index = n / stride<Dim>(Axis) % kWidth<Dim> + Steps;
    return index < 0 ? -1 : (index < kWidth<Dim> ? 0 : 1);
  }

  static constexpr int place(int n) {
    return n + (Steps - side(n) * kWidth<Dim>)*stride<Dim>(Axis);
  }

  static constexpr int start_of_pack(int n) { return place(n) / Pack::kLanes * Pack::kLanes; }

  /// A pack draws on two at most: those of its first and its last lane.
  template <int First>
  struct Source {
    constexpr int operator()(int lane) const {
      const int n = First + lane;
      const bool is_first = side(n) == side(First) && start_of_pack(n) == start_of_pack(First);
      return place(n) % Pack::kLanes + (is_first ? 0 : Pack::kLanes);
    }
  };

  template <class Field>
  static void copy(float* shifted, const Field& field, const Site<Dim>& site) {
    unrolled<kTileCells / Pack::kLanes>([&](auto number) {
      constexpr int kFirst = decltype(number)::kValue * Pack::kLanes;
      constexpr int kLast = kFirst + Pack::kLanes - 1;
      Pack first;
      Pack last;
      load(first, field, site, Axis, side(kFirst), start_of_pack(kFirst));
      load(last, field, site, Axis, side(kLast), start_of_pack(kLast));
      first.pick(first, last, Source<kFirst>{});
      first.store(shifted + kFirst);
    });
  }
};

template <int Reach, int Dim, class Field>
class Star {
 public:
  Star(const Field& field, const Site<Dim>& site) : field_(field) {
    Shift<0, 0, Dim>::copy(rows_[0], field, site);
    unrolled<Dim * Reach>([&](auto arm) {
      constexpr int kAxis = decltype(arm)::kValue / Reach;
      constexpr int kSteps = decltype(arm)::kValue % Reach + 1;
      Shift<kAxis, -kSteps, Dim>::copy(rows_[row_of(kAxis, -kSteps)], field, site);
      Shift<kAxis, kSteps, Dim>::copy(rows_[row_of(kAxis, kSteps)], field, site);
    });
  }

  /// A cell off the axes comes from the field.
  float operator[](const Cell<Dim>& cell) const {
    int row = 0;
    int axes = 0;
    unrolled<Dim>([&](int axis) {
      row += cell.offset[axis] == 0 ? 0 : row_of(axis, cell.offset[axis]);
      axes += cell.offset[axis] == 0 ? 0 : 1;
    });
    return axes > 1 ? field_[cell] : rows_[row][cell.n];
  }

 private:
  static constexpr int row_of(int axis, int steps) {
    return 2 * Reach * axis + (steps > 0 ? steps : Reach - steps);
  }

  Field field_;
  alignas(64) float rows_[1 + 2 * Reach * Dim][kTileCells];
};

/// A view of a field for the cells of one site, and for those up to `Reach` from them.
template <int Reach, int Dim, class Field>
Star<Reach, Dim, Field> star(const Field& field, const Site<Dim>& site) {
  return {field, site};
}

template <int Dim>
class BothFaces {
 public:
  BothFaces(const FaceView<float>& field, const Site<Dim>& site) : field_(field) {
    unrolled<Dim>([&](auto axis) {
      Shift<decltype(axis)::kValue, 1, Dim>::copy(high_[axis], field.component(axis), site);
    });
  }

  float operator[](const Face<Dim>& face) const {
    return along(face.above.offset, face.axis) == 0 ? field_.at(face)
                                                    : high_[face.axis][face.above.n];
  }

 private:
  FaceView<float> field_;
  alignas(64) float high_[Dim][kTileCells];
};

/// Likewise for the low and the high faces of a site's cells.
template <int Dim>
BothFaces<Dim> both_faces(const FaceView<float>& field, const Site<Dim>& site) {
  return {field, site};
}

#endif

/// The stars of all components of a field of faces.
template <class Component, int Dim>
struct FaceStars {
  Component components[Dim];

  VELIA_DEVICE float operator[](const Face<Dim>& face) const {
    return components[face.axis][face.above];
  }
};

template <int Reach, int Dim>
VELIA_DEVICE auto stars(const FaceView<float>& field, const Site<Dim>& site) {
  const auto of = [&](int axis) { return star<Reach>(field.component(axis), site); };
  if constexpr (Dim == 2) {
    return FaceStars<decltype(of(0)), 2>{{of(0), of(1)}};
  } else {
    return FaceStars<decltype(of(0)), 3>{{of(0), of(1), of(2)}};
  }
}

}  // namespace velia::VELIA_BACKEND

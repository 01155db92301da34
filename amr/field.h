// Values on the cells or faces of the tree, and the views of them that kernels capture.
#pragma once

#include "amr/tree_view.h"
#include "gpu/buffer.h"

namespace velia::VELIA_BACKEND {

/// Reads a cell of anything that says where its values are `in_tile`.
///
/// Along each axis the cell is in this tile or the next. Either way its distance in memory from
/// cell n is the same for the whole tile. So a vector unit loads both rows and blends them, and a
/// GPU thread picks its address.
template <int Axis = 0, class Field, int Dim>
[[nodiscard]] VELIA_DEVICE auto fetch(const Field& field, const Cell<Dim>& cell,
                                      int link = kLinks<Dim> / 2, int distance = 0) {
  if constexpr (Axis == Dim) {
    return (field.in_tile(cell.site->linked(link)) + distance)[cell.n];
  } else {
    constexpr int kStride = stride<Dim>(Axis);
    const int steps = cell.offset[Axis];
    const int side = steps > 0 ? 1 : -1;
    const int place = cell.n & ((kWidth<Dim> - 1) * kStride);
    const bool stays =
        steps > 0 ? place < (kWidth<Dim> - steps) * kStride : place >= -steps * kStride;
    const auto load = [&](int tiles) {
      return fetch<Axis + 1>(field, cell, link + tiles * power(3, Axis),
                             distance + (steps - tiles * kWidth<Dim>)*kStride);
    };
    if constexpr (block::kRunsVectors) {
      const auto inside = load(0);
      return steps == 0 ? inside : block::blend(stays, inside, load(side));
    } else {
      return load(stays ? 0 : side);
    }
  }
}

template <class T>
struct CellView {
  T* data;

  /// Reads a cell. With an offset known at compile time, a loop over a tile vectorises.
  template <int Dim>
  VELIA_DEVICE T operator[](const Cell<Dim>& cell) const {
    return fetch(*this, cell);
  }

  /// The kernel's own cell, to write to.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE T& at(const Cell<Dim>& cell) const {
    return in_tile(cell.site->number)[cell.n];
  }

  /// Reads a cell at any index, for code that runs a cell at a time.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE T read(const Site<Dim>& site, const Index<Dim>& index) const {
    return data[address_through(site.links, index)];
  }

  VELIA_DEVICE T& operator[](int address) const { return data[address]; }

  [[nodiscard]] VELIA_DEVICE T* in_tile(int tile) const {
    return data + static_cast<std::ptrdiff_t>(tile) * kTileCells;
  }
};

/// A value on each face: for a velocity, the component normal to it.
template <class T>
struct FaceView {
  T* data;
  std::ptrdiff_t component_size;

  [[nodiscard]] VELIA_ANYWHERE CellView<T> component(int axis) const {
    return {data + axis * component_size};
  }

  template <int Dim>
  VELIA_DEVICE T operator[](const Face<Dim>& face) const {
    return component(face.axis)[face.above];
  }

  template <int Dim>
  [[nodiscard]] VELIA_DEVICE T& at(const Face<Dim>& face) const {
    return component(face.axis).at(face.above);
  }
};

/// Storage for `Components` values on each cell of some tiles.
template <class T, int Components>
class Storage {
 public:
  explicit Storage(Queue& queue) : buffer_(queue) {}

  /// Leaves zeros on the first `tiles` tiles.
  void resize(int tiles) {
    component_size_ = static_cast<std::ptrdiff_t>(tiles) * kTileCells;
    buffer_.resize(Components * component_size_ + 2 * kGuard);
  }

  void zero() { buffer_.zero(); }
  void copy_from(const Storage& other) { buffer_.copy_from(other.buffer_); }

  /// The values of `count` tiles from `first` on.
  [[nodiscard]] std::vector<T> download(int first, int count, int component = 0) const {
    const std::ptrdiff_t start = kGuard + component * component_size_ + first * kGuard;
    return buffer_.download(start, count * kGuard);
  }

  /// Sets the values of some tiles from `first` on.
  void upload(std::span<const T> values, int first = 0, int component = 0) {
    buffer_.queue().upload(data() + component * component_size_ + first * kGuard, values.data(),
                           values.size_bytes());
  }

 protected:
  [[nodiscard]] T* data() const { return buffer_.data() + kGuard; }
  [[nodiscard]] std::ptrdiff_t component_size() const { return component_size_; }

 private:
  /// A vector load may start up to a tile before or after the values that it keeps.
  static constexpr std::ptrdiff_t kGuard = kTileCells;

  Buffer<T> buffer_;
  std::ptrdiff_t component_size_ = 0;
};

template <class T>
class CellField : public Storage<T, 1> {
 public:
  using Storage<T, 1>::Storage;
  [[nodiscard]] CellView<T> view() const { return {this->data()}; }
};

template <class T, int Dim>
class FaceField : public Storage<T, Dim> {
 public:
  using Storage<T, Dim>::Storage;
  [[nodiscard]] FaceView<T> view() const { return {this->data(), this->component_size()}; }
};

/// The gradient across a face that is not on a seam.
template <class T, int Dim>
VELIA_DEVICE double gradient(const CellView<T>& field, const Face<Dim>& face) {
  return (field[face.above] - field[face.below()]) * face.inverse_spacing();
}

/// The mean of the two cells of a face.
template <class T, int Dim>
VELIA_DEVICE T mean_at(const CellView<T>& field, const Face<Dim>& face) {
  return (field[face.above] + field[face.below()]) / 2;
}

/// The mean of a cell's two faces normal to `axis`.
template <int Dim>
VELIA_DEVICE double mean_at(const FaceView<double>& field, const Cell<Dim>& cell, int axis) {
  return (field[cell.low_face(axis)] + field[cell.high_face(axis)]) / 2;
}

/// Multilinear. `offset` is in cells, and up to one, from the value that is stored with `cell`.
template <int Dim>
VELIA_DEVICE double interpolated(const CellView<double>& field, const Cell<Dim>& cell,
                                 const Point<Dim>& offset) {
  double sum = 0;
  for (int corner = 0; corner < kChildren<Dim>; ++corner) {
    Index<Dim> index = cell.index();
    double weight = 1;
    for (int axis = 0; axis < Dim; ++axis) {
      const bool far = has_bit(corner, axis);
      if (far) index[axis] += offset[axis] < 0 ? -1 : 1;
      weight *= far ? std::abs(offset[axis]) : 1 - std::abs(offset[axis]);
    }
    sum += weight * field.read(*cell.site, index);
  }
  return sum;
}

/// The volume that leaves a cell in unit time.
template <int Dim>
VELIA_DEVICE double outflow(const FaceView<double>& velocity, const Cell<Dim>& cell) {
  double sum = 0;
  unrolled<Dim>([&](int axis) {
    const Face<Dim> low = cell.low_face(axis);
    const Face<Dim> high = cell.high_face(axis);
    sum += velocity[high] * high.area() - velocity[low] * low.area();
  });
  return sum;
}

}  // namespace velia::VELIA_BACKEND

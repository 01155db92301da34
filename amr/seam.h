// A seam is a coarse face between a leaf cell and 2^(Dim-1) leaf cells of the next finer level.
//
// The coarse face owns the unknown. The gradient across it is the difference between the mean of
// the fine cells and the coarse cell, over 3/2 fine cells, and all its fine faces share it. That
// keeps the Poisson operator symmetric and second order (Losasso, Fedkiw and Osher 2006).
#pragma once

#include "amr/tile.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct Seam {
  static constexpr int kParts = kChildren<Dim> / 2;
  /// The gradient's distance, in fine cells.
  static constexpr double kDistance = 1.5;

  // Addresses. Faces are stored with the cell above them.
  int coarse_cell;
  int coarse_face;
  int first_fine_cell;
  int first_fine_face;
  int axis;
  int side;  ///< 1 if the fine cells are above the coarse one, and -1 if below.
  double fine_spacing;
  double area;
  double lean;  ///< Under axisymmetry the outer fine face has a share 1/2 + lean of the area.

  [[nodiscard]] VELIA_DEVICE int fine_cell(int part) const { return first_fine_cell + step(part); }
  [[nodiscard]] VELIA_DEVICE int fine_face(int part) const { return first_fine_face + step(part); }

  /// A fine face's share of the area.
  [[nodiscard]] VELIA_DEVICE double share(int part) const {
    return 1.0 / kParts + (part == 0 ? -lean : lean);
  }

  template <class View>
  [[nodiscard]] VELIA_DEVICE double gradient(const View& field) const {
    double difference = 0;
    for (int part = 0; part < kParts; ++part) {
      difference += share(part) * (field[fine_cell(part)] - field[coarse_cell]);
    }
    return side * difference / (kDistance * fine_spacing);
  }

  /// The flux down the gradient of `field` from the coarse cell into each fine one, given the
  /// conductances that the fine faces would have between two fine cells.
  template <class Conductances, class View>
  [[nodiscard]] VELIA_DEVICE auto fluxes(const Conductances& conductance, const View& field) const {
    using Real = std::remove_reference_t<decltype(field[0])>;
    Vec<Real, kParts> weights{};
    Real total = 0;
    Real flux = 0;
    for (int part = 0; part < kParts; ++part) {
      weights[part] = conductance[fine_face(part)];
      total += weights[part];
      flux += weights[part] * (field[coarse_cell] - field[fine_cell(part)]);
    }
    return (total > 0 ? flux / (static_cast<Real>(kDistance) * total) : Real{0}) * weights;
  }

 private:
  [[nodiscard]] VELIA_DEVICE int step(int part) const {
    const int first_stride = stride<Dim>(axis == 0 ? 1 : 0);
    const int second_stride = stride<Dim>(axis == 2 ? 1 : 2);
    return part % 2 * first_stride + part / 2 * second_stride;
  }
};

/// Consecutive seams on the device.
template <int Dim>
struct Seams {
  const Seam<Dim>* first = nullptr;
  int count = 0;

  /// One that a CPU thread comes to soon after the given one.
  [[nodiscard]] VELIA_DEVICE const Seam<Dim>& after(const Seam<Dim>& seam) const {
    constexpr int kAhead = 24;
    return first[lesser(static_cast<int>(&seam - first) + kAhead, count - 1)];
  }
};

}  // namespace velia::VELIA_BACKEND

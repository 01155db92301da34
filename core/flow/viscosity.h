// The viscosity where each stress acts: the normal ones in cells, and the shears on edges.
#pragma once

#include "amr/field.h"
#include "amr/refresh.h"

namespace velia::VELIA_BACKEND {

/// The cell itself, and then its low edge along each axis that is square to a plane of shear.
template <int Dim>
inline constexpr int kStressPoints = Dim == 2 ? 2 : 4;

template <int Dim>
struct ViscosityView {
  FaceView<float> points;

  [[nodiscard]] VELIA_DEVICE float in(const Cell<Dim>& cell) const {
    return points.component(0)[cell];
  }

  /// On the low side of a face along another direction.
  [[nodiscard]] VELIA_DEVICE float beside(const Face<Dim>& face, int direction) const {
    return points.component(face.axis + direction)[face.above];
  }

  [[nodiscard]] VELIA_DEVICE float on(const Face<Dim>& face) const {
    return mean_at(points.component(0), face);
  }
};

/// For a value on each of the stress points.
template <int Dim>
void refresh_points(const Tree<Dim>& tree, const Reach& reach, const FaceView<float> points) {
  refresh(tree, reach, points,
          Dim == 3 ? points.component(kStressPoints<Dim> - 1) : CellView<float>{});
}

template <int Dim>
class ViscosityField : public Storage<float, kStressPoints<Dim>> {
 public:
  using Storage<float, kStressPoints<Dim>>::Storage;
  [[nodiscard]] ViscosityView<Dim> view() const { return {{this->data(), this->component_size()}}; }
};

}  // namespace velia::VELIA_BACKEND

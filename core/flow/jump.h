// Carrying a value from the interfacial cells, where it is not zero, to the places between them.
#pragma once

#include "amr/field.h"

namespace velia::VELIA_BACKEND {

/// A mean in which a cell counts by how much of the interface it holds, so that it does not leap
/// when the interface enters a cell.
class InterfacialMean {
 public:
  VELIA_DEVICE void add(double value, double fraction, bool is_interfacial) {
    constexpr double kLeastWeight = 1e-30;  // For an interface that lies exactly on a face.
    const double weight = block::zero_if(!is_interfacial, fraction * (1 - fraction) + kLeastWeight);
    sum_ += weight * value;
    weights_ += weight;
  }

  [[nodiscard]] VELIA_DEVICE double value() const { return sum_ / greater(weights_, 1e-300); }

 private:
  double sum_ = 0;
  double weights_ = 0;
};

/// The force per unit volume of a pressure jump: jump grad f, with the pressure's own gradient, so
/// that a uniform jump is balanced exactly (Francois et al. 2006).
template <int Dim>
VELIA_DEVICE double jump_force(const CellView<double>& jump, const CellView<double>& fraction,
                               const Face<Dim>& face) {
  InterfacialMean mean;
  mean.add(jump[face.above], fraction[face.above], jump[face.above] != 0);
  mean.add(jump[face.below()], fraction[face.below()], jump[face.below()] != 0);
  return mean.value() * gradient(fraction, face);
}

}  // namespace velia::VELIA_BACKEND

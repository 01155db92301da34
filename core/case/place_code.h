// A place in the domain as one positive number, so that a reduction's maximum can name one of the
// places where something is wrong. Zero stands for none.
#pragma once

#include "core/case/expression/variables.h"

namespace velia {

class PlaceCode {
 public:
  explicit PlaceCode(const Case& setup) : domain_(setup.domain), dimensions_(setup.dimensions()) {}

  template <int Dim>
  VELIA_ANYWHERE double operator()(const Point<Dim>& point) const {
    double code = 0;
    for (int axis = 0; axis < Dim; ++axis) {
      const double share = (point[axis] - domain_.origin[axis]) / domain_.size[axis];
      code = code * kSteps + clamped(std::floor(share * kSteps), 0.0, kSteps - 1);
    }
    return code + 1;
  }

  /// In the laboratory.
  [[nodiscard]] Point<3> place(double code, const Variables& variables) const;
  [[nodiscard]] std::string text(double code, const Variables& variables) const;

 private:
  /// Along each axis. Three of them fit the digits of a double.
  static constexpr double kSteps = 0x1p17;

  Case::Domain domain_;
  int dimensions_;
};

/// Such as "(0.25, 1.5)".
std::string text_of_place(const Point<3>& place, int dimensions);

}  // namespace velia

#include "core/case/place_code.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace velia {

Point<3> PlaceCode::place(double code, const Variables& variables) const {
  Point<3> place = variables.vector(slot::kFramePosition) + domain_.origin;
  double rest = code - 1;
  for (int axis = dimensions_ - 1; axis >= 0; --axis) {
    place[axis] += (std::fmod(rest, kSteps) + 0.5) / kSteps * domain_.size[axis];
    rest = std::floor(rest / kSteps);
  }
  return place;
}

std::string PlaceCode::text(double code, const Variables& variables) const {
  return text_of_place(place(code, variables), dimensions_);
}

std::string text_of_place(const Point<3>& place, int dimensions) {
  return fmt::format("({:.4g})", fmt::join(place.items, place.items + dimensions, ", "));
}

}  // namespace velia

#include "models/named_fluids.h"

#include <algorithm>

namespace velia {

const std::vector<NamedFluid>& named_fluids() {
  static const std::vector<NamedFluid> kFluids{{"water", 998.21, 1.0016e-3, 0.07274},
                                               {"glycerol", 1261.1, 1.412, 0.0634},
                                               {"ethanol", 789.3, 1.20e-3, 0.0223},
                                               {"toluene", 866.9, 5.87e-4, 0.0285, 0.0361},
                                               {"hexadecane", 773.4, 3.45e-3, 0.0275, 0.0535},
                                               {"mercury", 13546, 1.55e-3, 0.4865},
                                               {"air", 1.2046, 1.8206e-5},
                                               {"nitrogen", 1.1648, 1.757e-5},
                                               {"helium", 0.1663, 1.962e-5}};
  return kFluids;
}

std::optional<double> tension_between(const NamedFluid& one, const NamedFluid& other) {
  double tension = 0;
  if (std::min(one.surface_tension, other.surface_tension) == 0) {
    tension = one.surface_tension + other.surface_tension;
  } else if (one.name == "water" || other.name == "water") {
    tension = one.tension_on_water + other.tension_on_water;
  }
  return tension > 0 ? std::optional(tension) : std::nullopt;
}

}  // namespace velia

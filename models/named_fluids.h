// Common fluids at 20 C and one atmosphere, in SI. docs/reference.md has the sources.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace velia {

struct NamedFluid {
  std::string name;
  double density;
  double viscosity;
  /// Against a gas, which all but does not depend on the gas. Zero for a gas itself.
  double surface_tension = 0;
  /// Against water, if the two do not mix and it is known.
  double tension_on_water = 0;
};

const std::vector<NamedFluid>& named_fluids();

/// Nothing if the two mix, or the tension between them is not known.
std::optional<double> tension_between(const NamedFluid& one, const NamedFluid& other);

}  // namespace velia

// A simulation's state, in the form in which it leaves and enters a checkpoint.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "amr/layout.h"
#include "core/case/case.h"

namespace velia {

/// The fields that a step starts from. The velocities have a component for each axis.
enum class StateField {
  fraction,
  pressure,
  velocity,
  previous_velocity,
  liquid_temperature,
  gas_temperature,
  air_fraction,
  midway_liquid_temperature,
  midway_gas_temperature,
  midway_air_fraction,
  multiplier
};

constexpr bool is_on_faces(StateField field) {
  return field == StateField::velocity || field == StateField::previous_velocity;
}

/// Those that a case has.
inline std::vector<StateField> state_fields(const Case& setup) {
  std::vector fields{StateField::fraction, StateField::pressure, StateField::velocity,
                     StateField::previous_velocity};
  if (setup.has_heat()) {
    fields.insert(fields.end(),
                  {StateField::liquid_temperature, StateField::gas_temperature,
                   StateField::midway_liquid_temperature, StateField::midway_gas_temperature});
  }
  if (setup.has_air())
    fields.insert(fields.end(), {StateField::air_fraction, StateField::midway_air_fraction});
  if (setup.fluids.holds_interface) fields.push_back(StateField::multiplier);
  return fields;
}

struct TileRecord {
  int kind;  ///< 0 leaf, 1 parent, 2 halo, 3 boundary.
  int level;
  Index<3> position;  ///< In tiles of its level, from the mesh's origin.
};

using NamedNumbers = std::map<std::string, std::vector<double>>;

/// The fields are too large to copy, and pass through `read` a few tiles at a time.
struct SavedState {
  Layout layout;
  std::vector<TileRecord> tiles;
  NamedNumbers numbers;
  std::vector<std::string> warnings;
  std::function<std::vector<double>(StateField, int component, int first_tile, int count)> read;
  std::vector<StateField> fields = {};  ///< To be written. A reader asks for those of its case.

  [[nodiscard]] int components(StateField field) const {
    return is_on_faces(field) ? layout.dimensions : 1;
  }
};

}  // namespace velia

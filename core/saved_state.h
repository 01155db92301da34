// A simulation's state, in the form in which it leaves and enters a checkpoint.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "amr/layout.h"

namespace velia {

/// The fields that a step starts from. The velocities have a component for each axis.
enum class StateField { fraction, pressure, velocity, previous_velocity };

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

  [[nodiscard]] int components(StateField field) const {
    return field >= StateField::velocity ? layout.dimensions : 1;
  }
};

inline constexpr StateField kStateFields[] = {StateField::fraction, StateField::pressure,
                                              StateField::velocity, StateField::previous_velocity};

}  // namespace velia

// A simulation's state, in the form in which it leaves and enters a checkpoint.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "amr/layout.h"
#include "core/flow/field_declaration.h"

namespace velia {

struct TileRecord {
  int kind;  ///< 0 leaf, 1 parent, 2 halo, 3 boundary.
  int level;
  Index<3> position;  ///< In tiles of its level, from the mesh's origin.
};

/// The numbers that say how the tree was cut among the ranks.
inline constexpr const char* kCuts = "ranks/cuts";

using NamedNumbers = std::map<std::string, std::vector<double>>;

/// The fields are too large to copy, and pass through `read` a few tiles at a time.
struct SavedState {
  Layout layout;
  std::vector<TileRecord> tiles;
  NamedNumbers numbers;
  std::vector<std::string> warnings;
  /// An array is a field that a step starts from, or one component or part of it. While a
  /// simulation is saved, all its ranks must read, and the first gets the values.
  std::function<std::vector<double>(const std::string& array, int first_tile, int count)> read;
  std::vector<std::string> arrays = {};  ///< To be written. A reader asks for those of its case.
};

}  // namespace velia

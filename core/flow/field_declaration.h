// The one declaration of a module's field. The flow holds the field, moves it to each new mesh,
// fills its halos, and returns it when a step is undone. Checkpoints, field files, probes and
// expressions find it by these names.
#pragma once

#include <string>

#include "amr/prolongation.h"

namespace velia {

/// Where a field has a meaning.
enum class Place {
  cells,
  /// Each fluid has its own value. In a cell that lacks one fluid, it takes the other's.
  each_fluid,
  gas,
  cut_cells,
  sides,   ///< In the finest cells beside a side or a solid.
  nowhere  ///< It shows as zero, and takes no memory.
};

/// Starts the name of an array that holds a field's midway values.
inline constexpr std::string_view kMidway = "midway_";

struct FieldDeclaration {
  std::string name;  ///< In checkpoints and field files.
  /// In expressions and probes. Without one, only checkpoints have the field.
  std::string variable = {};
  Place place = Place::cells;
  Prolongation prolongation = Prolongation::linear;
  /// It also keeps its value at the interface's time. Output then sees what `Module::look_ahead`
  /// sets.
  bool has_midway = false;
  /// A surface tension may read the variable, which `Module::show_surface` gives.
  bool is_on_surface = false;
};

}  // namespace velia

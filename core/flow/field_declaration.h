// The one declaration of a module's field. The flow holds the field, moves it to each new mesh,
// fills its halos, and returns it when a step is undone. Checkpoints, field files, probes and
// expressions find it by these names.
#pragma once

#include <string>
#include <vector>

#include "amr/prolongation.h"

namespace velia {

/// Where a field has a meaning.
enum class Place {
  cells,
  /// Each fluid has its own value. In a cell that lacks one fluid, it follows from `ratio`.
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
  /// Of the liquid's value to the gas's, at the interface. Zero if the two have nothing in common:
  /// each then goes on for a cell into the other fluid.
  double ratio = 1;
  bool shows_each_fluid = false;  ///< In field files and probes, beside their mixture.
  /// If not, it follows from the state, and `Module::look_ahead` sets it for output alone.
  bool is_state = true;

  /// What an expression or output sees: the whole field, or one fluid's part.
  struct Aspect {
    std::string name;
    std::string variable;
    int part;
    bool is_written;
  };
  static constexpr int kWhole = -1;

  /// Whether interface files have it.
  [[nodiscard]] bool is_on_facets() const { return place == Place::cut_cells && !variable.empty(); }

  [[nodiscard]] std::vector<Aspect> aspects() const {
    if (variable.empty()) return {};
    std::vector<Aspect> all{{name, variable, kWhole, true}};
    if (place != Place::each_fluid) return all;
    for (const std::string fluid : {"_liquid", "_gas"})
      all.push_back(
          {name + fluid, variable + fluid, static_cast<int>(all.size()) - 1, shows_each_fluid});
    return all;
  }
};

}  // namespace velia

// How new cells take their values from the cell that they split.
#pragma once

namespace velia {

enum class Prolongation {
  constant,  ///< Exact for a cell that holds one fluid.
  linear     ///< With slopes from within the coarse tile.
};

}  // namespace velia

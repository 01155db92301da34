// The solids as a mesh sees them. They are fixed, so this is found once for each finest level, and
// every tree of that depth looks its tiles up in it.
#pragma once

#include <array>
#include <map>

#include "amr/layout.h"
#include "core/solids/shapes.h"
#include "core/vof/facet.h"

namespace velia {

/// A piece of a solid's surface, with the solid on the side where a facet has the gas.
struct WallFacet {
  Facet facet;
  /// It points out of the solid, and closes the cell's open faces. About an axis it is that of
  /// revolution.
  Point<3> area;
  int solid;
};

struct WallMap {
  /// The level, and then the position in tiles. Those beyond a side have -1, or one more than the
  /// last.
  using Place = std::array<int, 4>;
  using Samples = std::array<Clearance, kTileCells>;

  /// Throws InputError if a solid or the fluid is nowhere to be seen.
  WallMap(const Case& setup, const Layout& layout);

  /// The tiles of the coarsest tree that has all walls on its finest level, and what fills them.
  std::map<Place, int> contents;
  /// For the finest of those that are near a wall, at the low corner of each cell.
  std::map<Place, Samples> samples;
  std::vector<WallFacet> facets;
  /// The cells that are near a wall at every corner, and that no wall cuts.
  int unseen_cells = 0;
  Point<3> first_unseen{};
};

}  // namespace velia

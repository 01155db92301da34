// How a box is covered by root tiles, and how often they may be split.
#pragma once

#include "gpu/vec.h"

namespace velia {

/// Cells along a tile's edge: 8 x 8 or 4 x 4 x 4.
constexpr int tile_width(int dimensions) {
  return dimensions == 2 ? 8 : 4;
}

inline constexpr int kTileCells = 64;
/// Large fields go to the host in pieces of this many tiles.
inline constexpr int kTilesAtATime = 4096;
/// Sizes that differ by this share differ by rounding alone.
inline constexpr double kSizeRounding = 1e-9;

/// A tile's position on the finest level must fit its 19-bit field in a sort key.
inline constexpr int kMostTilesPerAxis = 1 << 18;
inline constexpr int kMostLevels = 19;

struct Layout {
  int dimensions = 2;
  bool axisymmetric = false;  ///< x is the axis and y the radius.
  Point<3> origin{};
  Point<3> size{};
  Vec<bool, 3> periodic{};
  Index<3> roots{1, 1, 1};
  int finest_level = 0;

  /// The cell size on a level. Level 0 holds the roots.
  [[nodiscard]] double spacing(int level, int axis) const;
  /// The shortest side of the finest cells.
  [[nodiscard]] double finest_spacing() const;
  [[nodiscard]] double largest_spacing(int level) const;

  /// The shortest offset that leads to the same place in a periodic box.
  [[nodiscard]] Point<3> nearest_image(Point<3> offset) const;

  /// The first level whose cells are no larger than `cell_size`, or else the finest.
  [[nodiscard]] int level_for(double cell_size) const;
};

/// Sets the roots and the finest level of `layout` so that its finest cells are no larger than
/// `finest`, and hardly smaller. Throws InputError if that takes too many cells.
Layout with_finest_cell(Layout layout, double finest);

}  // namespace velia

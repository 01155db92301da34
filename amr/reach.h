// How far beyond its tile a kernel reads.
#pragma once

#include <tuple>

namespace velia {

struct Reach {
  static constexpr int kAllLevels = -1;
  static constexpr int kFinestLevel = -2;
  /// As far as a tile's links lead, and further than that.
  static constexpr int kOneTile = 8;
  static constexpr int kBeyondLinks = 9;

  enum class Kinds { all, real, others };

  int cells;
  bool has_corners;
  int level = kAllLevels;
  Kinds kinds = Kinds::all;

  /// For kernels on one level.
  [[nodiscard]] constexpr Reach on(int only) const { return {cells, has_corners, only, kinds}; }
  [[nodiscard]] constexpr Reach in_band() const { return on(kFinestLevel); }
  /// For a field that has no halo or boundary tiles.
  [[nodiscard]] constexpr Reach of_real() const { return {cells, has_corners, level, Kinds::real}; }
  /// For when only those have changed.
  [[nodiscard]] constexpr Reach of_others() const {
    return {cells, has_corners, level, Kinds::others};
  }

  [[nodiscard]] bool operator<(const Reach& other) const {
    return std::tie(cells, has_corners, level, kinds) <
           std::tie(other.cells, other.has_corners, other.level, other.kinds);
  }
};

/// The cells across each face, and across each seam.
inline constexpr Reach kBeside{1, false};
/// One cell in all directions.
inline constexpr Reach kTouching{1, true};
/// Two cells in all directions.
inline constexpr Reach kAround{2, true};
/// All of each neighbouring tile.
inline constexpr Reach kNeighbours{Reach::kOneTile, true};
/// Those, and the columns of `Partition::band_reach`, for a field that has room for them.
inline constexpr Reach kColumns{Reach::kBeyondLinks, true};

}  // namespace velia

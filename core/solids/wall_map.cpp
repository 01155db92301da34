#include "core/solids/wall_map.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <set>

#include "core/solids/corner_plane.h"
#include "gpu/errors.h"

namespace velia {
namespace {

using TilePlace = WallMap::Place;

TilePlace tile_place(int level, const Index<3>& position) {
  return {level, position[0], position[1], position[2]};
}

Index<3> tile_position(const TilePlace& place) {
  return {place[1], place[2], place[3]};
}

template <int Dim>
class WallSurvey {
 public:
  WallSurvey(const Case& setup, const Layout& layout, WallMap& map)
      : layout_(layout),
        shapes_(setup, layout.finest_spacing()),
        map_(map),
        margin_(setup.has_gas_and_solids() ? 3 : 2) {}

  void run() {
    for_each_root([&](const Index<3>& root) { search(0, root); });
    add_tiles_beyond_sides();
    for (const TilePlace& place : near_walls_) {
      map_.samples[place] = samples_of(tile_position(place));
      Index<3> position = tile_position(place);
      for (int level = layout_.finest_level; level >= 0 && is_inside(tile_position(place));
           --level) {
        map_.contents[tile_place(level, position)] = kHasWall;
        for (int& coordinate : position.items) coordinate /= 2;
      }
    }
    for_each_root([&](const Index<3>& root) { fill_in(0, root); });
  }

 private:
  static constexpr int kAcross = tile_width(Dim);

  template <class Visit>
  void for_each_root(const Visit& visit) const {
    const Index<3>& roots = layout_.roots;
    for (int n = 0; n < roots[0] * roots[1] * roots[2]; ++n)
      visit({n % roots[0], n / roots[0] % roots[1], n / roots[0] / roots[1]});
  }

  [[nodiscard]] int tiles_along(int axis) const {
    return layout_.roots[axis] << layout_.finest_level;
  }

  [[nodiscard]] bool is_inside(const Index<3>& tile) const {
    bool inside = true;
    for (int axis = 0; axis < Dim; ++axis)
      inside = inside && tile[axis] >= 0 && tile[axis] < tiles_along(axis);
    return inside;
  }

  [[nodiscard]] Index<3> wrapped(Index<3> tile) const {
    for (int axis = 0; axis < Dim; ++axis) {
      if (layout_.periodic[axis]) tile[axis] = (tile[axis] + tiles_along(axis)) % tiles_along(axis);
    }
    return tile;
  }

  /// Of a point that is `within` cells from the low corner of a cell.
  [[nodiscard]] Point<3> point_at(int level, const Index<3>& cell,
                                  const Point<3>& within = {}) const {
    Point<3> point{};
    for (int axis = 0; axis < Dim; ++axis)
      point[axis] =
          layout_.origin[axis] + (cell[axis] + within[axis]) * layout_.spacing(level, axis);
    return point;
  }

  const WallMap::Samples& samples_of(const Index<3>& tile) {
    const auto [entry, is_new] = sampled_.try_emplace(tile_place(0, wrapped(tile)));
    for (int n = 0; n < kTileCells && is_new; ++n) {
      entry->second.at(n) = shapes_.at(point_at(
          layout_.finest_level, kAcross * wrapped(tile) + resized<3>(unravel<Dim>(n, kAcross))));
    }
    return entry->second;
  }

  /// A tile at the end of a periodic axis has its last corners at the start.
  [[nodiscard]] bool may_hold_wall(int level, const Index<3>& tile) {
    // A wall may lie on the tile's own side.
    const Point<3> slack = Point<3>::filled(std::ldexp(0.01, level - layout_.finest_level));
    const Point<3> low = point_at(level, kAcross * tile, -1.0 * slack);
    const Span box{low, point_at(level, kAcross * (tile + Index<3>::filled(1)), slack) - low};
    const int content = shapes_.content_of(box);
    for (int axes = 1; axes < 1 << Dim && content != kHasWall; ++axes) {
      Span image = box;
      for (int axis = 0; axis < Dim; ++axis) {
        const bool is_last = tile[axis] + 1 == layout_.roots[axis] << level;
        if ((axes >> axis & 1) == 0 || !layout_.periodic[axis] || !is_last) continue;
        image.low[axis] = layout_.origin[axis];
        image.size[axis] = 0;
      }
      if (norm(image.size) < norm(box.size) && shapes_.content_of(image) != content) return true;
    }
    return content == kHasWall;
  }

  void search(int level, const Index<3>& tile) {
    if (!may_hold_wall(level, tile)) return;
    if (level == layout_.finest_level) return examine(tile);
    for (int child = 0; child < 1 << Dim; ++child)
      search(level + 1, 2 * tile + resized<3>(unravel<Dim>(child, 2)));
  }

  void examine(const Index<3>& tile) {
    std::array<const WallMap::Samples*, 1 << Dim> around{};
    for (int n = 0; n < 1 << Dim; ++n)
      around.at(n) = &samples_of(tile + resized<3>(unravel<Dim>(n, 2)));
    for (int n = 0; n < kTileCells; ++n) {
      Vec<double, 1 << Dim> corners{};
      Clearance deepest{kUnlimited, 0};
      for (int corner = 0; corner < 1 << Dim; ++corner) {
        Index<Dim> index = unravel<Dim>(n, kAcross) + unravel<Dim>(corner, 2);
        Index<Dim> beyond{};
        for (int axis = 0; axis < Dim; ++axis) beyond[axis] = index[axis] / kAcross;
        const Clearance& own =
            around.at(ravel(beyond, 2))->at(ravel(index - kAcross * beyond, kAcross));
        corners[corner] = own.distance;
        if (own.distance < deepest.distance) deepest = own;
      }
      const Index<3> cell = kAcross * tile + resized<3>(unravel<Dim>(n, kAcross));
      if (is_cut(corners)) {
        mark_around(cell);
        add_facet(cell, corners, deepest.solid);
      } else {
        look_between(cell, corners);
      }
    }
  }

  void mark_around(const Index<3>& cell) {
    for (int link = 0; link < power(3, Dim); ++link) {
      Index<3> tile{};
      for (int axis = 0; axis < Dim; ++axis) {
        const int index = cell[axis] + (unravel<Dim>(link, 3)[axis] - 1) * margin_;
        tile[axis] = (index + kAcross) / kAcross - 1;
      }
      near_walls_.insert(tile_place(layout_.finest_level, wrapped(tile)));
    }
  }

  [[nodiscard]] Point<3> wall_area(const Index<3>& cell,
                                   const Vec<double, 1 << Dim>& corners) const {
    const int level = layout_.finest_level;
    const double radius = point_at(level, cell, Point<3>::filled(0.5))[1];
    double volume = layout_.axisymmetric ? 2 * std::numbers::pi * radius : 1.0;
    for (int axis = 0; axis < Dim; ++axis) volume *= layout_.spacing(level, axis);
    Point<3> area{};
    for (int axis = 0; axis < Dim; ++axis) {
      const double taper =
          layout_.axisymmetric && axis == 0 ? layout_.spacing(level, 1) / radius : 0.0;
      const auto open = [&](bool is_high) {
        return open_share<2>(corners_of_face<Dim>(corners, axis, is_high), taper);
      };
      area[axis] = (open(true) - open(false)) * volume / layout_.spacing(level, axis);
    }
    return area;
  }

  void add_facet(const Index<3>& cell, const Vec<double, 1 << Dim>& corners, int solid) {
    const Plane<Dim> plane = plane_through<Dim>(corners);
    Crossings<Dim> polygon = edge_crossings(plane);
    if (polygon.count < Dim) return;
    order_around(polygon, plane.normal);
    Facet facet{{}, polygon.count, 0, {}};
    for (int n = 0; n < polygon.count; ++n) {
      facet.vertices[n] = point_at(layout_.finest_level, cell,
                                   resized<3>(polygon.points[n] + Point<Dim>::filled(0.5)));
    }
    map_.facets.push_back({facet, wall_area(cell, corners), solid});
  }

  /// For a plate, a fibre or a gap that slips between the corners.
  void look_between(const Index<3>& cell, const Vec<double, 1 << Dim>& corners) {
    // A smooth wall that only grazes a cell leaves some of its corners further off.
    constexpr double kWithinReach = 0.9;
    const auto is_near = [](double distance) { return std::abs(distance) < kWithinReach; };
    if (!std::ranges::all_of(corners.items, is_near)) return;
    if (map_.unseen_cells++ == 0)
      map_.first_unseen = point_at(layout_.finest_level, cell, Point<3>::filled(0.5));
  }

  /// They hold the high faces, and the mirror image that stencils read.
  void add_tiles_beyond_sides() {
    for (const TilePlace& place : std::set(near_walls_)) {
      for (int link = 0; link < power(3, Dim) && is_inside(tile_position(place)); ++link) {
        const Index<3> tile = wrapped(tile_position(place) +
                                      resized<3>(unravel<Dim>(link, 3) - Index<Dim>::filled(1)));
        if (!is_inside(tile)) near_walls_.insert(tile_place(layout_.finest_level, tile));
      }
    }
  }

  void fill_in(int level, const Index<3>& tile) {
    const auto [entry, is_new] = map_.contents.try_emplace(tile_place(level, tile));
    if (is_new) {
      const Clearance middle =
          shapes_.at(point_at(level, kAcross * tile, Point<3>::filled(kAcross / 2.0)));
      entry->second = middle.distance > 0 ? kAllFluid : middle.solid;
      return;
    }
    for (int child = 0; child < 1 << Dim && level < layout_.finest_level; ++child)
      fill_in(level + 1, 2 * tile + resized<3>(unravel<Dim>(child, 2)));
  }

  const Layout& layout_;
  SolidShapes shapes_;
  WallMap& map_;
  /// The cells beside a cut one that must be on the finest level too. Heights need one more.
  int margin_;
  std::map<TilePlace, WallMap::Samples> sampled_;
  std::set<TilePlace> near_walls_;
};

}  // namespace

WallMap::WallMap(const Case& setup, const Layout& layout) {
  if (layout.dimensions == 3) {
    WallSurvey<3>(setup, layout, *this).run();
  } else {
    WallSurvey<2>(setup, layout, *this).run();
  }
  for (int solid = 0; solid < std::ssize(setup.solids); ++solid) {
    if (std::ranges::count(facets, solid, &WallFacet::solid) > 0) continue;
    throw InputError(fmt::format(
        "cells of {:g} see no wall of the solid '{}': it is too small or thin for them, lies "
        "outside the domain or within another solid, or fills the domain",
        layout.finest_spacing(), setup.solids[solid].name));
  }
}

}  // namespace velia

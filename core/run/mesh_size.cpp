// Descends the tree where the starting shape may cross it, as the solver will. Each level is
// thinned to a bounded sample, so the work does not grow with the mesh.
#include "core/run/mesh_size.h"

#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "core/case/expression/compiler.h"
#include "core/case/expression/spelling.h"
#include "core/run/declarations.h"
#include "core/run/solver.h"
#include "gpu/errors.h"

namespace velia {
namespace {

/// A box of the mesh that the interface may cross.
struct Box {
  Point<3> centre;
  double closeness;  ///< Over 0 if the shape's function may change sign in it; 1 at a zero.
};

class ShapeSearch {
 public:
  ShapeSearch(const Case& setup, const Formula& shape)
      : dimensions_(setup.dimensions()),
        variables_(variables_of(setup)),
        shape_(compile(as_level_set(shape, variables_), variables_, Scope::position)) {}

  /// How many boxes a level may keep within a fixed amount of work.
  [[nodiscard]] std::size_t most_boxes() const {
    constexpr std::size_t kInstructions = 60000;
    constexpr std::size_t kFewest = 16;
    return std::max(kInstructions / std::max(shape_.code.size(), kFewest), kFewest);
  }

  /// Cuts each box, `size` large, into `parts` along each axis, and keeps those that may be
  /// crossed.
  std::vector<Box> split(const std::vector<Box>& boxes, const Point<3>& size, int parts) {
    std::vector<Box> kept;
    for (const Box& box : boxes) {
      for (int n = 0; n < power(parts, dimensions_); ++n) {
        const Index<3> index = unravel<3>(n, parts);
        Point<3> centre = box.centre;
        for (int axis = 0; axis < dimensions_; ++axis)
          centre[axis] += ((index[axis] + 0.5) / parts - 0.5) * size[axis];
        const Box part{centre, closeness(centre, (1.0 / parts) * size)};
        if (part.closeness > 0) kept.push_back(part);
      }
    }
    return kept;
  }

  bool has_gas = false;
  bool has_liquid = false;
  bool is_finite = true;

 private:
  double sample(const Point<3>& point) {
    const double value = shape_.evaluate(variables_.globals(), resized<slot::kFirstGlobal>(point));
    has_gas = has_gas || value > 0;
    has_liquid = has_liquid || value <= 0;
    is_finite = is_finite && !std::isnan(value);
    return value;
  }

  double closeness(const Point<3>& centre, const Point<3>& size) {
    // A little inside the box, since a function may be undefined on the domain's edge.
    constexpr double kReach = 0.499;
    const double value = sample(centre);
    double variation = 0;
    for (int axis = 0; axis < dimensions_; ++axis) {
      const auto change = [&](double sign) {
        return std::abs(sample(shifted(centre, axis, sign * kReach * size[axis])) - value);
      };
      variation += std::max(change(1), change(-1));
    }
    return variation > 0 ? 1 - std::abs(value) / variation : 0.0;
  }

  int dimensions_;
  Variables variables_;
  Program shape_;
};

/// Tiles of the finest level that the interface crosses.
double crossed_tiles(const Layout& layout, ShapeSearch& search) {
  const double finest = layout.largest_spacing(layout.finest_level);
  const double tile = finest * tile_width(layout.dimensions);
  std::vector<Box> boxes{{layout.origin + 0.5 * layout.size, 1}};
  Point<3> size = layout.size;
  double weight = 1;  // How many boxes each kept one stands for.
  double tiles = 0;
  std::mt19937 random(0);  // NOLINT(cert-msc51-cpp): the estimate must repeat.
  int parts =
      static_cast<int>(std::pow(static_cast<double>(search.most_boxes()), 1.0 / layout.dimensions));
  for (bool done = false; !done; parts = 2) {
    boxes = search.split(boxes, size, parts);
    size = (1.0 / parts) * size;
    const double longest = std::max({size[0], size[1], size[2]});
    const double shortest = *std::min_element(size.items, size.items + layout.dimensions);
    if (tiles == 0 && longest <= tile) {
      const double area = size[0] * size[1] * (layout.dimensions == 3 ? size[2] : 1.0) /
                          std::sqrt(longest * shortest);
      tiles =
          weight * static_cast<double>(boxes.size()) * area / std::pow(tile, layout.dimensions - 1);
    }
    done = longest <= finest || boxes.empty();
    if (boxes.size() <= search.most_boxes()) continue;
    weight *= static_cast<double>(boxes.size()) / static_cast<double>(search.most_boxes());
    std::shuffle(boxes.begin(), boxes.end(), random);
    boxes.resize(search.most_boxes());
  }
  return tiles;
}

double tiles_crossed_by_walls(const Case& setup, const Layout& layout) {
  const double tile = layout.largest_spacing(layout.finest_level) * tile_width(layout.dimensions);
  double tiles = 0;
  for (const Solid& solid : setup.solids) {
    if (const ClosedSurface* surface = solid.surface.get()) {
      const double depth = layout.dimensions == 3 ? tile : surface->extent().size[2];
      tiles += surface->area_in(region_for(setup, *surface)) / (tile * std::max(depth, tile));
    } else if (!solid.shape.empty()) {
      ShapeSearch search(setup, solid.shape);
      tiles += crossed_tiles(layout, search);
    }
  }
  return tiles;
}

}  // namespace

MeshSize estimate_mesh(const Case& setup) {
  constexpr double kMostRoots = 1 << 20;
  const Layout layout = layout_of(setup);
  const double roots = 1.0 * layout.roots[0] * layout.roots[1] * layout.roots[2];
  if (roots > kMostRoots) {
    throw InputError(fmt::format("so thin a domain needs {:.2g} root tiles, and the limit is {}",
                                 roots, kMostRoots));
  }
  const auto uniform_tiles = [&](int level) {
    return std::ldexp(roots, layout.dimensions * level);
  };
  ShapeSearch search(setup, setup.initial.gas);
  // The band and the coarser layers around it, per crossed tile, and a ring of leaves per level.
  const double band = (layout.dimensions == 2 ? 2.5 : 3.0) *
                      (crossed_tiles(layout, search) + tiles_crossed_by_walls(setup, layout));
  const double rings = band > 0 ? std::pow(4, layout.dimensions) * layout.finest_level : 0.0;
  const double tiles = std::min(uniform_tiles(layout.level_for(setup.mesh.coarsest)) + band + rings,
                                uniform_tiles(layout.finest_level));
  const double bytes_per_cell =
      declarations_of(setup).memory * (layout.dimensions == 2 ? 400 : 500);
  return {kTileCells * tiles, bytes_per_cell * kTileCells * tiles, search.has_gas,
          search.has_liquid, search.is_finite};
}

}  // namespace velia

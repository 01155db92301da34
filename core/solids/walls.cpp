#include "core/solids/walls.h"

#include <algorithm>

#include "amr/loops.h"
#include "core/solids/corner_plane.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The map's keys are all of the group that has room for a position of -1.
template <int Dim>
VELIA_ANYWHERE TileKey chart_key(int level, const Index<Dim>& position) {
  return key_of(TileGroup::boundary, level, position);
}

template <int Dim, class Value>
std::map<TileKey, const Value*> by_key(const std::map<WallMap::Place, Value>& places) {
  std::map<TileKey, const Value*> sorted;
  for (const auto& [place, value] : places)
    sorted[chart_key(place[0], resized<Dim>(Index<3>{place[1], place[2], place[3]}))] = &value;
  return sorted;
}

struct ChartView {
  KeyList keys;
  const int* contents;
  KeyList sample_keys;
  const float* distances;
  const int* solids;

  /// From the tile's own entry, or that of the nearest tile above it. One beyond a side is like
  /// that inside.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE int content(const Forest<Dim>& forest, const Tile<Dim>& tile) const {
    Index<Dim> position = tile.position;
    for (int axis = 0; axis < Dim; ++axis)
      position[axis] = clamped(position[axis], 0, forest.tiles_along(axis, tile.level) - 1);
    for (int level = tile.level; level >= 0; --level) {
      if (const int place = keys.find(chart_key(level, position)); place >= 0)
        return contents[place];
      for (int axis = 0; axis < Dim; ++axis) position[axis] /= 2;
    }
    return kAllFluid;
  }
};

template <class Chart>
ChartView view_of(const Chart& chart) {
  return {{chart.keys.data(), static_cast<int>(chart.keys.size())},
          chart.contents.data(),
          {chart.sample_keys.data(), static_cast<int>(chart.sample_keys.size())},
          chart.distances.data(),
          chart.solids.data()};
}

/// Marks the tiles with walls, or else clears the marks of those within solids.
template <int Dim>
void mark_by_chart(const Tree<Dim>& tree, const ChartView chart, const SplitMarks<Dim> marks,
                   bool marks_walls) {
  launch_items(tree.queue(), "mark walls", tree.real_size(), [=] VELIA_KERNEL(int tile) {
    const int content = chart.content(marks.tree.forest, marks.tree.tiles[tile]);
    if (marks_walls && content == kHasWall) marks.split(tile);
    if (!marks_walls && content >= 0) marks.marks[tile] = 0;
  });
}

/// Sets all tiles as if they were uniform, and takes the samples of those that are not.
template <int Dim>
void look_up(const Tree<Dim>& tree, const ChartView chart, const WallView walls, int* contents,
             const CellView<float> corners) {
  const Forest<Dim> forest = tree.view().forest;
  for_each_tile(tree, tree.all(), "look up walls", [=] VELIA_KERNEL(const Site<Dim>& site) {
    const int slot = chart.sample_keys.find(chart_key(site.tile->level, site.tile->position));
    // A parent above a wall takes its values from its children.
    const int content =
        slot >= 0 ? kHasWall : greater(chart.content(forest, *site.tile), int{kAllFluid});
    const auto far = static_cast<float>(content >= 0 ? -kFarFromWall : kFarFromWall);
    block::spread(1, [&](int) { contents[site.number] = content; });
    spread_cells(site, [&](const Cell<Dim>& cell) {
      corners.at(cell) = slot >= 0 ? chart.distances[slot * kTileCells + cell.n] : far;
      walls.solid.at(cell) = slot >= 0 ? chart.solids[slot * kTileCells + cell.n] : content;
      walls.open.at(cell) = content >= 0 ? 0 : 1;
      unrolled<Dim>([&](int axis) {
        walls.grip.at(cell.low_face(axis)) = walls.clearance.at(cell.low_face(axis)) = far;
        walls.aperture.at(cell.low_face(axis)) = walls.open.at(cell);
        walls.opening.at(cell.low_face(axis)) = walls.open.at(cell);
      });
    });
  });
}

template <int Dim>
void cut_walls(const Tree<Dim>& tree, const WallView walls, const CellView<float> samples) {
  constexpr double kLeastAperture = 1e-3;
  const Tiles tiles = joined(tree.finest(), tree.boundaries(tree.layout().finest_level));
  for_each_tile(tree, tiles, "cut walls", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (walls.content(site) != kHasWall) return;
    spread_cells(site, [&](const Cell<Dim>& cell) {
      Vec<double, kChildren<Dim>> corners{};
      unrolled<kChildren<Dim>>(
          [&](int n) { corners[n] = samples.read(site, cell.index() + unravel<Dim>(n, 2)); });
      walls.open.at(cell) = static_cast<float>(open_share<Dim>(corners, cell.taper()));
      unrolled<Dim>([&](int axis) {
        const Vec<double, 4> face = corners_of_face<Dim>(corners, axis, false);
        const auto clearance = static_cast<float>(mean_of_corners(face));
        const double share = open_share<2>(face, axis == 0 ? cell.taper() : 0.0);
        walls.clearance.at(cell.low_face(axis)) = clearance;
        const int solid = walls.solid.at(cell);
        const bool is_free = walls.slip.is_free(solid);
        const bool is_live = is_free ? share >= kLeastAperture : clearance > 0;
        walls.aperture.at(cell.low_face(axis)) = is_live ? static_cast<float>(share) : 0;
        walls.grip.at(cell.low_face(axis)) =
            is_free ? (is_live ? 1.0F : 0.0F) : clearance + walls.slip.length(solid);
        walls.opening.at(cell.low_face(axis)) = static_cast<float>(share);
      });
    });
  });
}

template <int Dim>
void hold_at_rest(const Tree<Dim>& tree, const WallView walls, const FaceView<double> velocity,
                  const Globals* globals) {
  for_each_tile(tree, tree.all(), "hold solids", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (walls.content(site) == kAllFluid) return;
    unrolled<Dim>([&](auto axis) {
      const double own = globals == nullptr ? 0.0 : -(*globals)[slot::kFrameVelocity + axis];
      spread_cells(site, [&](const Cell<Dim>& cell) {
        const Face<Dim> face = cell.low_face(axis);
        velocity.at(face) = block::blend(walls.aperture.at(face) > 0, velocity.at(face), own);
      });
    });
  });
}

/// Deep in a solid the expression may be far larger than at its surface, and counts for nothing.
template <int Dim>
void add_sliding(const Tree<Dim>& tree, const WallView walls, const FaceView<double> velocity,
                 const Expression* given) {
  for_each_tile(tree, tree.all(), "slide walls", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (walls.content(site) != kHasWall) return;
    spread_cells(site, [&](const Cell<Dim>& cell) {
      VELIA_KEEP_ROLLED
      for (int axis = 0; axis < Dim; ++axis) {
        const Face<Dim> face = cell.low_face(axis);
        const bool is_near = std::abs(walls.clearance.at(face)) < kFarFromWall;
        const double own = is_near ? given[3 * walls.solid.at(cell) + axis].at(face.centre()) : 0.0;
        walls.sliding.at(face) = static_cast<float>(own);
        if (walls.aperture.at(face) == 0) velocity.at(face) += own;
      }
    });
  });
}

}  // namespace

template <int Dim>
Walls<Dim>::Walls(const Tree<Dim>& tree, const Case& setup, ExpressionLibrary& library)
    : tree_(tree),
      setup_(setup),
      globals_(library.globals()),
      velocities_(tree.queue()),
      chart_(tree.queue()),
      contents_(tree.queue()),
      clearance_(tree.queue()),
      aperture_(tree.queue()),
      opening_(tree.queue()),
      open_(tree.queue()),
      solid_(tree.queue()),
      sliding_(tree.queue()),
      slip_lengths_(tree.queue()),
      grip_(tree.queue()),
      slip_weights_{FaceField<float, Dim>(tree.queue()), FaceField<float, Dim>(tree.queue()),
                    FaceField<float, Dim>(tree.queue()), FaceField<float, Dim>(tree.queue())},
      host_(tree.queue()),
      members_(tree.queue()) {
  std::vector<Expression> given;
  for (const Solid& solid : setup.solids) {
    for (const Formula& formula : solid.velocity)
      given.push_back(library.load(formula, Scope::position));
  }
  const auto moves = [](const Expression& own) { return !own.is_constant() || own.constant != 0; };
  if (std::ranges::any_of(given, moves)) velocities_.upload(given);
}

template <int Dim>
const WallMap& Walls<Dim>::map() {
  if (map_ && mapped_level_ == tree_.layout().finest_level) return *map_;
  const WallMap& map = map_.emplace(setup_, tree_.layout());
  mapped_level_ = tree_.layout().finest_level;
  std::vector<TileKey> keys;
  std::vector<int> numbers;
  for (const auto& [key, content] : by_key<Dim>(map.contents)) {
    keys.push_back(key);
    numbers.push_back(*content);
  }
  chart_.keys.upload(std::exchange(keys, {}));
  chart_.contents.upload(std::exchange(numbers, {}));
  std::vector<float> distances;
  for (const auto& [key, samples] : by_key<Dim>(map.samples)) {
    keys.push_back(key);
    for (const Clearance& sample : *samples) {
      distances.push_back(static_cast<float>(sample.distance));
      numbers.push_back(sample.solid);
    }
  }
  chart_.sample_keys.upload(keys);
  chart_.distances.upload(distances);
  chart_.solids.upload(numbers);
  set_slip_lengths();
  return map;
}

template <int Dim>
void Walls<Dim>::set_slip_lengths() {
  constexpr double kFree = 1e30;
  std::vector<float> lengths;
  for (const Solid& solid : setup_.solids) {
    const bool is_free = solid.type == BoundaryType::slip || setup_.fluids.liquid.viscosity == 0;
    lengths.push_back(static_cast<float>(
        is_free ? kFree : std::min(solid.slip_length / tree_.layout().finest_spacing(), kFree)));
  }
  has_free_wall_ = std::ranges::max(lengths) >= 1;
  if (std::ranges::max(lengths) > 0) slip_lengths_.upload(lengths);
}

template <int Dim>
WallView Walls<Dim>::view() const {
  if (!exist()) return {};
  WallView walls{contents_.data(), clearance_.view(), aperture_.view(),
                 opening_.view(),  open_.view(),      solid_.view()};
  if (velocities_.size() > 0) walls.sliding = sliding_.view();
  walls.grip = slip_lengths_.size() > 0 ? grip_.view() : clearance_.view();
  if (slip_lengths_.size() > 0) walls.slip.lengths = slip_lengths_.data();
  if (has_free_wall_) {
    const auto& [mass, stretch, shear, friction] = slip_weights_;
    walls.slip = {slip_lengths_.data(), mass.view(), stretch.view(), shear.view(), friction.view()};
  }
  return walls;
}

template <int Dim>
Hosts Walls<Dim>::hosts() const {
  if (!setup_.has_gas_and_solids()) return {};
  return {contents_.data(), host_.view(), members_.view(), open_.view(), opening_.view()};
}

template <int Dim>
void Walls<Dim>::mark(SplitMarks<Dim> marks) {
  if (!exist()) return;
  std::ignore = map();
  mark_by_chart(tree_, view_of(chart_), marks, true);
}

template <int Dim>
void Walls<Dim>::spare_solids(SplitMarks<Dim> marks) {
  if (exist()) mark_by_chart(tree_, view_of(chart_), marks, false);
}

template <int Dim>
void Walls<Dim>::settle() {
  if (!exist() || settled_version_ == tree_.version()) return;
  std::ignore = map();
  const int size = tree_.size();
  contents_.resize(size);
  for (auto* field : {&clearance_, &aperture_, &opening_}) field->resize(size);
  open_.resize(size);
  solid_.resize(size);
  if (velocities_.size() > 0) sliding_.resize(size);
  if (slip_lengths_.size() > 0) grip_.resize(size);
  for (FaceField<float, Dim>& field : slip_weights_) {
    if (has_free_wall_) field.resize(size);
  }
  CellField<float> corners(tree_.queue());
  corners.resize(size);
  look_up(tree_, view_of(chart_), view(), contents_.data(), corners.view());
  cut_walls(tree_, view(), corners.view());
  const WallView walls = view();
  refresh(tree_, kNeighbours.in_band(), walls.open, walls.clearance, walls.aperture, walls.opening,
          walls.grip);
  if (has_free_wall_) weigh_slip(tree_, walls);
  if (setup_.has_gas_and_solids()) {
    for (auto* field : {&host_, &members_}) field->resize(size);
    choose_hosts(tree_, view(), hosts());
  }
  settled_version_ = tree_.version();
}

template <int Dim>
void Walls<Dim>::hold(FaceView<double> velocity, bool is_still) const {
  if (!exist()) return;
  hold_at_rest(tree_, view(), velocity, is_still ? nullptr : globals_);
  if (!is_still && velocities_.size() > 0) add_sliding(tree_, view(), velocity, velocities_.data());
}

template class Walls<2>;
template class Walls<3>;

}  // namespace velia::VELIA_BACKEND

#include "amr/refinement.h"

#include "amr/loops.h"
#include "gpu/algorithms.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
void mark_levels(const Tree<Dim>& tree, const SplitMarks<Dim> marks, int least_level) {
  launch_items(tree.queue(), "mark levels", tree.real().count, [=] VELIA_KERNEL(int tile) {
    if (marks.tree.tiles[tile].level < least_level) marks.split(tile);
  });
}

/// The size of a second difference along `direction`.
template <int Dim>
VELIA_DEVICE double bend_of(const FaceView<double>& velocity, const Cell<Dim>& cell,
                            int direction) {
  const auto bend = [&](const Face<Dim>& face) {
    return velocity[face.moved(direction, -1)] - 2 * velocity[face] +
           velocity[face.moved(direction, 1)];
  };
  double largest = 0;
  // Both of the cell's faces count, so that a mirrored flow gets the mirrored mesh.
  unrolled<Dim>([&](int axis) {
    largest =
        greater(largest, std::abs(bend(cell.low_face(axis)) + bend(cell.high_face(axis))) / 2);
  });
  return largest;
}

template <int Dim>
VELIA_DEVICE double bend_of(const CellView<double>& field, const Cell<Dim>& cell, int direction) {
  constexpr double kRounding = 1e-10;
  return std::abs(field[cell.moved(direction, -1)] - 2 * field[cell] +
                  field[cell.moved(direction, 1)]) -
         kRounding * std::abs(field[cell]);
}

template <int Dim, class View>
void mark_errors(const Tree<Dim>& tree, const SplitMarks<Dim> marks, const View field,
                 double tolerance) {
  const Tiles splittable{0, tree.real().count - tree.finest().count};
  for_each_tile(tree, splittable, "mark errors", [=] VELIA_KERNEL(const Site<Dim>& site) {
    // Children go only at a smaller error than they came at, or tiles would flicker.
    constexpr double kHysteresis = 0.7;
    const double limit = site.tile->kind == TileKind::parent ? kHysteresis * tolerance : tolerance;
    const bool coarse = any_cell(site, [&](const Cell<Dim>& cell) {
      double largest = 0;
      unrolled<Dim>(
          [&](int direction) { largest = greater(largest, bend_of(field, cell, direction)); });
      return largest / 8 > limit;  // Midway between samples the error is h^2 u'' / 8.
    });
    if (coarse) marks.split(site.number);
  });
}

/// A tile with children needs all its neighbours. Going up from the finest level, one pass does.
template <int Dim>
void balance(const Tree<Dim>& tree, const SplitMarks<Dim> marks) {
  for (int level = tree.depth(); level > 0; --level) {
    const Tiles tiles = tree.real(level);
    launch_items(tree.queue(), "balance", tiles.count, [=] VELIA_KERNEL(int n) {
      if (marks.marks[tiles[n]] == 0) return;
      for (int link = 0; link < kLinks<Dim>; ++link)
        marks.require(tiles[n], link_direction<Dim>(link));
    });
  }
}

template <int Dim>
bool differs(const Tree<Dim>& tree, const SplitMarks<Dim> marks) {
  const Buffer<int> flag(tree.queue(), 1);
  int* changed = flag.data();
  launch_items(tree.queue(), "compare marks", tree.real().count, [=] VELIA_KERNEL(int tile) {
    if ((marks.marks[tile] != 0) != (marks.tree.tiles[tile].kind == TileKind::parent)) *changed = 1;
  });
  return flag.read() != 0;
}

template <int Dim>
Tree<Dim> grow(const Tree<Dim>& tree, const SplitMarks<Dim> marks) {
  const KeyList old = tree.real_keys();
  const int roots = tree.real(0).count;
  const Buffer<TileKey> buffer(tree.queue(),
                               roots + static_cast<std::size_t>(old.count) * kChildren<Dim>);
  TileKey* keys = buffer.data();
  launch_items(tree.queue(), "list children", old.count, [=] VELIA_KERNEL(int number) {
    const Tile<Dim>& tile = marks.tree.tiles[number];
    if (number < roots) keys[number] = old.keys[number];
    const TileKey first = key_of(TileGroup::real, tile.level + 1, 2 * tile.position);
    for (int child = 0; child < kChildren<Dim>; ++child) {
      keys[roots + number * kChildren<Dim> + child] =
          marks.marks[number] != 0 ? first + child : kNoKey;
    }
  });
  const int count = sort_unique(tree.queue(), keys, static_cast<int>(buffer.size()));
  return {tree.layout(), buffer, count, tree.version() + 1};
}

}  // namespace

template <int Dim>
Refinement<Dim>::Refinement(const Tree<Dim>& tree, int least_level)
    : tree_(tree), marks_(tree.queue(), tree.real().count) {
  mark_levels(tree_, marks(), least_level);
}

template <int Dim>
void Refinement<Dim>::mark_interpolation_error(FaceView<double> velocity, double tolerance) {
  mark_errors(tree_, marks(), velocity, tolerance);
}

template <int Dim>
void Refinement<Dim>::mark_interpolation_error(CellView<double> field, double tolerance) {
  mark_errors(tree_, marks(), field, tolerance);
}

template <int Dim>
std::optional<Tree<Dim>> Refinement<Dim>::build() {
  balance(tree_, marks());
  if (!differs(tree_, marks())) return std::nullopt;
  return grow(tree_, marks());
}

template class Refinement<2>;
template class Refinement<3>;

}  // namespace velia::VELIA_BACKEND

#include "amr/refinement.h"

#include "amr/loops.h"
#include "amr/tree_part.h"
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

/// The sorted keys of the marked tiles among some. Returns how many there are.
template <int Dim>
int list_marked(const Tree<Dim>& tree, const SplitMarks<Dim> marks, const Tiles tiles,
                Buffer<TileKey>& list) {
  list.resize(tiles.count);
  const TileKey* keys = tree.held_keys();
  TileKey* marked = list.data();
  launch_items(tree.queue(), "list marked", tiles.count, [=] VELIA_KERNEL(int n) {
    marked[n] = marks.marks[tiles[n]] != 0 ? keys[tiles[n]] : kNoKey;
  });
  const int count = sort_unique(tree.queue(), marked, tiles.count);
  return tree.is_cut() ? unite_keys(list, count) : count;
}

/// Moves the marks of remote tiles to their owners.
template <int Dim>
void hand_over_marks(const Tree<Dim>& tree, const SplitMarks<Dim> marks) {
  if (!tree.is_cut()) return;
  const Tiles remote = tree.remote(TileGroup::real);
  Buffer<TileKey> list(tree.queue());
  const int count = list_marked(tree, marks, remote, list);
  const TileKey* marked = list.data();
  const KeyList own = tree.real_keys();
  launch_items(tree.queue(), "take marks", count, [=] VELIA_KERNEL(int n) {
    if (const int tile = own.find(marked[n]); tile >= 0) marks.marks[tile] = 1;
  });
  if (remote.count > 0) tree.queue().zero(marks.marks + remote.first, remote.count * sizeof(int));
}

/// A tile with children needs all its neighbours. Going up from the finest level, one pass does.
template <int Dim>
void mark_neighbours(const Tree<Dim>& tree, const SplitMarks<Dim> marks) {
  hand_over_marks(tree, marks);
  for (int level = tree.depth(); level > 0; --level) {
    const Tiles tiles = tree.real(level);
    launch_items(tree.queue(), "balance", tiles.count, [=] VELIA_KERNEL(int n) {
      if (marks.marks[tiles[n]] == 0) return;
      for (int link = 0; link < kLinks<Dim>; ++link)
        marks.require(tiles[n], link_direction<Dim>(link));
    });
    hand_over_marks(tree, marks);
  }
}

template <int Dim>
bool differs(const Tree<Dim>& tree, const SplitMarks<Dim> marks) {
  const Buffer<int> flag(tree.queue(), 1);
  int* changed = flag.data();
  launch_items(tree.queue(), "compare marks", tree.real().count, [=] VELIA_KERNEL(int tile) {
    if ((marks.marks[tile] != 0) != (marks.tree.tiles[tile].kind == TileKind::parent)) *changed = 1;
  });
  return tree.queue().ranks().any(flag.read() != 0);
}

/// The children of sorted parents are sorted too.
template <int Dim>
Tree<Dim> grow(const Tree<Dim>& tree, const SplitMarks<Dim> marks) {
  Buffer<TileKey> list(tree.queue());
  const int marked = list_marked(tree, marks, tree.real(), list);
  const TileKey* parents = list.data();
  const KeyList roots = tree.whole_real_keys(0);
  const int count = roots.count + marked * kChildren<Dim>;
  const Buffer<TileKey> buffer(tree.queue(), count);
  TileKey* keys = buffer.data();
  launch_items(tree.queue(), "list children", count, [=] VELIA_KERNEL(int number) {
    const int child = number - roots.count;
    keys[number] =
        child < 0 ? roots.keys[number]
                  : first_child_of<Dim>(parents[child / kChildren<Dim>]) + child % kChildren<Dim>;
  });
  return {tree.queue(), tree.layout(), {keys, count}, tree.version() + 1, tree.partition()};
}

}  // namespace

template <int Dim>
Refinement<Dim>::Refinement(const Tree<Dim>& tree, int least_level)
    : tree_(tree), marks_(tree.queue(), tree.real_size()) {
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
  mark_neighbours(tree_, marks());
  if (!differs(tree_, marks())) return std::nullopt;
  return grow(tree_, marks());
}

template class Refinement<2>;
template class Refinement<3>;

}  // namespace velia::VELIA_BACKEND

// Launching a kernel over the cells, faces or seams of a tree.
#pragma once

#include "amr/edge.h"
#include "amr/field.h"
#include "amr/prefetch.h"
#include "amr/refresh.h"
#include "amr/tree.h"
#include "gpu/reduce.h"

namespace velia::VELIA_BACKEND {

/// A phase of a tile program: `body(cell)` for each cell, with no barrier.
template <int Dim, class Body>
VELIA_DEVICE void spread_cells(const Site<Dim>& site, Body&& body) {
  block::spread(kTileCells, [&](int n) { body(Cell<Dim>{&site, n, {}}); });
}

/// The same for a short and hot body: see `block::spread_short`.
template <int Dim, class Body>
VELIA_DEVICE void spread_cells_short(const Site<Dim>& site, Body&& body) {
  block::spread_short([&](int n) { body(Cell<Dim>{&site, n, {}}); });
}

/// The same for a body whose addresses are irregular: see `block::spread_unrolled`.
template <int Dim, class Body>
VELIA_DEVICE void spread_cells_unrolled(const Site<Dim>& site, Body&& body) {
  block::spread_unrolled<kTileCells>([&](int n) { body(Cell<Dim>{&site, n, {}}); });
}

/// Likewise `body(face)` for the low faces of each cell, in every direction.
template <int Dim, class Body>
VELIA_DEVICE void spread_faces(const Site<Dim>& site, Body&& body) {
  unrolled<Dim>([&](auto axis) {
    spread_cells(site, [&](const Cell<Dim>& cell) { body(cell.low_face(axis)); });
  });
}

/// Whether `test(cell)` holds for any cell of the tile. Also a barrier.
template <int Dim, class Test>
VELIA_DEVICE bool any_cell(const Site<Dim>& site, Test&& test) {
  return block::any([&](int n) { return test(Cell<Dim>{&site, n, {}}); });
}

/// Whether a cell lies against one of the domain's sides.
template <int Dim>
VELIA_DEVICE bool touches_side(const Forest<Dim>& forest, const Cell<Dim>& cell, int side) {
  const bool high = side % 2 == 1;
  return along(cell.index(), side / 2) == (high ? kWidth<Dim> - 1 : 0) &&
         forest.ends_at(*cell.site->tile, side / 2, high);
}

/// Runs `body(n, index, side)` on each layer of a leaf's cells that touches one of the domain's
/// `sides`, which has a bit for each. The cell is the `n`th of its layer.
template <int Dim, class Body>
VELIA_DEVICE void spread_edge_cells(const Forest<Dim>& forest, const Site<Dim>& site,
                                    std::uint32_t sides, Body&& body) {
  VELIA_KEEP_ROLLED
  for (int side = 0; side < 2 * Dim; ++side) {
    const int axis = side / 2;
    const bool high = side % 2 == 1;
    if (!has_bit(sides, side) || !forest.is_last(*site.tile, axis, high)) continue;
    block::for_each(kTileCells / kWidth<Dim>, [&](int n) {
      body(n, with(unravel_layer<Dim>(n, kWidth<Dim>, axis), axis, high ? kWidth<Dim> - 1 : 0),
           side);
    });
  }
}

/// Runs `body(n, cell)` on a tile's cells beside one side, if it has any.
template <int Dim, class Body>
VELIA_DEVICE void spread_edge(const Edge edge, const Forest<Dim>& forest, const Site<Dim>& site,
                              Body&& body) {
  spread_edge_cells(forest, site, 1U << edge.side,
                    [&](int n, const Index<Dim>& index, int) { body(n, cell_at(site, index)); });
}

/// Runs the tile program `kernel(site)` on each tile.
template <int Dim, class Kernel>
void for_each_tile(const Tree<Dim>& tree, const Tiles tiles, const char* name,
                   const Kernel kernel) {
  const TreeView<Dim> view = tree.view();
  launch_blocks(tree.queue(), name, tiles.count,
                [=] VELIA_KERNEL(int n) { kernel(view.site(tiles, n)); });
}

/// A phase of a wide block that does so. The program may have no barrier or shared memory.
template <int Dim, class Kernel>
VELIA_DEVICE void for_each_tile_in_block(const TreeView<Dim>& tree, const Tiles tiles,
                                         Kernel&& kernel) {
  wide_block::for_each_block(tiles.count, [&](int n) { kernel(tree.site(tiles[n])); });
}

/// Runs such a program on the real tiles of each level in turn, from the finest to level 1. If the
/// tree is cut, `pass_up(level)` follows each, and hands on what it wrote to remote parents.
template <int Dim, class Kernel>
void for_each_tile_upwards(const Tree<Dim>& tree, const char* name, const Kernel kernel,
                           const std::function<void(int)>& pass_up) {
  const TreeView<Dim> view = tree.view();
  const SmallLevels small = tree.small_levels();
  for (int level = tree.depth(); level > small.depth; --level) {
    for_each_tile(tree, tree.real(level), name, kernel);
    if (tree.is_cut()) pass_up(level);
  }
  if (small.depth == 0) return;
  launch_one_block(tree.queue(), name, [=] VELIA_KERNEL() {
    for (int level = small.depth; level > 0; --level)
      for_each_tile_in_block(view, small.real(level), kernel);
  });
}

template <int Dim, class Kernel>
void for_each_cell(const Tree<Dim>& tree, const Tiles tiles, const char* name,
                   const Kernel kernel) {
  for_each_tile(tree, tiles, name,
                [=] VELIA_KERNEL(const Site<Dim>& site) { spread_cells(site, kernel); });
}

/// Runs `kernel(cell)` on those cells of some real tiles that lie beside a side.
template <int Dim, class Kernel>
void for_each_edge_cell(const Tree<Dim>& tree, const Tiles tiles, const Edge edge, const char* name,
                        const Kernel kernel) {
  const TreeView<Dim> view = tree.view();
  launch_blocks(tree.queue(), name, tiles.count, [=] VELIA_KERNEL(int n) {
    if (!view.forest.is_last(view.tiles[tiles[n]], edge.axis(), edge.is_high())) return;
    const Site<Dim> site = view.site(tiles[n]);
    spread_edge(edge, view.forest, site, [&](int, const Cell<Dim>& cell) { kernel(cell); });
  });
}

/// The two fields may differ in precision.
template <int Dim, class From, class To>
void copy_cells(const Tree<Dim>& tree, const Tiles tiles, const CellView<From> from,
                const CellView<To> to) {
  for_each_cell(tree, tiles, "copy cells", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    to.at(cell) = static_cast<To>(from.at(cell));
  });
}

/// Runs `kernel(face)` on the low faces of each cell, in every direction.
template <int Dim, class Kernel>
void for_each_face(const Tree<Dim>& tree, const Tiles tiles, const char* name,
                   const Kernel kernel) {
  for_each_tile(tree, tiles, name,
                [=] VELIA_KERNEL(const Site<Dim>& site) { spread_faces(site, kernel); });
}

template <int Dim, class Kernel>
void for_each_seam(Queue& queue, const Seams<Dim> seams, const char* name, const Kernel kernel) {
  launch_items(queue, name, seams.count, [=] VELIA_KERNEL(int n) { kernel(seams.first[n]); });
}

/// Runs the tile program `kernel(site, tally)` on each tile, then `finish(totals)` on the device.
template <class TallyType, int Dim, class Kernel, class Finish>
void reduce_tiles(const Tree<Dim>& tree, const Tiles tiles, const char* name, const Kernel kernel,
                  const Finish finish) {
  const TreeView<Dim> view = tree.view();
  reduce_blocks<TallyType>(
      tree.queue(), name, tiles.count,
      [=] VELIA_KERNEL(int n, TallyType& tally) { kernel(view.site(tiles, n), tally); }, finish);
}

/// Runs `kernel(cell, tally)` on each cell, then `finish(totals)` on the device.
template <class TallyType, int Dim, class Kernel, class Finish>
void reduce_cells(const Tree<Dim>& tree, const Tiles tiles, const char* name, const Kernel kernel,
                  const Finish finish) {
  reduce_tiles<TallyType>(
      tree, tiles, name,
      [=] VELIA_KERNEL(const Site<Dim>& site, TallyType& tally) {
        spread_cells(site, [&](const Cell<Dim>& cell) { kernel(cell, tally); });
      },
      finish);
}

/// Likewise `kernel(n, cell, tally)` on the cells beside a side.
template <class TallyType, int Dim, class Kernel, class Finish>
void reduce_edge_cells(const Tree<Dim>& tree, const Tiles tiles, const Edge edge, const char* name,
                       const Kernel kernel, const Finish finish) {
  const TreeView<Dim> view = tree.view();
  reduce_blocks<TallyType>(
      tree.queue(), name, tiles.count,
      [=] VELIA_KERNEL(int number, TallyType& tally) {
        if (!view.forest.is_last(view.tiles[tiles[number]], edge.axis(), edge.is_high())) return;
        const Site<Dim> site = view.site(tiles[number]);
        spread_edge(edge, view.forest, site,
                    [&](int n, const Cell<Dim>& cell) { kernel(n, cell, tally); });
      },
      finish);
}

/// The `finish` of a reduction that only keeps its totals.
template <class Result>
struct KeepIn {
  Result* place;
  VELIA_DEVICE void operator()(const Result& totals) const { *place = totals; }
};

/// Calls `body(Constant<axis>{})`, so that a kernel in it is compiled for each axis.
template <int Dim, class Body>
void with_axis(int axis, const Body& body) {
  if constexpr (Dim > 0) {
    if (axis == Dim - 1) body(Constant<Dim - 1>{});
    with_axis<Dim - 1>(axis, body);
  }
}

}  // namespace velia::VELIA_BACKEND

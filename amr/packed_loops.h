// Launching a kernel over fields and packed vectors together.
#pragma once

#include "amr/gmres.h"
#include "amr/loops.h"

namespace velia::VELIA_BACKEND {

/// Runs the tile program `kernel(site, place)` on each tile, with its place in the list.
template <int Dim, class Kernel>
void for_each_packed(const Tree<Dim>& tree, const Tiles tiles, const char* name,
                     const Kernel kernel) {
  const TreeView<Dim> view = tree.view();
  launch_blocks(tree.queue(), name, tiles.count,
                [=] VELIA_KERNEL(int place) { kernel(view.site(tiles[place]), place); });
}

/// Sums `kernel(cell, place, tally)` over the cells of the leaves in the list.
template <class Sums, int Dim, class Kernel, class Finish>
void reduce_packed(const Tree<Dim>& tree, const Tiles tiles, const char* name, const Kernel kernel,
                   const Finish finish) {
  const TreeView<Dim> view = tree.view();
  reduce_blocks<Sums>(
      tree.queue(), name, tiles.count,
      [=] VELIA_KERNEL(int place, Sums& tally) {
        const Site<Dim> site = view.site(tiles[place]);
        if (site.tile->kind != TileKind::leaf) return;
        spread_cells(site, [&](const Cell<Dim>& cell) { kernel(cell, place, tally); });
      },
      finish);
}

}  // namespace velia::VELIA_BACKEND

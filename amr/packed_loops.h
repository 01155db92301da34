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

}  // namespace velia::VELIA_BACKEND

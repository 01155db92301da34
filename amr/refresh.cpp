#include "amr/refresh.h"

#include "gpu/launch.h"

namespace velia::VELIA_BACKEND {

// An address travels as a link and a place in the tile there, which are the same on every rank.
template <int Dim>
void refresh_addresses(const Tree<Dim>& tree, const Reach& reach, const CellView<int> field) {
  if (!tree.is_cut()) return;
  const Route& route = tree.routes().to_readers(reach);
  const TreeView<Dim> view = tree.view();
  const int* sources = route.sources().data();
  int* outgoing = route.outbox<int>();
  launch_items(tree.queue(), "pack addresses", static_cast<int>(route.sources().size()),
               [=] VELIA_KERNEL(int n) {
                 const int address = outgoing[n] = field[sources[n]];
                 if (address < 0) return;
                 const int* links = view.links_of(sources[n] / kTileCells);
                 int link = 0;
                 while (links[link] != address / kTileCells) ++link;
                 outgoing[n] = link * kTileCells + address % kTileCells;
               });
  const int* incoming = route.send<int>();
  const int* targets = route.targets().data();
  launch_items(tree.queue(), "unpack addresses", static_cast<int>(route.targets().size()),
               [=] VELIA_KERNEL(int n) {
                 const int* links = view.links_of(targets[n] / kTileCells);
                 const int code = incoming[n];
                 field[targets[n]] =
                     code < 0 ? code : links[code / kTileCells] * kTileCells + code % kTileCells;
               });
}

template void refresh_addresses(const Tree<2>&, const Reach&, CellView<int>);
template void refresh_addresses(const Tree<3>&, const Reach&, CellView<int>);

}  // namespace velia::VELIA_BACKEND

#include "core/flow/pieces.h"

#include "amr/shared_sums.h"
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
void label_pieces(Flow<Dim>& flow) {
  const Pieces<Dim> pieces{flow.pieces.view(), flow.tree.view()};
  const Tiles band = flow.tree.finest();
  const CellView<double> fraction = flow.interface.fraction.view();
  const Hosts hosts = flow.interface.hosts;
  const int* active = flow.interface.active.data();
  for_each_tile(flow.tree, band, "start pieces", [=] VELIA_KERNEL(const Site<Dim>& site) {
    spread_cells(site, [&](const Cell<Dim>& cell) {
      pieces.labels.links[cell.address()] =
          block::blend(is_interfacial(fraction, cell), cell.address(), -1);
    });
    if (!hosts.is_walled(site.number)) return;
    spread_cells(site, [&](const Cell<Dim>& cell) {
      if (!hosts.is_host(cell.address())) pieces.labels.links[cell.address()] = -1;
    });
  });
  start_remote_labels(flow.tree, kTouching.in_band(), pieces.labels);
  for_each_tile(flow.tree, band, "join pieces", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (active[site.number] == 0) return;
    spread_interfacial(fraction, hosts, site, [&](const Cell<Dim>& cell) {
      // An interface may pass through a corner, so cells that share one are joined too.
      Vec<int, kLinks<Dim> / 2> others{};
      int count = 0;
      unrolled<kLinks<Dim> / 2>([&](int link) {
        others[count] = pieces.neighbour(cell, link);
        count += others[count] >= 0 ? 1 : 0;
      });
      for (int n = 0; n < count; ++n) pieces.labels.join(cell.address(), others[n]);
    });
  });
  unite_labels(flow.tree, kTouching.in_band(), flow.pieces);
  launch_items(flow.tree.queue(), "list pieces", band.count, [=] VELIA_KERNEL(int tile) {
    if (active[band.first + tile] != 0) pieces.list(band.first + tile);
  });
}

template void label_pieces(Flow<2>&);
template void label_pieces(Flow<3>&);

}  // namespace velia::VELIA_BACKEND

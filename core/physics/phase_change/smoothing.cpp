// Phase change makes room for its vapour a cell from the interface, which errs by the vapour's own
// stress at the scale of the mesh. With less surface tension than that stress, ripples would grow.
// So the tension that is lacking acts on them: on what the curvature exceeds its local mean by,
// which is nothing for a resolved shape.
#include "amr/loops.h"
#include "core/flow/jump.h"
#include "core/physics/phase_change/phase_change.h"
#include "core/vof/band.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
void smooth_ripples(Flow<Dim>& flow, double tension) {
  constexpr int kReach = 2;
  constexpr int kSpan = 2 * kReach + 1;
  constexpr int kCells = power(kSpan, Dim);
  const TreeView<Dim> tree = flow.tree.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<float> curvature = flow.interface.curvature.view();
  const CellView<double> jump = flow.interface.jump.view();
  refresh(flow.tree, kAround.in_band(), curvature);
  for_each_tile(
      flow.tree, flow.tree.finest(), "smooth ripples", [=] VELIA_KERNEL(const Site<Dim>& site) {
        spread_interfacial(fraction, site, [&](const Cell<Dim>& cell) {
          InterfacialMean mean;
          mean.add(curvature.at(cell), 0, true);
          VELIA_KEEP_ROLLED
          for (int n = 0; n < kCells; ++n) {
            const Index<Dim> offset = unravel<Dim>(n, kSpan) - Index<Dim>::filled(kReach);
            const int address = address_through(site.links, cell.index() + offset);
            if (tree.tiles[address / kTileCells].is_real())
              mean.add(curvature[address], fraction[address], is_mixed(fraction[address]));
          }
          jump.at(cell) += tension * (curvature.at(cell) - mean.value());
        });
      });
}

template void smooth_ripples(Flow<2>&, double);
template void smooth_ripples(Flow<3>&, double);

}  // namespace velia::VELIA_BACKEND

// Keeping the ranks' shares of a flow even.
#include "amr/balance.h"
#include "core/flow/state.h"
#include "core/vof/band.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The costs are counted and not timed, so that a run repeats.
template <int Dim>
Buffer<float> costs_of(const Flow<Dim>& flow) {
  // What each adds to a leaf, in plain leaves.
  constexpr float kInBand = 0.2F;
  constexpr float kInterface = 1.0F;
  constexpr float kWall = 0.7F;
  Buffer<float> costs = plain_costs(flow.tree);
  float* cost = costs.data();
  const TreeView<Dim> tree = flow.tree.view();
  const Tiles leaves = flow.tree.leaves();
  const CellView<double> fraction = flow.interface.fraction.view();
  const WallView walls = flow.walls.view();
  launch_blocks(flow.tree.queue(), "cost of interface", leaves.count, [=] VELIA_KERNEL(int n) {
    const Site<Dim> site = tree.site(leaves[n]);
    if (site.tile->level < tree.forest.finest_level) return;
    const bool varies = varies_in(fraction, site);
    block::spread(1, [&](int) {
      cost[n] +=
          kInBand + (varies ? kInterface : 0) + (walls.content(site) == kHasWall ? kWall : 0);
    });
  });
  return costs;
}

}  // namespace

template <int Dim>
double rebalance(Flow<Dim>& flow) {
  if (!flow.tree.is_cut()) return 0;
  Balancing<Dim> better = balance(flow.tree, costs_of(flow));
  if (!better.tree) return better.imbalance;
  {
    const Migration<Dim> migration(flow.tree, *better.tree);
    for_each_state_field(flow, [&](const std::string&, auto& field) { migration.move(field); });
  }
  flow.tree = std::move(*better.tree);
  settle_around_state(flow);
  return better.imbalance;
}

template <int Dim>
void rebalance_interface(Flow<Dim>& flow) {
  if (!flow.tree.is_cut()) return;
  flow.walls.settle();
  Balancing<Dim> better = balance(flow.tree, costs_of(flow));
  if (!better.tree) return;
  Migration<Dim>(flow.tree, *better.tree).move(flow.interface.fraction);
  flow.tree = std::move(*better.tree);
  resize_around_fraction(flow.interface);
}

template <int Dim>
void rebalance_tree(Flow<Dim>& flow) {
  if (!flow.tree.is_cut()) return;
  if (Balancing<Dim> better = balance(flow.tree, plain_costs(flow.tree)); better.tree)
    flow.tree = std::move(*better.tree);
}

#define VELIA_INSTANTIATE(Dim)                   \
  template double rebalance(Flow<Dim>&);         \
  template void rebalance_interface(Flow<Dim>&); \
  template void rebalance_tree(Flow<Dim>&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

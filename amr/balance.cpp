#include "amr/balance.h"

#include "amr/refresh.h"
#include "amr/tree_part.h"
#include "gpu/launch.h"

namespace velia::VELIA_BACKEND {
namespace {

void copy_tiles(const Buffer<int>& sources, const CellView<double> from,
                const CellView<double> to) {
  const int* source = sources.data();
  launch_blocks(
      sources.queue(), "keep tiles", static_cast<int>(sources.size()), [=] VELIA_KERNEL(int tile) {
        if (source[tile] < 0) return;
        block::spread(kTileCells,
                      [&](int n) { to.in_tile(tile)[n] = from.in_tile(source[tile])[n]; });
      });
}

}  // namespace

double imbalance_of(const std::vector<double>& costs) {
  const double total = std::accumulate(costs.begin(), costs.end(), 0.0);
  return total > 0 ? std::ranges::max(costs) * static_cast<double>(costs.size()) / total - 1 : 0.0;
}

template <int Dim>
Buffer<float> plain_costs(const Tree<Dim>& tree) {
  // Of a side that faces another level: its seams, and on the coarse side the halos.
  constexpr float kFineSide = 0.05F;
  constexpr float kCoarseSide = 0.2F * kChildren<Dim>;
  const TreeView<Dim> view = tree.view();
  const Tiles leaves = tree.leaves();
  Buffer<float> costs(tree.queue(), leaves.count);
  float* cost = costs.data();
  launch_items(tree.queue(), "cost of leaves", leaves.count, [=] VELIA_KERNEL(int n) {
    float sum = 1;
    for (int side = 0; side < 2 * Dim; ++side) {
      const TileKind kind =
          view.tiles[view.neighbour(leaves[n], side / 2, side % 2 == 1 ? 1 : -1)].kind;
      sum += kind == TileKind::parent ? kCoarseSide : (kind == TileKind::leaf ? 0.0F : kFineSide);
    }
    cost[n] = sum;
  });
  return costs;
}

template <int Dim>
Balancing<Dim> balance(const Tree<Dim>& tree, const Buffer<float>& costs) {
  // A move costs about a third of a step, and a look comes every few steps.
  constexpr double kMostImbalance = 0.05;
  const Communicator& ranks = tree.queue().ranks();
  const std::vector<float> own = costs.download();
  const double imbalance = imbalance_of(ranks.each(std::accumulate(own.begin(), own.end(), 0.0)));
  if (imbalance <= kMostImbalance) return {imbalance, {}};

  const std::vector<TileKey> keys = tree.download_keys();
  std::vector<LeafCost> leaves;
  for (const int leaf : tree.download_leaves()) leaves.push_back({keys[leaf], own[leaves.size()]});
  Partition partition = tree.partition();
  partition.cuts = cut_by_cost<Dim>(ranks, std::move(leaves));
  if (partition.cuts == tree.partition().cuts) return {imbalance, {}};
  return {imbalance, tree.with_partition(partition)};
}

template <int Dim>
Migration<Dim>::Migration(const Tree<Dim>& from, const Tree<Dim>& to)
    : size_(to.size()), stayed_(to.queue()) {
  const Communicator& ranks = to.queue().ranks();
  const std::vector<TileKey> keys = to.download_keys();
  std::vector<int> stayed(keys.size(), -1);
  std::vector<std::vector<int>> requests(ranks.size());
  Route::ByRank incoming(ranks.size());
  for (int tile = 0; tile < std::ssize(keys); ++tile) {
    const int owner =
        from.partition().template owner_of<Dim>(place_on_curve(to.view().forest, keys[tile]));
    if (owner == ranks.rank()) {
      stayed[tile] = from.own_number_of(to.number_in_whole(tile));
    } else {
      requests[owner].push_back(to.number_in_whole(tile));
      incoming[owner].push_back({tile, kAllCells});
    }
  }
  Route::ByRank outgoing;
  for (const std::vector<int>& numbers : ranks.deliver(requests)) {
    outgoing.emplace_back();
    for (const int number : numbers)
      outgoing.back().push_back({from.own_number_of(number), kAllCells});
  }
  stayed_.upload(stayed);
  route_.emplace(to.queue(), outgoing, incoming);
}

template <int Dim>
void Migration<Dim>::move(const CellView<double> from, const CellView<double> to) const {
  copy_tiles(stayed_, from, to);
  Cargo sent;
  Cargo received;
  sent.add(from.data);
  received.add(to.data);
  route_->carry(sent, received);
}

template <int Dim>
void Migration<Dim>::move(CellField<double>& field) const {
  CellField<double> moved(stayed_.queue());
  moved.resize(size_);
  move(field.view(), moved.view());
  field = std::move(moved);
}

template <int Dim>
void Migration<Dim>::move(FaceField<double, Dim>& field) const {
  FaceField<double, Dim> moved(stayed_.queue());
  moved.resize(size_);
  for (int axis = 0; axis < Dim; ++axis)
    move(field.view().component(axis), moved.view().component(axis));
  field = std::move(moved);
}

#define VELIA_INSTANTIATE(Dim)                          \
  template class Migration<Dim>;                        \
  template Buffer<float> plain_costs(const Tree<Dim>&); \
  template Balancing<Dim> balance(const Tree<Dim>&, const Buffer<float>&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

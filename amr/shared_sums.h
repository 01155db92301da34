// The sums of labelled regions, over all the ranks that hold a part of each.
#pragma once

#include "amr/shared_regions.h"
#include "gpu/launch.h"

namespace velia::VELIA_BACKEND {

/// After all joins, and before the own tiles are listed.
template <int Dim, class Sums>
void unite_labels(const Tree<Dim>& tree, const Reach& reach, LabelStorage<Sums>& storage) {
  if (!tree.is_cut()) return;
  const SummedLabels<Sums> labels = storage.view();
  storage.shared.unite(tree, reach, labels.labels);
  storage.totals.assign(storage.shared.roots().size(), Sums{});
  const Tiles remote = tree.remote(TileGroup::real);
  launch_items(tree.queue(), "list remote regions", remote.count,
               [=] VELIA_KERNEL(int n) { labels.list(remote[n]); });
}

/// Adds to each region what the other ranks have added to it since the last call.
template <int Dim, class Sums>
void add_up(const Tree<Dim>& tree, LabelStorage<Sums>& storage) {
  using Words = Vec<std::int64_t, sizeof(Sums) / sizeof(std::int64_t)>;
  if (!tree.is_cut()) return;
  Queue& queue = tree.queue();
  const SummedLabels<Sums> labels = storage.view();
  Buffer<int> roots(queue);
  roots.upload(storage.shared.roots());
  Buffer<Sums> buffer(queue, roots.size());
  const int count = static_cast<int>(roots.size());
  const int* root = roots.data();
  Sums* sums = buffer.data();
  launch_items(queue, "take shared sums", count, [=] VELIA_KERNEL(int n) {
    if (const Sums* own = labels.of(root[n])) sums[n] = *own;
  });

  std::vector<Words> gains;
  for (const Sums& own : buffer.download())
    gains.push_back(std::bit_cast<Words>(own) - std::bit_cast<Words>(storage.totals[gains.size()]));
  storage.shared.merge(queue.ranks(), gains,
                       [](Words& sum, const Words& gain) { sum = sum + gain; });
  for (int n = 0; n < count; ++n)
    storage.totals[n] = std::bit_cast<Sums>(std::bit_cast<Words>(storage.totals[n]) + gains[n]);

  buffer.upload(storage.totals);
  sums = buffer.data();
  launch_items(queue, "give shared sums", count, [=] VELIA_KERNEL(int n) {
    if (Sums* own = labels.of(root[n])) *own = sums[n];
  });
}

}  // namespace velia::VELIA_BACKEND

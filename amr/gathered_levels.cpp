#include "amr/gathered_levels.h"

#include "gpu/launch.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
Tree<Dim> coarse_levels_of(const Tree<Dim>& cut) {
  // A level costs five rounds of messages in a cycle, which a CPU takes for about this many tiles.
  constexpr int kMostTiles = 512;
  // Every rank does all the work on them, so they are at most this share of its own.
  constexpr int kOwnOverGathered = 16;
  const int most = std::min(
      kMostTiles, cut.whole_real_keys().count / cut.queue().ranks().size() / kOwnOverGathered);
  int depth = 0;
  while (depth < cut.depth() && cut.whole_real_keys(depth + 1).count <= most) ++depth;
  return {cut.queue(), cut.layout(), cut.whole_real_keys(depth), cut.version()};
}

/// A list that is null stands for all tiles in their order.
void copy_listed(Queue& queue, int count, const int* sources, const float* from, const int* targets,
                 float* to) {
  launch_blocks(queue, "copy tiles", count, [=] VELIA_KERNEL(int n) {
    const float* source = from + std::ptrdiff_t{sources != nullptr ? sources[n] : n} * kTileCells;
    float* target = to + std::ptrdiff_t{targets != nullptr ? targets[n] : n} * kTileCells;
    block::spread(kTileCells, [&](int cell) { target[cell] = source[cell]; });
  });
}

}  // namespace

template <int Dim>
GatheredLevels<Dim>::GatheredLevels(const Tree<Dim>& cut)
    : cut_(cut),
      version_(cut.version() - 1),
      tree_(coarse_levels_of(cut)),
      all_(cut.queue()),
      real_(cut.queue()),
      held_(cut.queue()),
      places_of_held_(cut.queue()) {}

template <int Dim>
void GatheredLevels<Dim>::resize() {
  if (std::exchange(version_, cut_.version()) == cut_.version()) return;
  tree_ = coarse_levels_of(cut_);
  const std::vector<TileKey> whole = tree_.download_keys();
  const std::vector<TileKey> keys = cut_.download_keys();
  const int depth = tree_.depth();
  const auto list = [&](const auto& is_wanted, Buffer<int>& tiles) {
    std::vector<int> numbers;
    std::vector<int> places;
    for (int tile = 0; tile < std::ssize(keys); ++tile) {
      if (level_of(keys[tile]) > depth || !is_wanted(tile)) continue;
      numbers.push_back(tile);
      places.push_back(
          static_cast<int>(std::ranges::lower_bound(whole, keys[tile]) - whole.begin()));
    }
    tiles.upload(numbers);
    return places;
  };
  const auto plan = [&](const auto& is_wanted, Gathering& gathering) {
    const Communicator& ranks = cut_.queue().ranks();
    gathering.places.upload(ranks.joined(list(is_wanted, gathering.own)));
    gathering.bytes = ranks.each(gathering.own.size() * kTileCells * sizeof(float));
  };
  const Ownership own = cut_.ownership();
  plan([&](int tile) { return own.has(tile); }, all_);
  plan([&](int tile) { return tile < cut_.real().count; }, real_);
  places_of_held_.upload(list([&](int tile) { return tile < cut_.real_size(); }, held_));
}

template <int Dim>
void GatheredLevels<Dim>::gather(const Gathering& gathering, const CellView<float> part,
                                 const CellView<float> whole) const {
  Queue& queue = cut_.queue();
  auto* outgoing = static_cast<float*>(queue.mail().outbox(gathering.bytes[queue.ranks().rank()]));
  copy_listed(queue, static_cast<int>(gathering.own.size()), gathering.own.data(), part.data,
              nullptr, outgoing);
  const auto* incoming = static_cast<const float*>(queue.mail().gather(gathering.bytes));
  copy_listed(queue, static_cast<int>(gathering.places.size()), nullptr, incoming,
              gathering.places.data(), whole.data);
}

template <int Dim>
void GatheredLevels<Dim>::scatter(const CellView<float> whole, const CellView<float> part) const {
  copy_listed(cut_.queue(), static_cast<int>(held_.size()), places_of_held_.data(), whole.data,
              held_.data(), part.data);
}

template class GatheredLevels<2>;
template class GatheredLevels<3>;

}  // namespace velia::VELIA_BACKEND

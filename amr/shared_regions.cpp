#include "amr/shared_regions.h"

#include <map>
#include <set>

#include "amr/refresh.h"
#include "gpu/launch.h"

namespace velia::VELIA_BACKEND {
namespace {

/// A region as one rank knows it.
struct RegionPart {
  int rank;
  int root;
  // The linter takes its comparison with zero for one with a pointer.
  // NOLINTNEXTLINE(modernize-use-nullptr)
  auto operator<=>(const RegionPart&) const = default;
};

struct Junction {
  RegionPart own;
  RegionPart other;
};

/// A union-find on the host.
class JoinedParts {
 public:
  RegionPart first_of(RegionPart part) {
    for (auto link = links_.find(part); link != links_.end(); link = links_.find(part)) {
      if (const auto next = links_.find(link->second); next != links_.end())
        link->second = next->second;
      part = link->second;
    }
    return part;
  }
  void join(const RegionPart& one, const RegionPart& other) {
    const auto [low, high] = std::minmax({first_of(one), first_of(other)});
    if (low != high) links_[high] = low;
  }

 private:
  std::map<RegionPart, RegionPart> links_;
};

void find_roots(const Buffer<int>& addresses, const Labels labels, int* roots) {
  const int* address = addresses.data();
  launch_items(addresses.queue(), "find roots", static_cast<int>(addresses.size()),
               [=] VELIA_KERNEL(int n) {
                 roots[n] = labels.links[address[n]] < 0 ? -1 : labels.root(address[n]);
               });
}

/// For each region of another rank, the roots that its cells have here.
std::map<RegionPart, std::set<int>> compare_roots(const Route& route, const Labels labels) {
  Queue& queue = route.targets().queue();
  find_roots(route.sources(), labels, route.outbox<int>());
  const int* incoming = route.send<int>();
  std::vector<int> theirs(route.targets().size());
  if (!theirs.empty()) queue.download(theirs.data(), incoming, theirs.size() * sizeof(int));
  const Buffer<int> found(queue, theirs.size());
  find_roots(route.targets(), labels, found.data());
  const std::vector<int> ours = found.download();

  std::map<RegionPart, std::set<int>> roots;
  for (const Message& message : route.receives()) {
    for (std::size_t n = message.first; n < message.first + message.bytes; ++n) {
      if (theirs[n] >= 0) roots[{message.rank, theirs[n]}].insert(ours[n]);
    }
  }
  return roots;
}

void link_roots(Queue& queue, const std::vector<Vec<int, 2>>& pairs, const Labels labels) {
  Buffer<Vec<int, 2>> uploaded(queue);
  uploaded.upload(pairs);
  const Vec<int, 2>* pair = uploaded.data();
  launch_items(queue, "link roots", static_cast<int>(pairs.size()),
               [=] VELIA_KERNEL(int n) { labels.join(pair[n][0], pair[n][1]); });
}

}  // namespace

void clear_labels(Queue& queue, const Tiles tiles, const Labels labels) {
  launch_blocks(queue, "clear labels", tiles.count, [=] VELIA_KERNEL(int number) {
    block::spread(kTileCells, [&](int n) { labels.links[tiles[number] * kTileCells + n] = -1; });
  });
}

template <int Dim>
void start_remote_labels(const Tree<Dim>& tree, const Reach& reach, const Labels labels) {
  if (!tree.is_cut()) return;
  clear_labels(tree.queue(), tree.remote(TileGroup::real), labels);
  refresh(tree, reach.of_real(), CellView<int>{labels.links});
  const Buffer<int>& addresses = tree.routes().to_readers(reach.of_real()).targets();
  const int* address = addresses.data();
  launch_items(tree.queue(), "start remote labels", static_cast<int>(addresses.size()),
               [=] VELIA_KERNEL(int n) {
                 if (labels.links[address[n]] >= 0) labels.links[address[n]] = address[n];
               });
}

template <int Dim>
void SharedRegions::unite(const Tree<Dim>& tree, const Reach& reach, const Labels labels) {
  if (!tree.is_cut()) return;
  const Communicator& ranks = tree.queue().ranks();
  const int own_cells = tree.real().count * kTileCells;
  std::vector<Junction> junctions;
  std::vector<Vec<int, 2>> links;
  for (const auto& [other, roots] :
       compare_roots(tree.routes().to_readers(reach.of_real()), labels)) {
    for (const int root : roots) {
      // No other rank knows of a root that is remote, and most cells that were not joined are one.
      if (root < own_cells || root == *roots.begin()) {
        junctions.push_back({{ranks.rank(), root}, other});
      } else {
        links.push_back({root, *roots.begin()});
      }
    }
  }
  // Where such links chain, they join parts that the others must know to be one.
  JoinedParts here;
  for (const Vec<int, 2>& link : links) here.join({ranks.rank(), link[0]}, {ranks.rank(), link[1]});
  for (std::size_t n = junctions.size(); n-- > 0;) {
    const RegionPart own = junctions[n].own;
    if (here.first_of(own) != own) junctions.push_back({own, here.first_of(own)});
  }

  JoinedParts regions;
  std::set<RegionPart> parts;
  for (const Junction& junction : ranks.joined(junctions)) {
    regions.join(junction.own, junction.other);
    parts.insert({junction.own, junction.other});
  }
  // On each rank, a region keeps the lowest of its roots.
  std::map<std::pair<int, RegionPart>, int> kept;
  std::vector<RegionPart> regions_of_kept;
  std::map<RegionPart, int> own_places;
  roots_.clear();
  int first_own = 0;
  for (const RegionPart& part : parts) {
    const RegionPart region = regions.first_of(part);
    const auto [entry, is_new] = kept.try_emplace({part.rank, region}, part.root);
    if (is_new) regions_of_kept.push_back(region);
    if (is_new && part.rank < ranks.rank()) ++first_own;
    if (part.rank != ranks.rank()) continue;
    if (is_new) own_places[region] = static_cast<int>(roots_.size());
    is_new ? roots_.push_back(part.root) : links.push_back({part.root, entry->second});
  }
  partners_.clear();
  for (int n = 0; n < std::ssize(regions_of_kept); ++n) {
    const auto own = own_places.find(regions_of_kept[n]);
    if (own != own_places.end() && n != first_own + own->second)
      partners_.emplace_back(own->second, n);
  }
  link_roots(tree.queue(), links, labels);
}

#define VELIA_INSTANTIATE(Dim)                                               \
  template void start_remote_labels(const Tree<Dim>&, const Reach&, Labels); \
  template void SharedRegions::unite(const Tree<Dim>&, const Reach&, Labels);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

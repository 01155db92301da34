#include "amr/partition.h"

#include <bit>
#include <cmath>
#include <tuple>

namespace velia::VELIA_BACKEND {
namespace {

/// A place at which the curve could be cut.
struct Candidate {
  TileKey place;
  bool is_too_far;
  /// That of the largest tile which starts there. A cut between large tiles leaves a smaller
  /// surface between the ranks, and fewer parents with children on both sides.
  int coarsest_level;
  double miss;

  [[nodiscard]] bool is_better_than(const Candidate& other) const {
    return std::tuple(is_too_far, is_too_far ? 0 : coarsest_level, miss) <
           std::tuple(other.is_too_far, other.is_too_far ? 0 : other.coarsest_level, other.miss);
  }
};

}  // namespace

template <int Dim>
std::vector<TileKey> cut_by_cost(const Communicator& ranks, std::vector<LeafCost> leaves) {
  // As a share of one rank's cost.
  constexpr double kMostMiss = 0.015;
  std::ranges::sort(std::span<LeafCost>(leaves), starts_before<Dim>, &LeafCost::key);
  double own = 0;
  for (const LeafCost& leaf : leaves) own += leaf.cost;
  const std::vector<double> costs = ranks.each(own);
  const double share = std::accumulate(costs.begin(), costs.end(), 0.0) / ranks.size();
  double passed = std::accumulate(costs.begin(), costs.begin() + ranks.rank(), 0.0) / share;

  std::vector<Candidate> best(ranks.size());
  for (int cut = 0; cut < ranks.size(); ++cut)
    best[cut] = {kEndOfCurve, true, 0, 1.0 * (ranks.size() - cut)};
  for (const LeafCost& leaf : leaves) {
    const int coarsest = level_of(leaf.key) - std::countr_zero(morton_of(leaf.key)) / Dim;
    const double end = passed + leaf.cost / share;
    const int last = std::min(static_cast<int>(std::ceil(end)), ranks.size() - 1);
    const int first = std::max(static_cast<int>(passed - leaf.cost / share), 0);
    for (int cut = first; cut <= last; ++cut) {
      const double miss = std::abs(passed - cut);
      const Candidate candidate{leaf.key, miss > kMostMiss, coarsest, miss};
      if (candidate.is_better_than(best[cut])) best[cut] = candidate;
    }
    passed = end;
  }

  const std::vector<Candidate> all = ranks.joined(best);
  std::vector<TileKey> cuts{0};
  for (int cut = 1; cut < ranks.size(); ++cut) {
    Candidate chosen = all[cut];
    for (int rank = 1; rank < ranks.size(); ++rank) {
      if (const Candidate& other = all[rank * ranks.size() + cut]; other.is_better_than(chosen))
        chosen = other;
    }
    cuts.push_back(chosen.place);
  }
  cuts.push_back(kEndOfCurve);
  std::ranges::stable_sort(cuts, starts_before<Dim>);
  return cuts;
}

template <int Dim>
std::vector<TileKey> cut_evenly(const Communicator& ranks, const std::vector<TileKey>& real_keys) {
  std::vector<LeafCost> leaves;
  for (std::size_t n = 0; n < real_keys.size() && ranks.is_first(); ++n) {
    if (!std::ranges::binary_search(real_keys, first_child_of<Dim>(real_keys[n])))
      leaves.push_back({real_keys[n], 1});
  }
  return cut_by_cost<Dim>(ranks, std::move(leaves));
}

#define VELIA_INSTANTIATE(Dim)                                                                \
  template std::vector<TileKey> cut_by_cost<Dim>(const Communicator&, std::vector<LeafCost>); \
  template std::vector<TileKey> cut_evenly<Dim>(const Communicator&, const std::vector<TileKey>&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

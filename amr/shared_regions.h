// Labelled regions that reach across ranks. Each rank joins its own cells to their neighbours, its
// remote ones included, and the ranks then compare the labels of the cells that they both hold.
#pragma once

#include "amr/labels.h"
#include "amr/tree.h"

namespace velia::VELIA_BACKEND {

/// Puts the cells of some tiles in no region.
void clear_labels(Queue& queue, Tiles tiles, Labels labels);

/// Between starting the labels of the own cells and joining them. `reach` is that of the joins.
template <int Dim>
void start_remote_labels(const Tree<Dim>& tree, const Reach& reach, Labels labels);

class SharedRegions {
 public:
  /// After all joins. A region then has one root on each rank that holds any of it.
  template <int Dim>
  void unite(const Tree<Dim>& tree, const Reach& reach, Labels labels);

  /// Those of the regions that other ranks hold too, in their order.
  [[nodiscard]] const std::vector<int>& roots() const { return roots_; }

  /// Given a record for each of those, calls `merge(result, record)` with those of the other ranks.
  template <class Record, class Merge>
  void merge(const Communicator& ranks, std::vector<Record>& records, const Merge& merge) const {
    const std::vector<Record> all = ranks.joined(records);
    for (const auto& [own, other] : partners_) merge(records[own], all[other]);
  }

 private:
  std::vector<int> roots_;
  /// A place among those, and one among the roots of all ranks that is of the same region.
  std::vector<std::pair<int, int>> partners_;
};

/// The work space of labels that have sums. Those are whole numbers of 64 bits.
template <class Sums>
class LabelStorage {
 public:
  explicit LabelStorage(Queue& queue) : links_(queue), roots_(queue), sums_(queue) {}

  /// For regions in the real tiles from `first` on.
  template <int Dim>
  void resize(const Tree<Dim>& tree, int first) {
    const int count = tree.real_size() - first;
    first_ = first;
    links_.resize(static_cast<std::size_t>(tree.real_size()) * kTileCells);
    roots_.resize(count);
    sums_.resize(static_cast<std::size_t>(count) * kRegionsInTile);
  }

  [[nodiscard]] SummedLabels<Sums> view() const {
    return {{links_.data()},
            first_,
            first_ + static_cast<int>(roots_.size()),
            roots_.data(),
            sums_.data()};
  }

  SharedRegions shared;
  /// Of those regions, when they were last added up.
  std::vector<Sums> totals;

 private:
  int first_ = 0;
  Buffer<int> links_;
  Buffer<std::uint64_t> roots_;
  Buffer<Sums> sums_;
};

}  // namespace velia::VELIA_BACKEND

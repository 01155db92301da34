// The coarse levels of a tree that is cut, as a whole tree on every rank. The multigrid goes on
// there once a level is too small to pay for its messages.
#pragma once

#include "amr/field.h"
#include "amr/tree.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
class GatheredLevels {
 public:
  explicit GatheredLevels(const Tree<Dim>& cut);

  /// Follows a change of the tree.
  void resize();

  [[nodiscard]] const Tree<Dim>& tree() const { return tree_; }

  // From the owners: all tiles, and the real ones.
  void gather_all(CellView<float> part, CellView<float> whole) const { gather(all_, part, whole); }
  void gather_real(CellView<float> part, CellView<float> whole) const {
    gather(real_, part, whole);
  }
  /// To all the real tiles of these levels that the rank holds.
  void scatter(CellView<float> whole, CellView<float> part) const;

 private:
  struct Gathering {
    explicit Gathering(Queue& queue) : own(queue), places(queue) {}
    Buffer<int> own;
    Buffer<int> places;              ///< Of all ranks' tiles, end to end, in the whole tree.
    std::vector<std::size_t> bytes;  ///< By rank.
  };

  void gather(const Gathering& gathering, CellView<float> part, CellView<float> whole) const;

  const Tree<Dim>& cut_;
  std::uint64_t version_;
  Tree<Dim> tree_;
  Gathering all_;
  Gathering real_;
  Buffer<int> held_;
  Buffer<int> places_of_held_;
};

}  // namespace velia::VELIA_BACKEND

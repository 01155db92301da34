// Cutting a tree anew among the ranks, and moving its fields there.
#pragma once

#include <optional>

#include "amr/field.h"
#include "amr/tree.h"

namespace velia::VELIA_BACKEND {

/// The largest of the ranks' costs over their mean, less one.
double imbalance_of(const std::vector<double>& costs);

/// What each leaf costs a step, in plain leaves: itself, its share of its parents, and its halos.
template <int Dim>
Buffer<float> plain_costs(const Tree<Dim>& tree);

template <int Dim>
struct Balancing {
  double imbalance;  ///< Before it.
  /// The same tiles with better cuts, if that is worth a move.
  std::optional<Tree<Dim>> tree;
};

/// `costs` is by leaf, in the order of `Tree::leaves`.
template <int Dim>
Balancing<Dim> balance(const Tree<Dim>& tree, const Buffer<float>& costs);

/// Moves fields between two cuts of one tree. All tiles go whole, so nothing has to be found anew.
template <int Dim>
class Migration {
 public:
  Migration(const Tree<Dim>& from, const Tree<Dim>& to);

  void move(CellField<double>& field) const;
  void move(FaceField<double, Dim>& field) const;

 private:
  void move(CellView<double> from, CellView<double> to) const;

  int size_;
  Buffer<int> stayed_;  ///< For each new tile: its old number, or -1 if it was another rank's.
  std::optional<Route> route_;
};

}  // namespace velia::VELIA_BACKEND

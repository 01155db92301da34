// Work space for the connected pieces of the interface.
#pragma once

#include "amr/tree.h"

namespace velia::VELIA_BACKEND {

/// A piece keeps its sums with the tile of its first cell. No more that the mesh resolves can start
/// in one tile.
inline constexpr int kPiecesInTile = 4;

template <int Dim>
struct PieceSums {
  Vec<std::int64_t, Dim> force;
  /// The force of a jump that is one component of the normal.
  Vec<Vec<std::int64_t, Dim>, Dim> response;
  Vec<int, Dim> is_open;  ///< Whether a side may take up a force along each axis.
};

template <int Dim>
struct InterfacePieces {
  explicit InterfacePieces(Queue& queue) : labels(queue), roots(queue), sums(queue) {}

  void resize(const Tree<Dim>& tree) {
    labels.resize(static_cast<std::size_t>(tree.real().count) * kTileCells);
    roots.resize(tree.finest().count);
    sums.resize(static_cast<std::size_t>(tree.finest().count) * kPiecesInTile);
  }

  Buffer<int> labels;
  Buffer<std::uint64_t> roots;  ///< Of each finest tile, a bit for each cell that starts a piece.
  Buffer<PieceSums<Dim>> sums;
};

}  // namespace velia::VELIA_BACKEND

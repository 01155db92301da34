// What a rank's remote tiles need from their owners, and owe them. Each route is made when it is
// first taken, with no word to the others.
#pragma once

#include <map>
#include <optional>

#include "amr/reach.h"
#include "amr/route.h"
#include "amr/tile_key.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
class Tree;

/// One tile, and the part that it plays on a rank that does not own it.
struct RemoteTile {
  TileKey key;
  int tile;  ///< Its number on the rank that keeps this record.
  /// A bit for each link, its own included, to a tile which that rank serves.
  std::uint32_t served;
  /// The cells that are covered by children on that rank.
  std::uint64_t covered;
  /// For each axis, the cells whose low faces are written from a tile of that rank.
  Vec<std::uint64_t, 3> high_faces;
};

template <int Dim>
class Routes {
 public:
  explicit Routes(const Tree<Dim>& tree);

  /// From the owners.
  [[nodiscard]] const Route& to_readers(const Reach& reach);
  /// The same for an array with one value for each tile.
  [[nodiscard]] const Route& by_tile();
  /// To the owners of the tiles of one level.
  [[nodiscard]] const Route& to_parents(int level);
  /// Likewise for the boundary tiles of one level, or the halos of all.
  [[nodiscard]] const Route& to_face_holders(int axis, int level);

 private:
  /// `cells_of(remote tile)` says which go.
  template <class Cells>
  Route route_of(bool is_to_owners, int tile_size, const Cells& cells_of) const;

  Queue* queue_;
  int finest_level_;
  // By rank.
  std::vector<std::vector<RemoteTile>> borrowed_;
  std::vector<std::vector<RemoteTile>> lent_;

  std::map<Reach, Route> to_readers_;
  std::optional<Route> by_tile_;
  std::map<int, Route> to_parents_;
  std::map<std::pair<int, int>, Route> to_face_holders_;
};

}  // namespace velia::VELIA_BACKEND

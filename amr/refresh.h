// Keeping up the copies of tiles that other ranks own. In a run on one device these do nothing.
//
// Kernels run on a rank's own tiles. So one that reads a field beyond its tile needs a `refresh`
// of it, some time after it was last written.
#pragma once

#include "amr/field.h"
#include "amr/tree.h"

namespace velia::VELIA_BACKEND {

namespace detail {

template <int Dim, class T>
void load_into(Cargo& cargo, const CellView<T>& field) {
  if (field.data != nullptr) cargo.add(field.data);
}

template <int Dim, class T>
void load_into(Cargo& cargo, const FaceView<T>& field) {
  for (int axis = 0; axis < Dim && field.data != nullptr; ++axis)
    cargo.add(field.component(axis).data);
}

template <int Dim, class... Views>
void carry(const Route& route, const Views&... fields) {
  Cargo cargo;
  (load_into<Dim>(cargo, fields), ...);
  if (cargo.count > 0) route.carry(cargo, cargo);
}

}  // namespace detail

/// Views that are null are passed over.
template <int Dim, class... Views>
void refresh(const Tree<Dim>& tree, const Reach& reach, const Views&... fields) {
  if (tree.is_cut()) detail::carry<Dim>(tree.routes().to_readers(reach), fields...);
}

/// For an array with one value for each tile.
template <int Dim, class T>
void refresh_by_tile(const Tree<Dim>& tree, T* values) {
  if (tree.is_cut()) detail::carry<Dim>(tree.routes().by_tile(), CellView<T>{values});
}

/// For a field whose values are negative, or else the addresses of cells within a tile's width.
template <int Dim>
void refresh_addresses(const Tree<Dim>& tree, const Reach& reach, CellView<int> field);

/// After the tiles of a level have written the cells that they cover in their parents.
template <int Dim, class... Views>
void pass_to_parents(const Tree<Dim>& tree, int level, const Views&... fields) {
  if (tree.is_cut()) detail::carry<Dim>(tree.routes().to_parents(level - 1), fields...);
}

/// After `merge_faces` on a level, which also writes the faces at the domain's high ends.
template <int Dim, class T>
void pass_faces_beyond_parents(const Tree<Dim>& tree, int level, const FaceView<T>& field) {
  for (int axis = 0; axis < Dim && tree.is_cut(); ++axis)
    detail::carry<Dim>(tree.routes().to_face_holders(axis, level - 1), field.component(axis));
}

/// After the leaves have written those of their high faces that halos hold.
template <int Dim, class T>
void pass_faces_to_halos(const Tree<Dim>& tree, const FaceView<T>& field) {
  for (int axis = 0; axis < Dim && tree.is_cut(); ++axis) {
    detail::carry<Dim>(tree.routes().to_face_holders(axis, Reach::kAllLevels),
                       field.component(axis));
  }
}

}  // namespace velia::VELIA_BACKEND

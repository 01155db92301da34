// Filling the tiles that are not leaves: parents from their children, halos from their parents,
// and boundary tiles by reflection.
//
// A halo's stencil reaches only real and boundary tiles of the level above, so one launch fills
// the halos of all levels. The order is: parents, boundary tiles, halos, boundary tiles again.
#pragma once

#include "amr/field.h"
#include "amr/tree.h"

namespace velia::VELIA_BACKEND {

/// Sets each parent cell to the mean of its children, by volume.
template <int Dim>
void restrict_cells(const Tree<Dim>& tree, CellView<double> field);

/// Sets each halo cell to the value of the coarse cell that covers it.
template <int Dim>
void inject_into_halos(const Tree<Dim>& tree, CellView<double> field);

/// Fills some boundary tiles with the mirror image of the domain.
template <int Dim>
void mirror_into(const Tree<Dim>& tree, Tiles boundaries, CellView<double> field);

/// Given a smooth field on the leaves, fills all other tiles, remote ones `kAround` the own too.
/// Halos get their parents' slopes.
template <int Dim>
void fill_cells(const Tree<Dim>& tree, CellView<double> field);

/// Sets each face of a parent to the mean of its fine faces, by area.
template <int Dim>
void restrict_faces(const Tree<Dim>& tree, FaceView<double> field);

/// Interpolates the faces of halos, except for the fine faces of seams, which belong to leaves.
template <int Dim>
void interpolate_halo_faces(const Tree<Dim>& tree, FaceView<double> field);

/// Sets the fine faces of each seam from its coarse face.
template <int Dim>
void interpolate_seams(const Tree<Dim>& tree, FaceView<double> field);

}  // namespace velia::VELIA_BACKEND

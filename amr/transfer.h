// Moving a field to the leaves of an adapted tree. The old field's parents must be up to date.
#pragma once

#include "amr/field.h"
#include "amr/prolongation.h"
#include "amr/tree.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
void transfer_cells(const Tree<Dim>& from, const Tree<Dim>& to, Prolongation prolongation,
                    CellField<double>& field);

/// Keeps the flux through every old face, and gives new cells the divergence of the cell that they
/// split. The old field's halos must be filled too.
template <int Dim>
void transfer_faces(const Tree<Dim>& from, const Tree<Dim>& to, FaceField<double, Dim>& field);

}  // namespace velia::VELIA_BACKEND

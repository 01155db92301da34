// The uncertainty of a steady answer: the sum of what the mesh, the wait and the domain may leave.
#pragma once

#include <span>

#include "cases/problems/problem.h"

namespace velia {

/// A result on one mesh.
struct MeshValue {
  double spacing;
  double value;
};

/// A bound on the error of the last of two or more values, whose spacings fall.
double mesh_error(std::span<const MeshValue> values);

/// Keeps the results of the last windows and meshes among the run's notes, and asks for finer
/// meshes until `mesh.target_error` is met. `problem` must outlive the run.
void track_errors(const Problem& problem, Simulation& simulation);

/// Notes the answer of the present mesh.
void record_mesh(Simulation& simulation, const Results& results);

/// For a run that has settled, or for results that have their error of the wait.
/// Warns if it has no coarser mesh to compare with.
void add_errors(const Problem& problem, Simulation& simulation, Results& results);

/// How many meshes a target may add beyond the case's own.
inline constexpr int kMostFurtherMeshes = 4;

}  // namespace velia

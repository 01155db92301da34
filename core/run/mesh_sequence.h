// Seeking a steady state on a sequence of meshes. Most of the way is covered on the coarse ones,
// and the change from each to the next measures the error.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "amr/layout.h"
#include "core/case/case.h"

namespace velia {

class Simulation;
struct Progress;
enum class Status;

/// What a problem adds to the search. The functions may be empty.
struct Referee {
  /// Numbers of size one that must settle too, for a shape or a wake may change on a plateau.
  std::function<std::vector<double>(Simulation&)> gauges;
  /// Called when the wait on a mesh is over. Returns whether it wants a finer one, whatever the
  /// case's.
  std::function<bool(Simulation&, Status)> concludes;
  /// Whether it has chosen the window by the time in which its own flow settles.
  bool has_fitted_window = false;
};

/// The mesh on which a run begins.
Layout first_layout(const Case& setup);

/// The mesh that follows the present one.
Layout finer_layout(const Simulation& simulation);

/// Whether the run has yet to reach the case's mesh.
bool is_coarser_than_asked(const Simulation& simulation);

/// The name for a note that the next mesh will not have.
std::string note_of_mesh(const std::string& name);

/// The number in such a note, or `otherwise` if this mesh has none yet.
double noted_on_mesh(const Progress& progress, const std::string& name, double otherwise);

/// How long the run has been on its present mesh.
double time_on_mesh(const Simulation& simulation);

/// Whether the flow on it came from a coarser one, and not from the case's start.
bool was_refined(const Simulation& simulation);

/// No start is a steady state, and its shape would ring, or even break. This is `Step::friction`,
/// which damps that and then fades.
double starting_friction(const Simulation& simulation, double dt);

}  // namespace velia

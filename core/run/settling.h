// Watching a run until it has settled, and going on from one mesh to the next.
#pragma once

#include "core/case/expression/variables.h"
#include "core/run/event.h"
#include "core/run/progress.h"

namespace velia {

/// Records `watch` or else the bubble's speed. If the case seeks a steady state, it refines the
/// mesh or ends the run once that has settled.
Event steadiness_watch(const Formula& watch, const Variables& variables);

/// `time.steady_window`, or as long as that has grown on this mesh.
double window_of(const Case& setup, const Progress& progress);

/// Whether the run has been on this mesh for all of `time.patience`.
bool has_lost_patience(const Simulation& simulation);

}  // namespace velia

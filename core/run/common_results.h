// The results that every run has.
#pragma once

#include "core/run/simulation.h"
#include "models/results.h"

namespace velia {

/// The bubble's speed, its period if it has one, and the drift in volume; and the modules' results.
Results common_results(const Simulation& simulation);

/// Their names, before a run. Some come only in some runs, as `period` does.
Words possible_common_results(const Case& setup);

}  // namespace velia

// The results that every run has.
#pragma once

#include "core/run/simulation.h"
#include "models/results.h"

namespace velia {

/// The bubble's speed, its period if it has one, and the drift in volume; and the modules' results.
Results common_results(const Simulation& simulation);

}  // namespace velia

// Giving each bubble a number that stays with it.
#pragma once

#include <map>

#include "core/run/simulation.h"

namespace velia {

/// The regions of gas by number, in the laboratory frame. A region keeps the number of the one that
/// was heading for its place at the last call, and its path runs on through periodic sides. Of two
/// that merge the nearer number survives, and a fragment gets a new one.
std::map<int, Region> track_bubbles(Simulation& simulation);

}  // namespace velia

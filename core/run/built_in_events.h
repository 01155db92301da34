// The events that a simulation adds by itself.
#pragma once

#include "core/case/case.h"
#include "core/run/event.h"

namespace velia {

/// The frame can move along an axis if both its ends are open, periodic or given a velocity.
Vec<bool, 3> followed_axes(const Case& setup);

/// Gives the frame its first velocity, and anchors it to where the gas starts.
void place_frame(Simulation& simulation);

/// Makes a frame that follows all the gas follow its largest region from now on.
void follow_largest(Simulation& simulation);

/// Keeps what the case follows in one place on the mesh (after Langewisch 2014, section 3.4).
Event moving_frame();

/// Adapts the mesh when the interface nears the edge of its band, and every few steps.
Event adaptation();

}  // namespace velia

// A flow that is nearly steady may bear longer steps than surface tension otherwise allows. Where
// it does not, capillary waves a dozen cells long begin to flutter, which shows in the step's error
// long before it does in the answer.
#pragma once

#include "core/run/event.h"
#include "core/run/progress.h"

namespace velia {

/// Stretches the steps once the flow is calm, and less each time that it flutters.
Event step_stretching();

/// The factor on the limit that surface tension sets.
double stretch_of(const Progress& progress);

}  // namespace velia

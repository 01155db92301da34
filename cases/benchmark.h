// The fixed cases that speed is measured on.
#pragma once

#include "core/case/case.h"

namespace velia {

/// The bubble at Bo = 116 and Ga = 13.95. On a `uniform` mesh it fills a box four diameters long.
Case benchmark_case(Geometry geometry, int cells_per_diameter, bool uniform);

}  // namespace velia

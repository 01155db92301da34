// What a case says of a surface tension that varies.
#pragma once

#include "core/physics/physics.h"

namespace velia {

struct TensionSettings {
  Formula formula;  ///< Empty if the tension is a number.
};

/// With the law of a surfactant. Empty if the tension does not vary.
Formula tension_formula(const Case& setup);

Physics varying_tension_physics();

}  // namespace velia

// The fields that a step starts from. All else follows from these and the tree.
#pragma once

#include <string>

#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {

/// Calls `visit(name, field)` for each. The names are part of the checkpoint format.
template <int Dim, class Visit>
void for_each_state_field(Flow<Dim>& flow, const Visit& visit) {
  visit("gas_fraction", flow.interface.fraction);
  visit("reduced_pressure", flow.pressure);
  visit("velocity", flow.velocity);
  visit("previous_velocity", flow.previous);
  for (Field& field : flow.fields) {
    if (!field.declaration.is_state) continue;
    for (Field::Part& part : field.parts) {
      visit(part.name, part.value);
      if (field.declaration.has_midway) visit(std::string(kMidway) + part.name, part.midway);
    }
  }
}

/// Once they have been set on all tiles of a new tree.
template <int Dim>
void settle_around_state(Flow<Dim>& flow) {
  resize_around_fraction(flow.interface);
  settle(flow);
}

}  // namespace velia::VELIA_BACKEND

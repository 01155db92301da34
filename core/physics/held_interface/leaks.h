// What a held interface lets pass from one cut cell to the next, besides what the velocity carries.
#pragma once

#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {

/// Sets `force` to the volume of liquid that crosses each face in unit time, in exchange for gas.
/// With it each fluid's fluxes have no divergence, and conserve what they carry.
template <int Dim>
void find_leaks(Flow<Dim>& flow, const Step& step);

}  // namespace velia::VELIA_BACKEND

#pragma once

#include "core/flow/flow.h"
#include "core/flow/workload.h"

namespace velia::VELIA_BACKEND {

/// The main kernels on a flow that has taken `step`, after a plain copy of as much memory as the
/// smoother moves. Running them spoils the flow.
template <int Dim>
std::vector<Workload> workloads_of(Flow<Dim>& flow, const Step& step);

}  // namespace velia::VELIA_BACKEND

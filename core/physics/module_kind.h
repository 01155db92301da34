// An entry in the list of modules.
#pragma once

#include "core/flow/flow.h"
#include "core/physics/physics.h"

namespace velia::VELIA_BACKEND {

struct ModuleKind {
  Physics physics;
  // Each adds the module to a flow.
  void (*join_plane)(Flow<2>&);
  void (*join_space)(Flow<3>&);

  void join(Flow<2>& flow) const { join_plane(flow); }
  void join(Flow<3>& flow) const { join_space(flow); }
};

/// For a module that is constructed from the flow.
template <template <int> class Own>
ModuleKind module_kind(const Physics& physics) {
  return {physics, [](Flow<2>& flow) { flow.modules.push_back(std::make_unique<Own<2>>(flow)); },
          [](Flow<3>& flow) { flow.modules.push_back(std::make_unique<Own<3>>(flow)); }};
}

}  // namespace velia::VELIA_BACKEND

#include "core/physics/held_interface/keys.h"

namespace velia {
namespace {

bool holds_interface(const Case& setup) {
  return setup.fluids.has_fixed_interface;
}

void add_holding_keys(Case& setup, Key& root) {
  root.table("fluids")
      .choice("interface", setup.fluids.has_fixed_interface, {"moving", "held"})
      .means("A [held](heat.md#a-held-interface) one stays where it starts.");
}

void declare_holding(const Case& setup, Declarations& declared) {
  if (holds_interface(setup)) declared.fields.push_back(kMultiplier);
}

void check_holding(const Case& setup, const Node& root) {
  if (!holds_interface(setup)) return;
  if (setup.frame.follow != Follow::none)
    fail_at(root, "fluids.interface", "a held interface leaves the frame nothing to follow");
  if (setup.solver.return_fragments)
    fail_at(root, "solver.return_fragments", "this needs a moving interface");
}

}  // namespace

Physics held_interface_physics() {
  return {"A held interface", holds_interface, add_holding_keys, declare_holding, check_holding};
}

}  // namespace velia

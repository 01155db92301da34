#include "core/run/declarations.h"

#include "core/case/case_keys.h"
#include "core/run/modules.h"

namespace velia {
namespace {

Key bind_keys(Case& setup) {
  Key root = own_keys_of(setup);
  for_each_key(root, [](Key& key) { key.owner = ""; });
  for (const Physics& physics : all_physics()) {
    if (physics.add_keys != nullptr) physics.add_keys(setup, root);
    for_each_key(root, [&](Key& key) { key.owner = key.owner.value_or(physics.title); });
  }
  root.arrange();
  return root;
}

}  // namespace

std::vector<Physics> all_physics() {
  std::vector<Physics> all;
  for (const on_cpu::ModuleKind& kind : on_cpu::module_kinds()) all.push_back(kind.physics);
  return all;
}

Key keys_of(Case& setup) {
  Case untouched;
  untouched.geometry = setup.geometry;
  Key root = bind_keys(setup);
  for_each_pair(root, bind_keys(untouched),
                [](Key& key, const Key& twin) { key.usual = twin.usual; });
  return root;
}

Key keys_of(Solid& solid, int dimensions) {
  Key keys = own_keys_of(solid, dimensions);
  for (const Physics& physics : all_physics()) {
    if (physics.add_solid_keys != nullptr) physics.add_solid_keys(solid, keys);
  }
  return keys;
}

Declarations declarations_of(const Case& setup) {
  Declarations declared;
  for (const Physics& physics : all_physics()) {
    if (physics.declare != nullptr) physics.declare(setup, declared);
  }
  return declared;
}

Variables variables_of(const Case& setup) {
  Declarations declared = declarations_of(setup);
  for (const FieldDeclaration& field : declared.fields) {
    for (const FieldDeclaration::Aspect& aspect : field.aspects()) {
      const bool is_on_surface = field.is_on_surface && aspect.part == FieldDeclaration::kWhole;
      declared.variables.push_back(
          {aspect.variable, is_on_surface ? Scope::surface : Scope::fields});
    }
  }
  return Variables(setup, declared.variables);
}

}  // namespace velia

#include "core/physics/varying_tension/keys.h"

#include <fmt/format.h>

#include "core/physics/surfactant/keys.h"

namespace velia {
namespace {

bool varies_tension(const Case& setup) {
  return !tension_formula(setup).empty();
}

void add_tension_keys(Case& setup, Key& root) {
  root.table("fluids")
      .formula("surface_tension", setup.modules.of<TensionSettings>().formula, Scope::surface)
      .after("surface_tension")
      .drives()
      .means("In place of a number: of the position, `T`, `surfactant` and the variables.");
}

void declare_tension(const Case& setup, Declarations& declared) {
  constexpr double kMemory = 1.6;
  if (varies_tension(setup)) declared.memory = std::max(declared.memory, kMemory);
}

}  // namespace

Formula tension_formula(const Case& setup) {
  const Formula& given = setup.modules.of<TensionSettings>().formula;
  if (!has_surfactant(setup) || surfactant_of(setup).elasticity == 0) return given;
  return surfactant_of(setup).tension(
      given.empty() ? fmt::format("{}", setup.fluids.surface_tension) : given);
}

Physics varying_tension_physics() {
  return {"A varying tension", varies_tension, add_tension_keys, declare_tension};
}

}  // namespace velia

#include "core/physics/phase_change/keys.h"

#include <fmt/format.h>

#include "core/case/case_keys.h"
#include "core/physics/heat/keys.h"

namespace velia {
namespace {

bool changes_phase(const Case& setup) {
  return phase_change_of(setup).vapour.latent_heat > 0;
}

void add_saturation_keys(Key& keys, Vapour& vapour) {
  keys.length = 3;
  keys.vector("antoine", vapour.antoine, kAnyNumber)
      .by_default("this or the next")
      .means("`[A, B, C]` in ln p = A - B / (C + T).")
      .then([](const Node& terms, const Node& /*table*/) { kPositive.check(terms.children[1]); });
  keys.number("saturation_temperature", vapour.saturation_temperature, kPositive)
      .printed_if(false)
      .means("At `pressure`, with Clausius and Clapeyron's law.")
      .then([&vapour](const Node& value, const Node& table) {
        if (table.find("antoine") != nullptr) value.fail("give either this or antoine");
        const double slope = vapour.latent_heat * vapour.molar_mass / kMolarGasConstant;
        vapour.antoine = {std::log(vapour.pressure) + slope / vapour.saturation_temperature, slope,
                          0};
      });
  keys.then([&vapour](const Node& table, const Node& /*root*/) {
    if (vapour.saturation().b == 0) table.fail("this needs antoine, or a saturation_temperature");
  });
}

void add_phase_change_keys(Case& setup, Key& root) {
  PhaseChangeSettings& change = setup.modules.of<PhaseChangeSettings>();
  Vapour& vapour = change.vapour;
  Key& keys = root.table("phase_change")
                  .after("heat")
                  .printed_if(changes_phase(setup))
                  .means("Evaporation and condensation, in SI.");
  keys.number("latent_heat", vapour.latent_heat, kPositive).needed().means("In J/kg.");
  keys.number("molar_mass", vapour.molar_mass, kPositive)
      .needed()
      .means("Of the vapour, in kg/mol.");
  keys.number("air_molar_mass", vapour.air_molar_mass, kPositive).means("Of the air.");
  keys.number("pressure", vapour.pressure, kPositive).means("At which the gas has its density.");
  keys.number("air_fraction", vapour.air_fraction, between(0, 1))
      .means("By moles, at which the gas has its density.")
      .then([&change](const Node& value, const Node& /*table*/) {
        change.initial_air = value.value > 0 ? fmt::format("{}", value.value) : "";
      });
  keys.number("diffusivity", vapour.diffusivity, kPositive)
      .by_default("needed with air")
      .means("At `pressure`.");
  add_saturation_keys(keys, vapour);
  keys.choice("law", vapour.law, {"kinetic", "thermodynamic", "statistical-rate"})
      .means("Of the mass flux through the interface.");
  keys.number("accommodation", vapour.accommodation, between(1e-9, 1))
      .means("That law's coefficient.");

  root.table("initial")
      .formula("air_fraction", change.initial_air, Scope::position)
      .by_default("that of `[phase_change]`")
      .means("By moles.");
  for (int side = 0; side < 2 * setup.dimensions(); ++side) {
    keys_of_side(root, side)
        .formula("air_fraction", change.air_on_sides.at(side), Scope::position)
        .after("heat_flux")
        .drives()
        .means("On an open side.");
  }
}

/// Every case with heat has these names, whether or not it has vapour or air.
void declare_phase_change(const Case& setup, Declarations& declared) {
  if (!has_heat(setup)) return;
  const FieldDeclaration no_air{kAirFraction.name, kAirFraction.variable, Place::nowhere};
  declared.fields.push_back(has_air(setup) ? kAirFraction : no_air);
  declared.variables.push_back({"gas_pressure", Scope::global, changes_phase(setup),
                                phase_change_of(setup).vapour.pressure});
  declared.variables.push_back({"evaporation", Scope::global, changes_phase(setup)});
  if (changes_phase(setup)) declared.results.emplace_back("mass_drift");
}

void check_phase_change(const Case& setup, const Node& root) {
  const PhaseChangeSettings& change = phase_change_of(setup);
  for (int side = 0; side < 2 * setup.dimensions(); ++side) {
    if (change.air_on_sides.at(side).empty()) continue;
    const std::string path = "boundary." + kSideNames[side];
    const BoundaryType type = setup.boundary.at(side).type;
    if (!has_air(setup))
      fail_at(root, path, "air needs a [phase_change] table with an air_fraction");
    if (type != BoundaryType::velocity && !is_outlet(type))
      fail_at(root, path,
              "air passes only a side of type \"velocity\", \"pressure\" or \"outflow\"");
  }
  if (changes_phase(setup) && !has_heat(setup))
    fail_at(root, "phase_change", "a case with heat needs initial.temperature");
  if (changes_phase(setup) && !setup.solids.empty())
    fail_at(root, "phase_change", "evaporation does not know of the cells that solids cut");
  if (has_air(setup) && !changes_phase(setup))
    fail_at(root, "initial.air_fraction", "air needs a [phase_change] table");
  if (has_air(setup) && change.vapour.diffusivity == 0)
    fail_at(root, "phase_change", "with air, this needs a diffusivity");
}

}  // namespace

double vapour_density(const Case& setup) {
  const Vapour& vapour = phase_change_of(setup).vapour;
  return setup.fluids.gas.density * vapour.molar_mass /
         std::lerp(vapour.molar_mass, vapour.air_molar_mass, vapour.air_fraction);
}

Physics phase_change_physics() {
  return {"Phase change", changes_phase, add_phase_change_keys, declare_phase_change,
          check_phase_change};
}

}  // namespace velia

#include "core/physics/heat/keys.h"

#include "core/case/case_keys.h"

namespace velia {
namespace {

void add_thermal_keys(Key& keys, HeatSettings::Thermal& fluid, bool is_on) {
  keys.number("conductivity", fluid.conductivity, kPositive)
      .printed_if(is_on)
      .by_default("needed")
      .means("Of heat.");
  keys.number("heat_capacity", fluid.heat_capacity, kPositive)
      .printed_if(is_on)
      .by_default("needed")
      .means("Per unit mass.");
  keys.number("expansion", fluid.expansion, kAnyNumber)
      .printed_if(is_on)
      .means("Boussinesq's coefficient.");
}

void add_heated_side_keys(Key& keys, HeatSettings::Side& side) {
  // Either replaces the other, where a short case has set that.
  keys.formula("temperature", side.temperature, Scope::position)
      .drives()
      .by_default("insulated")
      .means("What flows in has it too.")
      .then([&side](const Node& /*value*/, const Node& /*table*/) { side.heat_flux.clear(); });
  keys.formula("heat_flux", side.heat_flux, Scope::position)
      .drives()
      .by_default("insulated")
      .means("Into the domain, in place of a temperature.")
      .then([&side](const Node& /*value*/, const Node& table) {
        if (table.find("temperature") == nullptr) side.temperature.clear();
      });
  const char* wall = "A thin wall, with `temperature` on its outside.";
  keys.number("wall_thickness", side.wall_thickness, kPositive).means(wall);
  keys.number("wall_conductivity", side.wall_conductivity, kPositive).means(wall);
}

void add_heat_keys(Case& setup, Key& root) {
  const bool is_on = has_heat(setup);
  HeatSettings& heat = setup.modules.of<HeatSettings>();
  root.table("initial")
      .formula("temperature", heat.initial_temperature, Scope::position)
      .means("Turns [heat](heat.md) on. In kelvin, with phase change.");
  for (const int fluid : {kLiquid, kGas})
    add_thermal_keys(keys_of_fluid(root, fluid), heat.fluids.at(fluid), is_on);
  for (int side = 0; side < 2 * setup.dimensions(); ++side)
    add_heated_side_keys(keys_of_side(root, side), heat.sides.at(side));
  root.table("mesh")
      .number("temperature_error", heat.temperature_error, or_infinity(kPositive))
      .after("velocity_error")
      .printed_if(is_on)
      .means("Like `velocity_error`, by the range of the temperature.");
  Key& keys = root.table("heat").after("fluids").printed_if(is_on).means(
      "Buoyancy, and the Nusselt numbers.");
  keys.number("reference_temperature", heat.reference_temperature, kAnyNumber)
      .means("At which the fluids have their densities.");
  keys.number("nusselt_length", heat.nusselt_length, kPositive)
      .means("L in Nu = q L / (k_liquid (T_wall - T_0)).");
  keys.formula("nusselt_temperature", heat.nusselt_temperature, Scope::global)
      .means("T_0 in the same.");
}

void declare_heat(const Case& setup, Declarations& declared) {
  constexpr double kMemory = 1.6;
  if (!has_heat(setup)) return;
  declared.fields.push_back(kTemperature);
  for (int side = 0; side < 2 * setup.dimensions(); ++side) {
    for (const std::string& name : kSideVariables)
      declared.variables.push_back(
          {name + kSideNames[side], Scope::global, heat_of(setup).sides.at(side).passes_heat()});
  }
  for (const Solid& solid : setup.solids) {
    for (const std::string& name : kSideVariables) {
      if (heat_of(solid).passes_heat())
        declared.variables.push_back({name + solid.name, Scope::global, true});
    }
  }
  declared.memory = std::max(declared.memory, kMemory);
}

void add_heated_solid_keys(Solid& solid, Key& keys) {
  add_heated_side_keys(keys, solid.modules.of<HeatSettings::Side>());
}

void check_surface(const Case& setup, const HeatSettings::Side& side, BoundaryType type,
                   const Node& root, const std::string& path) {
  const auto refuse_if = [&](bool is_wrong, const char* cause) {
    if (is_wrong) fail_at(root, path, cause);
  };
  refuse_if(side.passes_heat() && !has_heat(setup), "a case with heat needs initial.temperature");
  refuse_if(side.passes_heat() && (type == BoundaryType::axis || type == BoundaryType::periodic),
            "an axis or a periodic side takes no heat");
  refuse_if(!side.temperature.empty() && !side.heat_flux.empty(),
            "give either a temperature or a heat_flux");
  refuse_if(side.wall_thickness > 0 && (side.temperature.empty() || side.wall_conductivity == 0),
            "a thin wall needs a wall_conductivity, and a temperature for its outside");
  refuse_if(side.wall_thickness == 0 && side.wall_conductivity > 0,
            "a thin wall needs a wall_thickness");
}

void check_heated_sides(const Case& setup, const Node& root) {
  for (int side = 0; side < 2 * setup.dimensions(); ++side) {
    check_surface(setup, heat_of(setup).sides.at(side), setup.boundary.at(side).type, root,
                  "boundary." + kSideNames[side]);
  }
  for (const Solid& solid : setup.solids) {
    check_surface(setup, heat_of(solid), solid.type, root, "solid");
    if (heat_of(solid).passes_heat() && std::ranges::count(kSideNames, solid.name) > 0)
      fail_at(root, "solid", "a solid that passes heat cannot have the name of a side");
  }
}

void check_heat(const Case& setup, const Node& root) {
  const bool is_on = has_heat(setup);
  if (is_on && setup.solver.return_fragments)
    fail_at(root, "solver.return_fragments",
            "this moves gas without its heat, so it needs a case with no temperature");
  check_heated_sides(setup, root);
  if (!is_on && root.find("heat") != nullptr)
    fail_at(root, "heat", "a case with heat needs initial.temperature");
  for (const int fluid : {kLiquid, kGas}) {
    const HeatSettings::Thermal& thermal = heat_of(setup).fluids.at(fluid);
    const char* path = fluid == kGas ? "fluids.gas" : "fluids.liquid";
    if (is_on && setup.fluids[fluid].density * thermal.heat_capacity * thermal.conductivity == 0)
      fail_at(root, path, "with heat, a fluid needs a density, a heat_capacity and a conductivity");
    if (!is_on && thermal.expansion != 0)
      fail_at(root, path, "an expansion needs initial.temperature");
  }
}

}  // namespace

Physics heat_physics() {
  return {"Heat",     has_heat, add_heat_keys,        declare_heat,
          check_heat, nullptr,  add_heated_solid_keys};
}

}  // namespace velia

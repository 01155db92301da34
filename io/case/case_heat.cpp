// The keys of heat and vapour that depend on each other.
#include <fmt/format.h>

#include "io/case/case_file.h"
#include "io/case/case_keys.h"

namespace velia {
namespace {

void check_sides(const Case& setup, const Node& root) {
  for (int side = 0; side < 2 * setup.dimensions(); ++side) {
    const Boundary& boundary = setup.boundary.at(side);
    const auto refuse_if = [&](bool is_wrong, const char* cause) {
      if (is_wrong) fail_at(root, "boundary." + kSideNames[side], cause);
    };
    const bool has_air = !boundary.air_fraction.empty();
    const bool is_no_surface =
        boundary.type == BoundaryType::axis || boundary.type == BoundaryType::periodic;
    refuse_if(boundary.passes_heat() && !setup.has_heat(),
              "a case with heat needs initial.temperature");
    refuse_if(is_no_surface && (boundary.passes_heat() || has_air),
              "an axis or a periodic side takes no heat or air");
    refuse_if(!boundary.temperature.empty() && !boundary.heat_flux.empty(),
              "give either a temperature or a heat_flux");
    refuse_if(boundary.wall_thickness > 0 &&
                  (boundary.temperature.empty() || boundary.wall_conductivity == 0),
              "a thin wall needs a wall_conductivity, and a temperature for its outside");
    refuse_if(boundary.wall_thickness == 0 && boundary.wall_conductivity > 0,
              "a thin wall needs a wall_thickness");
    refuse_if(has_air && !setup.has_air(), "air needs a [phase_change] table with an air_fraction");
    refuse_if(has_air && !is_open(boundary.type),
              "air passes only a side of type \"velocity\" or \"outflow\"");
  }
}

}  // namespace

void read_phase_change(const Node& table, Case& setup) {
  Case::PhaseChange& change = setup.phase_change;
  const auto positive = [&](const char* key, double& value, bool is_needed) {
    if (table.find(key) != nullptr || (is_needed && value == 0))
      value = table.require(key).positive();
  };
  positive("latent_heat", change.latent_heat, true);
  positive("molar_mass", change.molar_mass, true);
  positive("air_molar_mass", change.air_molar_mass, false);
  positive("pressure", change.pressure, false);
  positive("diffusivity", change.diffusivity, false);
  if (const Node* node = table.find("law"))
    change.law = static_cast<FluxLaw>(node->choice(kFluxLawNames));
  if (const Node* node = table.find("accommodation")) change.accommodation = node->between(1e-9, 1);
  if (const Node* node = table.find("air_fraction")) {
    change.air_fraction = node->between(0, 1);
    setup.initial.air_fraction =
        change.air_fraction > 0 ? fmt::format("{}", change.air_fraction) : "";
  }
  const Node* antoine = table.find("antoine");
  if (const Node* node = table.find("saturation_temperature")) {
    if (antoine != nullptr) node->fail("give either this or antoine");
    // Clausius and Clapeyron's law, through that temperature at the case's pressure.
    const double slope = change.latent_heat * change.molar_mass / kMolarGasConstant;
    change.saturation = {std::log(change.pressure) + slope / node->positive(), slope, 0};
  } else if (antoine != nullptr) {
    const std::vector<Node>& terms = antoine->list(3);
    change.saturation = {terms[0].number(), terms[1].positive(), terms[2].number()};
  }
  if (change.saturation.b == 0) table.fail("this needs antoine, or a saturation_temperature");
}

void check_heat(const Case& setup, const Node& root) {
  check_sides(setup, root);
  for (const char* table : {"heat", "phase_change"}) {
    if (!setup.has_heat() && root.find(table) != nullptr)
      fail_at(root, table, "a case with heat needs initial.temperature");
  }
  for (const auto& [name, fluid] :
       {std::pair{"fluids.liquid", setup.fluids.liquid}, {"fluids.gas", setup.fluids.gas}}) {
    if (setup.has_heat() && fluid.density * fluid.heat_capacity * fluid.conductivity == 0)
      fail_at(root, name, "with heat, a fluid needs a density, a heat_capacity and a conductivity");
    if (!setup.has_heat() && fluid.expansion != 0)
      fail_at(root, name, "an expansion needs initial.temperature");
  }
  if (setup.has_air() && !setup.changes_phase())
    fail_at(root, "initial.air_fraction", "air needs a [phase_change] table");
  if (setup.has_air() && setup.phase_change.diffusivity == 0)
    fail_at(root, "phase_change", "with air, this needs a diffusivity");
}

}  // namespace velia

#include "core/physics/species/keys.h"

#include <fmt/format.h>

#include "core/case/case_keys.h"
#include "core/case/expression/compiler.h"
#include "core/case/expression/spelling.h"

namespace velia {
namespace {

const std::array<std::string, 2> kFluidSuffixes{"_liquid", "_gas"};

bool has_species(const Case& setup) {
  return !species_of(setup).all.empty();
}

void check_species_name(const Node& value, const Node& /*table*/) {
  constexpr std::size_t kLongest = 40;
  // Checkpoints, field files and probes have arrays or columns of these names.
  static const Words kTaken{"pressure", "velocity",  "velocity_in_frame", "level", "temperature",
                            "fraction", "viscosity", "solid_fraction",    "point"};
  const std::string& name = value.text();
  if (names_in(name) != Words{name} || name.size() > kLongest)
    value.fail("this names variables: use up to 40 letters, digits and '_'");
  if (Variables(Case{}).slots().contains(name) || is_reserved_word(name) ||
      std::ranges::count(kTaken, name) > 0)
    value.fail(fmt::format("the name '{}' is built in: choose another", name));
}

void add_entry_keys(Species& species, Key& keys) {
  constexpr double kMostSolubility = 1e9;
  keys.text("name", species.name)
      .needed()
      .means(
          "Of its variables and fields: `NAME_liquid`, `NAME_gas`, and `NAME` for their mixture.")
      .then(check_species_name);
  keys.number("liquid_diffusivity", species.diffusivity[kLiquid], kNonNegative)
      .means("In that fluid.");
  keys.number("gas_diffusivity", species.diffusivity[kGas], kNonNegative).means("In that fluid.");
  keys.number("solubility", species.solubility, between(0, kMostSolubility))
      .means("The liquid's concentration over the gas's, at the interface. At 0 none crosses it.");
  const char* initial =
      "The concentration at the start, and of what enters by a side that gives none.";
  keys.formula("initial_liquid", species.initial[kLiquid], Scope::position).means(initial);
  keys.formula("initial_gas", species.initial[kGas], Scope::position).means(initial);
  keys.flag("fixed_gas", species.has_fixed_gas)
      .means("The gas keeps `initial_gas`, as a pure gas does.");
  keys.number("reaction_rate", species.reaction_rate, kNonNegative)
      .means("The share that the liquid loses in unit time.");
}

Key& add_surface_key(Key& keys, SpeciesSettings::Surface& surface) {
  return keys.formulas("species", surface.given, Scope::position)
      .drives()
      .means("Concentrations, by `NAME` for both fluids, or by `NAME_liquid` and `NAME_gas`.");
}

void add_species_keys(Case& setup, Key& root) {
  SpeciesSettings& settings = setup.modules.of<SpeciesSettings>();
  root.tables("species", settings.all, add_entry_keys)
      .means("A dilute solute, or a tracer.")
      .then([&settings](const Node& tables, const Node& /*root*/) {
        if (std::ssize(settings.all) > kMostSpecies)
          tables.fail(fmt::format("a case may have {} species", kMostSpecies));
        for (const Node& table : tables.children) {
          const Node& name = table.require("name");
          if (std::ranges::count(settings.all, name.text(), &Species::name) > 1)
            name.fail("another species has this name");
        }
      });
  for (int side = 0; side < 2 * setup.dimensions(); ++side)
    add_surface_key(keys_of_side(root, side), settings.sides.at(side));
  root.table("mesh")
      .number("species_error", settings.species_error, or_infinity(kPositive))
      .after("velocity_error")
      .printed_if(has_species(setup))
      .means("Like `velocity_error`, by the range of each concentration.");
}

void add_species_solid_keys(Solid& solid, Key& keys) {
  add_surface_key(keys, solid.modules.of<SpeciesSettings::Surface>());
}

void declare_species(const Case& setup, Declarations& declared) {
  constexpr double kForTransport = 0.45;
  constexpr double kForEach = 0.2;
  if (!has_species(setup)) return;
  declared.memory += kForTransport;
  for (const Species& species : species_of(setup).all) {
    declared.memory += kForEach;
    declared.fields.push_back(species.field());
    declared.variables.push_back({"total_" + species.name, Scope::global, true});
    declared.results.push_back("returned_" + species.name);
    if (!species.crosses()) continue;
    declared.variables.push_back({"transfer_" + species.name, Scope::global, true});
    declared.results.push_back("kl_" + species.name);
  }
}

void check_given_species(const Case& setup, const SpeciesSettings::Surface& surface,
                         BoundaryType type, const Node& root, const std::string& path) {
  if (surface.given.empty()) return;
  if (!has_species(setup)) fail_at(root, path, "this needs a [[species]] table");
  if (type == BoundaryType::axis || type == BoundaryType::periodic)
    fail_at(root, path, "an axis or a periodic side takes no concentration");
  Words known;
  for (const Species& species : species_of(setup).all) {
    for (const FieldDeclaration::Aspect& aspect : species.field().aspects())
      known.push_back(aspect.variable);
  }
  for (const auto& [name, formula] : surface.given) {
    if (std::ranges::count(known, name) == 0)
      fail_at(root, path,
              fmt::format("there is no species '{}'; {}", name, suggestion(name, known)));
  }
}

void check_one_species(const Species& species, const Node& table) {
  constexpr double kLeastSolubility = 1e-9;
  if (species.has_fixed_gas && !species.crosses())
    fail_at(table, "fixed_gas", "this needs a solubility");
  if (!species.crosses()) return;
  if (species.solubility < kLeastSolubility)
    fail_at(table, "solubility", fmt::format("give 0, or at least {:g}", kLeastSolubility));
  if (species.diffusivity[kLiquid] == 0)
    fail_at(table, "solubility", "to cross the interface, a species needs a liquid_diffusivity");
  if (species.diffusivity[kGas] == 0 && !species.has_fixed_gas) {
    fail_at(table, "solubility",
            "to cross the interface, a species needs a gas_diffusivity, or fixed_gas = true");
  }
}

void check_species(const Case& setup, const Node& root) {
  const SpeciesSettings& settings = species_of(setup);
  for (int side = 0; side < 2 * setup.dimensions(); ++side) {
    check_given_species(setup, settings.sides.at(side), setup.boundary.at(side).type, root,
                        "boundary." + kSideNames[side] + ".species");
  }
  for (const Solid& solid : setup.solids)
    check_given_species(setup, species_of(solid), solid.type, root, "solid");
  if (has_species(setup) && setup.solver.return_fragments)
    fail_at(root, "solver.return_fragments", "this would lose the species that the fragments hold");
  const Node* tables = root.find("species");
  for (std::size_t n = 0; n < settings.all.size(); ++n)
    check_one_species(settings.all[n], tables != nullptr ? tables->children.at(n) : root);
}

void rescale_species(Case& setup, const Units& units) {
  for (Species& species : setup.modules.of<SpeciesSettings>().all) {
    for (double& diffusivity : species.diffusivity) diffusivity /= units.length * units.speed;
    species.reaction_rate *= units.of(Dimension::time);
  }
}

}  // namespace

Formula SpeciesSettings::Surface::of(const Species& species, int fluid) const {
  for (const std::string& name : {species.name + kFluidSuffixes.at(fluid), species.name}) {
    if (given.contains(name)) return given.at(name);
  }
  return {};
}

bool is_given(const Case& setup, const Species& species, int fluid) {
  const auto gives = [&](const SpeciesSettings::Surface& surface) {
    const Formula formula = surface.of(species, fluid);
    return !formula.empty() && formula != "0";
  };
  return species.initial.at(fluid) != "0" || std::ranges::any_of(species_of(setup).sides, gives) ||
         std::ranges::any_of(setup.solids,
                             [&](const Solid& solid) { return gives(species_of(solid)); });
}

bool is_enclosed(const Case& setup, const Species& species) {
  const auto gives = [&](const SpeciesSettings::Surface& surface) {
    return !surface.of(species, kLiquid).empty() || !surface.of(species, kGas).empty();
  };
  return setup.is_sealed() && !setup.has_side(BoundaryType::velocity) && !species.has_fixed_gas &&
         species.reaction_rate == 0 && std::ranges::none_of(species_of(setup).sides, gives) &&
         std::ranges::none_of(setup.solids,
                              [&](const Solid& solid) { return gives(species_of(solid)); });
}

Physics species_physics() {
  return {.title = "Species",
          .is_on = has_species,
          .add_keys = add_species_keys,
          .declare = declare_species,
          .check = check_species,
          .add_solid_keys = add_species_solid_keys,
          .rescale = rescale_species};
}

}  // namespace velia

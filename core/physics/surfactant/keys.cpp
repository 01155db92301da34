#include "core/physics/surfactant/keys.h"

#include <fmt/format.h>

#include "core/physics/species/keys.h"

namespace velia {
namespace {

void add_surfactant_keys(Case& setup, Key& root) {
  SurfactantSettings& own = setup.modules.of<SurfactantSettings>();
  Key& keys = root.table("surfactant").printed_if(has_surfactant(setup));
  keys.means("What the interface carries.")
      .then([&own](const Node& /*table*/, const Node& /*root*/) {
        if (own.initial.empty()) own.initial = "0";
      });
  keys.formula("initial", own.initial, Scope::position)
      .by_default("`0`")
      .means("The amount on a unit area, G.");
  keys.choice("law", own.law, {"langmuir", "linear"})
      .means("The tension is the clean one times 1 + b ln(1 - G / G_max), or 1 - b G / G_max.");
  keys.number("saturation", own.saturation, kPositive).means("G_max.");
  keys.number("elasticity", own.elasticity, kNonNegative)
      .means("b, which is R T G_max over the clean tension.");
  keys.number("diffusivity", own.diffusivity, kNonNegative).means("Along the interface.");
  keys.text("species", own.species).means("The same matter in the liquid. It makes this soluble.");
  keys.number("adsorption", own.adsorption, kNonNegative)
      .printed_if(own.is_soluble())
      .means("k_a in the flux k_a c (G_max - G) - k_d G.");
  keys.number("desorption", own.desorption, kNonNegative)
      .printed_if(own.is_soluble())
      .means("k_d in the same.");
}

void declare_surfactant(const Case& setup, Declarations& declared) {
  constexpr double kMemory = 0.45;
  if (!has_surfactant(setup)) return;
  declared.memory += kMemory;
  declared.fields.push_back(kSurfactant);
  for (int stock = 0; stock < kStocks; ++stock) {
    if (const auto field = field_of(static_cast<Stock>(stock), surfactant_of(setup)))
      declared.fields.push_back(*field);
  }
  declared.variables.push_back({"total_surfactant", Scope::global, true});
  declared.results.emplace_back("returned_surfactant");
}

void check_solubility(const Case& setup, const Node& root) {
  const SurfactantSettings& own = surfactant_of(setup);
  const std::vector<Species>& all = species_of(setup).all;
  const auto bulk = std::ranges::find(all, own.species, &Species::name);
  const auto refuse_if = [&](bool is_wrong, const std::string& cause) {
    if (is_wrong) fail_at(root, "surfactant.species", cause);
  };
  refuse_if(bulk == all.end(), fmt::format("no [[species]] has the name '{}'", own.species));
  refuse_if(bulk->crosses(), "a surfactant stays out of the gas: give its species no solubility");
  refuse_if(bulk->diffusivity[kLiquid] == 0,
            "to reach the interface, its species needs a liquid_diffusivity");
  refuse_if(own.adsorption + own.desorption == 0, "this needs an adsorption or a desorption");
}

void check_surfactant(const Case& setup, const Node& root) {
  if (!has_surfactant(setup)) return;
  const SurfactantSettings& own = surfactant_of(setup);
  if (!setup.has_gas()) fail_at(root, "surfactant", "the case has no interface to carry it");
  if (own.is_soluble()) return check_solubility(setup, root);
  if (own.adsorption + own.desorption > 0)
    fail_at(root, "surfactant", "adsorption and desorption need a species to exchange with");
}

/// The unit of G becomes that of a concentration times the problem's length.
void rescale_surfactant(Case& setup, const Units& units) {
  if (!has_surfactant(setup)) return;
  SurfactantSettings& own = setup.modules.of<SurfactantSettings>();
  own.initial = fmt::format("({}) / {}", own.initial, units.length);
  own.saturation /= units.length;
  own.diffusivity /= units.length * units.speed;
  own.adsorption *= units.of(Dimension::time);
  own.desorption *= units.of(Dimension::time);
}

}  // namespace

Formula SurfactantSettings::tension(const Formula& clean) const {
  const Formula cover = fmt::format("min(surfactant, {}) / {}", most_amount(), saturation);
  if (law == Law::linear) return fmt::format("({}) * (1 - {} * {})", clean, elasticity, cover);
  return fmt::format("({}) * (1 + {} * log(1 - {}))", clean, elasticity, cover);
}

double SurfactantSettings::most_amount() const {
  // Nearer to saturation, Langmuir's law would be a wall that no step could resolve.
  constexpr double kFullest = 0.999;
  if (elasticity == 0) return kUnlimited;
  const double fall = (1 - kLeastTension) / elasticity;
  return saturation * (law == Law::linear ? fall : std::min(-std::expm1(-fall), kFullest));
}

std::optional<FieldDeclaration> field_of(Stock stock, const SurfactantSettings& settings) {
  constexpr const char* kNames[] = {"area", "amount", "diffused", "adsorbed"};
  if ((stock == kDiffused && settings.diffusivity == 0) ||
      (stock == kAdsorbed && !settings.is_soluble()))
    return std::nullopt;
  return FieldDeclaration{.name = std::string("surfactant_") + kNames[stock],
                          .place = Place::cut_cells,
                          .prolongation = Prolongation::constant};
}

Physics surfactant_physics() {
  return {.title = "Surfactant",
          .is_on = has_surfactant,
          .add_keys = add_surfactant_keys,
          .declare = declare_surfactant,
          .check = check_surfactant,
          .rescale = rescale_surfactant};
}

}  // namespace velia

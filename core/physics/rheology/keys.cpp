#include "core/physics/rheology/keys.h"

#include <fmt/format.h>

#include "core/case/case_keys.h"
#include "core/case/expression/spelling.h"
#include "core/case/places.h"
#include "core/physics/contact_line/keys.h"
#include "core/physics/heat/keys.h"
#include "core/physics/species/keys.h"
#include "core/physics/surfactant/keys.h"

namespace velia {
namespace {

const std::array<std::string, 2> kFluidPaths{"fluids.liquid", "fluids.gas"};

void add_rheology_keys(Case& setup, Key& root) {
  for (const int fluid : {kLiquid, kGas})
    add_law_keys(keys_of_fluid(root, fluid), setup.modules.of<RheologySettings>().fluids.at(fluid));
}

void declare_rheology(const Case& setup, Declarations& declared) {
  constexpr double kMemory = 0.15;
  if (!has_rheology(setup)) return;
  declared.memory += kMemory;
  declared.fields.insert(declared.fields.end(), {kViscosity, kShearRate});
  if (law_of(setup, kLiquid).yield_stress + law_of(setup, kGas).yield_stress > 0)
    declared.results.emplace_back("creep_share");
}

/// The formula that a field starts from, in one fluid unless the variable names the other.
Formula start_of(const Case& setup, const std::string& variable, int fluid) {
  for (const FieldDeclaration::Aspect& aspect : kTemperature.aspects()) {
    if (aspect.variable == variable) return heat_of(setup).initial_temperature;
  }
  for (const Species& species : species_of(setup).all) {
    for (const FieldDeclaration::Aspect& aspect : species.field().aspects()) {
      if (aspect.variable == variable)
        return species.initial.at(aspect.part < 0 ? fluid : aspect.part);
    }
  }
  return "0";
}

void rescale_rheology(Case& setup, const Units& units) {
  const double time = units.of(Dimension::time);
  for (RheologySettings::Law& law : setup.modules.of<RheologySettings>().fluids) {
    law.yield_stress /= units.pressure;
    law.yield_rate *= time;
    if (law.viscosity.empty()) continue;
    const Formula rate = fmt::format("{} / {}", kShearRate.variable, time);
    law.viscosity = fmt::format("({}) / {}", substituted(law.viscosity, kShearRate.variable, rate),
                                units.pressure * time);
  }
}

/// The run keeps the fluid's own number up, so one that was given moves into the formula.
void complete_rheology(Case& setup, const Variables& variables) {
  for (const int fluid : {kLiquid, kGas}) {
    RheologySettings::Law& law = setup.modules.of<RheologySettings>().fluids.at(fluid);
    double& number = (fluid == kGas ? setup.fluids.gas : setup.fluids.liquid).viscosity;
    if (!law.varies()) continue;
    if (law.viscosity.empty()) law.viscosity = fmt::format("{}", number);
    const double nominal = starting_viscosity(setup, variables, fluid)(1);
    number = law.nominal = nominal > 0 && std::isfinite(nominal) ? nominal : 1.0;
  }
}

void check_law(const Case& setup, const Variables& variables, const Node& root, int fluid) {
  const RheologySettings::Law& law = law_of(setup, fluid);
  const std::string& path = kFluidPaths.at(fluid);
  if (law.yield_rate > 0 && law.yield_stress == 0)
    fail_at(root, path + ".yield_rate", "this needs a yield_stress");
  if (!law.varies()) return;
  const Program program = compile(law.viscosity, variables, Scope::material);
  for (const std::string& variable : {kViscosity.variable, kSurfactant.variable}) {
    if (std::ranges::count(program.fields, variable) > 0)
      fail_at(root, path + ".viscosity", fmt::format("this cannot depend on '{}'", variable));
  }
  if (program.is_constant() && program.evaluate({}) <= 0) {
    fail_at(root, path + ".viscosity",
            "an expression, or a fluid with a yield stress, needs a positive viscosity");
  }
}

void check_rheology(const Case& setup, const Variables& variables, const Node& root) {
  for (const int fluid : {kLiquid, kGas}) check_law(setup, variables, root, fluid);
  if (!has_rheology(setup)) return;
  const auto follows_cox = [](const auto& wall) { return wall.molecular_length > 0; };
  if (std::ranges::any_of(setup.modules.of<ContactLineSettings>().sides, follows_cox) ||
      std::ranges::any_of(setup.solids, follows_cox)) {
    fail_at(root, "fluids",
            "Cox's law, which a molecular_length turns on, is for viscosities that are numbers");
  }
  for (const Formula& force : setup.fluids.force) {
    if (std::ranges::count(names_in(force), kViscosity.variable) > 0)
      fail_at(root, "fluids.force", "this cannot read 'mu' where the viscosity varies");
  }
}

}  // namespace

void add_law_keys(Key& keys, RheologySettings::Law& law) {
  keys.formula("viscosity", law.viscosity, Scope::material)
      .after("viscosity")
      .drives()
      .means(
          "In place of a number: of `shear_rate`, `T`, species, the position and the variables.");
  keys.number("yield_stress", law.yield_stress, kNonNegative)
      .printed_if(law.yield_stress > 0)
      .means("It adds to the viscous stress, and below it the fluid does not flow.");
  keys.number("yield_rate", law.yield_rate, kPositive)
      .by_default("lowered until it is no matter")
      .means("The shear rate below which the fluid creeps, in place of standing still.");
}

std::function<double(double)> starting_viscosity(const Case& setup, const Variables& variables,
                                                 int fluid) {
  const Program program = compile(law_of(setup, fluid).viscosity, variables, Scope::material);
  const Point<3> centre = span_of_domain(setup).centre();
  Locals locals = resized<slot::kFirstGlobal>(centre);
  int of_rate = slot::kPressure;  // One that it cannot read.
  for (int n = 0; n < std::ssize(program.fields); ++n) {
    const Formula start = start_of(setup, program.fields[n], fluid);
    locals[slot::kFirstModuleLocal + n] =
        value_at(compile(start, variables, Scope::position), variables, centre);
    if (program.fields[n] == kShearRate.variable) of_rate = slot::kFirstModuleLocal + n;
  }
  return [=, globals = variables.globals()](double rate) mutable {
    locals[of_rate] = rate;
    return program.evaluate(globals, locals);
  };
}

Physics rheology_physics() {
  return {.title = "A varying viscosity",
          .is_on = has_rheology,
          .add_keys = add_rheology_keys,
          .declare = declare_rheology,
          .check_values = check_rheology,
          .rescale = rescale_rheology,
          .complete = complete_rheology};
}

}  // namespace velia

// The models of heat transfer and evaporation. All but the last are in SI.
#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "cases/models/model.h"
#include "gpu/vec.h"
#include "models/contact_line.h"
#include "models/layer_stability.h"
#include "models/random_conduction.h"
#include "models/return_flow.h"

namespace velia {
namespace {

VolatileFluid fluid_of(const Node& inputs) {
  return hmds(inputs.require("fluid").choice(kVolatileFluidNames) == 1);
}

/// The depth of the liquid, and the height of the cell.
std::pair<double, double> depths_of(const Node& inputs) {
  const double depth = inputs.require("depth").positive();
  const double height = inputs.require("height").positive();
  if (depth >= height) inputs.require("depth").fail("the liquid must be lower than the cell");
  return {depth, height};
}

double air_fraction_of(const Node& inputs) {
  return inputs.require("air_fraction").between(1e-3, 0.9999);
}

Results contact_line(const Node& inputs) {
  const WettingFluid& fluid =
      inputs.require("fluid").choice({"ammonia", "water"}) == 0 ? kAmmonia : kWater;
  const double superheat = inputs.require("superheat").between(1e-3, 100);
  const ContactLine line =
      solve_contact_line(fluid, superheat, inputs.require("accommodation").between(1e-3, 1),
                         inputs.require("reach").between(10, 1e4));
  Results results;
  results.values = {{"peak_heat_flux", line.peak_heat_flux},
                    {"heat_flow", line.heat_flow},
                    {"adsorbed_film", line.adsorbed_film},
                    {"apparent_angle", line.angle},
                    {"beta", line.biot},
                    {"f", line.friction}};
  results.wall = line.profile;
  if (superheat > 5)
    results.warnings.emplace_back("above 5 K the linear law of evaporation gives too little");
  if (line.angle > 30)
    results.warnings.emplace_back(
        "the meniscus is too steep for lubrication theory to be accurate");
  return results;
}

/// Adds the rows of one fluid. `thickness` is negative below the interface.
void add_layer(const ReturnFlow& flow, double thickness, double gradient, double diffusivity,
               Table& profile) {
  constexpr int kRows = 48;
  for (int row = thickness < 0 ? -kRows : 1; row <= (thickness < 0 ? 0 : kRows); ++row) {
    const double place = std::abs(row) / double{kRows};
    profile.rows.push_back(
        {place * thickness, flow.velocity(place),
         gradient * square(thickness) / diffusivity * flow.flow_integral(place)});
  }
}

Results return_flow(const Node& inputs) {
  const VolatileFluid fluid = fluid_of(inputs);
  const auto [depth, height] = depths_of(inputs);
  const double air = air_fraction_of(inputs);
  const Node* given = inputs.find("gradient");
  if (given != nullptr && inputs.find("marangoni") != nullptr)
    given->fail("give either this or marangoni");
  const double gradient = given != nullptr
                              ? given->positive()
                              : inputs.require("marangoni").positive() / fluid.marangoni(depth, 1);
  const ReturnFlow liquid = liquid_return_flow(fluid, depth, gradient);
  Results results;
  results.wall.columns = {"z", "velocity", "temperature"};
  add_layer(liquid, -depth, gradient, fluid.kinematic_viscosity() / fluid.prandtl(), results.wall);
  const double return_speed = std::ranges::max(results.wall.column("velocity"));
  const Substance gas = fluid.gas(air);
  add_layer(gas_return_flow(fluid, air, height - depth, gradient, liquid.interface_velocity),
            height - depth, gradient,
            gas.conductivity / (fluid.gas_density(air) * gas.heat_capacity), results.wall);
  const double buoyant = -liquid.third_derivative / 48;
  results.values = {{"interface_speed", -liquid.interface_velocity},
                    {"thermocapillary_speed", -liquid.interface_velocity - buoyant},
                    {"buoyant_speed", buoyant},
                    {"return_speed", return_speed},
                    {"marangoni", fluid.marangoni(depth, gradient)},
                    {"gradient", gradient},
                    {"dynamic_bond", fluid.dynamic_bond(depth)},
                    {"prandtl", fluid.prandtl()}};
  const std::optional<Onset> rolls = find_onset(layer_of(fluid, depth, height, air), 0);
  if (rolls && fluid.marangoni(depth, gradient) > rolls->marangoni)
    results.warnings.emplace_back("at this Marangoni number rolls fill the layer");
  return results;
}

Results layer_stability(const Node& inputs) {
  const auto [depth, height] = depths_of(inputs);
  Layer layer = layer_of(fluid_of(inputs), depth, height, air_fraction_of(inputs));
  if (const Node* node = inputs.find("prandtl")) layer.prandtl = node->between(0.1, 1000);
  if (const Node* node = inputs.find("dynamic_bond")) layer.dynamic_bond = node->between(0, 100);
  Results results;
  // The first further roll shows when the hot end's roll decays by no more than e over a depth.
  for (const auto& [name, decay] :
       {std::pair<std::string, double>{"first_roll", 1}, {"multicell", 0}}) {
    if (const std::optional<Onset> onset = find_onset(layer, decay)) {
      results.values.push_back({"marangoni_" + name, onset->marangoni});
      results.values.push_back({"wavelength_" + name, onset->wavelength * depth});
    } else {
      results.warnings.push_back("no steady rolls were found for marangoni_" + name);
    }
  }
  results.values.push_back({"prandtl", layer.prandtl});
  results.values.push_back({"dynamic_bond", layer.dynamic_bond});
  if (layer.dynamic_bond < 0.2)
    results.warnings.emplace_back(
        "with so little buoyancy, travelling waves come before steady rolls");
  return results;
}

// Qin's eqs. 177 and 190 to 209. Flows are per unit width.
Results heat_pipe(const Node& inputs) {
  constexpr double kRoundPore = std::numbers::pi / 128;
  const VolatileFluid fluid = fluid_of(inputs);
  const double difference = inputs.require("temperature_difference").positive();
  const double length = inputs.require("length").positive();
  const double conducted = inputs.require("wedge_factor").positive() * fluid.liquid.conductivity *
                           difference / fluid.latent_heat;
  const double permeability = kRoundPore / (fluid.kinematic_viscosity() * length);
  const double best_pore = std::sqrt(conducted / (4 * permeability * fluid.surface_tension));
  const double pore = inputs.find("pore_diameter") != nullptr
                          ? inputs.require("pore_diameter").positive()
                          : best_pore;
  const double kelvin_pressure =
      fluid.liquid_density * fluid.latent_heat * difference / fluid.temperature;
  const double pumped = permeability * std::pow(pore, 3) *
                        std::min(4 * fluid.surface_tension / pore, kelvin_pressure);
  const double mass_flow = std::min(conducted, pumped);
  const double heat_flow =
      mass_flow * (fluid.latent_heat -
                   (fluid.liquid.heat_capacity - fluid.vapour.heat_capacity) * fluid.temperature);
  const double gas_depth =
      2 * pore *
      std::cbrt(fluid.vapour.viscosity / fluid.gas_density(0) / fluid.kinematic_viscosity());
  const double largest_pore =
      4 * fluid.surface_tension / (fluid.liquid_density * kStandardGravity * length);
  Results results;
  results.values = {
      {"mass_flow", mass_flow},
      {"heat_flow", heat_flow},
      {"gas_depth", gas_depth},
      {"heat_transfer_coefficient", heat_flow / (gas_depth * difference)},
      {"best_pore_diameter", best_pore},
      {"largest_pore_diameter", largest_pore},
      {"kelvin_pore_diameter", 4 * fluid.surface_tension / kelvin_pressure},
      {"least_air_fraction", fluid.tension_slope * square(difference / fluid.temperature) *
                                 fluid.latent_heat /
                                 (4 * fluid.vapour_constant() * fluid.surface_tension)}};
  if (pore > largest_pore)
    results.warnings.emplace_back("pores this wide cannot lift the liquid against gravity");
  return results;
}

Results random_conduction(const Node& inputs) {
  const RandomField field(0, 1, std::sqrt(inputs.require("variance").between(0, 10)),
                          inputs.require("correlation_length").positive(),
                          static_cast<int>(inputs.require("modes").whole(1, 12)));
  const auto solve = inputs.require("method").choice({"galerkin", "projection"}) == 0
                         ? conduction_by_galerkin
                         : conduction_by_projection;
  const auto order = static_cast<int>(inputs.require("order").whole(1, 10));
  Results results;
  results.wall = solve(field, order, static_cast<int>(inputs.require("cells").whole(2, 1000)));
  results.values = {{"mean", results.wall.column("mean").front()},
                    {"std", results.wall.column("std").front()},
                    {"variance_share", field.variance_share()}};
  if (inputs.require("variance").value > 1)
    results.warnings.emplace_back("at this variance, check the answer against a higher order");
  return results;
}

}  // namespace

std::vector<Model> heat_models() {
  const ModelInput fluid{"fluid", "hmds (Qin's table 6) or hmds-early (table 2)", "hmds"};
  const ModelInput depth{"depth", "of the liquid", fmt::format("{}", kLayerDepth)};
  const ModelInput height{"height", "of the cell", fmt::format("{}", kCellHeight)};
  const ModelInput air{"air_fraction", "by moles, in the gas",
                       fmt::format("{}", kAmbientAirFraction)};
  return {
      {"contact-line",
       "Langewisch's evaporating meniscus on a wall that it wets, in SI",
       "A superheat up to 5 K, a slender meniscus, and van der Waals forces alone",
       {{"fluid", "ammonia or water", "ammonia"},
        {"superheat", "of the wall, in K", "1"},
        {"accommodation", "the share of molecules that stick", "1"},
        {"reach", "the thickness, in adsorbed films, at which the meniscus is straight", "200"}},
       contact_line},
      {"return-flow",
       "The core of a liquid layer and its gas, heated from one end (Qin, section 3.5), in SI",
       "Far from the ends, below the onset of rolls, with enough air for a linear temperature",
       {{"marangoni", "gamma d^2 tau / (mu alpha)"},
        {"gradient", "or else tau, along the interface, in K/m"},
        fluid,
        depth,
        height,
        air},
       return_flow},
      {"layer-stability",
       "The Marangoni numbers at which that flow gets a first further roll, and rolls throughout "
       "(Qin, chapter 6)",
       "A flat interface, an air fraction over 0.1, and a dynamic Bond number over 0.2",
       {air,
        fluid,
        depth,
        height,
        {"prandtl", "in place of the fluid's"},
        {"dynamic_bond", "in place of the layer's"}},
       layer_stability},
      {"heat-pipe",
       "What one layer of round pores can carry, per unit width (Qin, section 5.3.3), in SI",
       "An estimate of scale, for nearly pure vapour. Open channels need least_air_fraction",
       {{"temperature_difference", "between the ends, in K", "10"},
        {"length", "of the pipe", fmt::format("{}", kCellLength)},
        {"pore_diameter", "by default the smallest that carries the most"},
        {"wedge_factor", "the conductance of a meniscus, by the liquid's conductivity", "3"},
        fluid},
       heat_pipe},
      {"random-conduction",
       "The mean and deviation of u(0), where -(k u')' = 5 and ln k is a Gaussian field "
       "(Langewisch, section 2.4.1)",
       "A variance up to about 1, at the default order",
       {{"method", "galerkin or projection", "galerkin"},
        {"order", "of the chaos expansion", "4"},
        {"modes", "of the Karhunen-Loeve expansion", "6"},
        {"variance", "of ln k", "0.3"},
        {"correlation_length", "of ln k", "0.3"},
        {"cells", "across the unit interval", "100"}},
       random_conduction}};
}

}  // namespace velia

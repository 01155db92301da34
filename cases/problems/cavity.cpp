// problem = "cavity": a volatile liquid under its vapour and air, in a sealed cell that is heated
// at the far end of x (Qin 2016). Gravity is along -y, and the units are SI.
#include "cases/problems/cavity.h"

#include <fmt/format.h>

#include <numbers>

#include "cases/problems/short_case.h"
#include "core/physics/heat/account.h"
#include "core/physics/phase_change/keys.h"
#include "core/physics/varying_tension/keys.h"
#include "models/least_squares.h"

namespace velia {
namespace {

/// The hydrostatic rise of the liquid at the expression `distance` from a wall. With the slope's
/// angle phi, the rise is 2 l sin(phi / 2) at l (-ln tan(phi / 4) - 2 cos(phi / 2)) from a fixed
/// place. That has no inverse in closed form, but is close to a short sum of exponentials.
Formula meniscus(double contact_angle, double capillary_length, const std::string& distance) {
  constexpr int kTerms = 6;
  constexpr int kPoints = 200;
  const double steepest = (90 - contact_angle) * std::numbers::pi / 180;
  if (steepest == 0) return "0";
  const auto place = [](double angle) {
    return -std::log(std::abs(std::tan(angle / 4))) - 2 * std::cos(angle / 2);
  };
  const auto rate = [](int term) { return std::exp2(term + 1) - 1; };
  std::vector basis(kPoints, std::vector<double>(kTerms));
  std::vector<double> rises(kPoints);
  for (int n = 0; n < kPoints; ++n) {
    const double angle = steepest * (n + 1) / kPoints;
    for (int term = 0; term < kTerms; ++term)
      basis[n][term] = std::exp(rate(term) * (place(steepest) - place(angle)));
    rises[n] = 2 * capillary_length * std::sin(angle / 2);
  }
  const std::vector<double> amplitudes = least_squares(basis, rises);
  Formula sum;
  for (int term = 0; term < kTerms; ++term)
    sum += fmt::format("{}({:.8g}) * exp(-{:.8g} * {})", term > 0 ? " + " : "", amplitudes[term],
                       rate(term) / capillary_length, distance);
  return sum;
}

void set_fluids(const Cavity& cavity, Case& setup) {
  const VolatileFluid& fluid = cavity.fluid;
  const Substance gas = fluid.gas(cavity.air_fraction);
  setup.fluids.liquid = {fluid.liquid_density, fluid.liquid.viscosity};
  setup.fluids.gas = {fluid.gas_density(cavity.air_fraction), gas.viscosity};
  setup.fluids.gravity = {0, -kStandardGravity, 0};
  setup.fluids.has_fixed_interface = true;
  setup.modules.of<TensionSettings>().formula = fmt::format(
      "{} - {} * (T - {})", fluid.surface_tension, fluid.tension_slope, fluid.temperature);
  HeatSettings& heat = setup.modules.of<HeatSettings>();
  heat.fluids[kLiquid] = {fluid.liquid.conductivity, fluid.liquid.heat_capacity, fluid.expansion};
  heat.fluids[kGas] = {gas.conductivity, gas.heat_capacity, 1 / fluid.temperature};
  heat.reference_temperature = fluid.temperature;
  heat.initial_temperature = heat.nusselt_temperature = fmt::format("{}", fluid.temperature);
  heat.nusselt_length = cavity.depth;
  heat.temperature_error = kUnlimited;
}

void set_vapour(const Cavity& cavity, PhaseChangeSettings& change) {
  const VolatileFluid& fluid = cavity.fluid;
  Vapour& vapour = change.vapour;
  vapour.latent_heat = fluid.latent_heat;
  vapour.molar_mass = fluid.vapour.molar_mass;
  vapour.pressure = fluid.pressure(cavity.air_fraction);
  vapour.antoine = {fluid.saturation.a, fluid.saturation.b, fluid.saturation.c};
  vapour.air_fraction = cavity.air_fraction;
  if (cavity.air_fraction == 0) return;
  vapour.diffusivity = fluid.diffusivity_pressure / vapour.pressure;
  change.initial_air = fmt::format("{}", cavity.air_fraction);
}

void set_walls(const Cavity& cavity, double angle, Case& setup) {
  // Quartz.
  constexpr double kWallThickness = 1.25e-3;
  constexpr double kWallConductivity = 1.4;
  const double capillary_length =
      std::sqrt(cavity.fluid.surface_tension / (cavity.fluid.liquid_density * kStandardGravity));
  setup.initial.gas = fmt::format("y - {}", cavity.depth);
  for (int side = 0; side < 2 * setup.dimensions(); ++side) {
    if (side / 2 == 1) continue;
    const std::string name(1, "xyz"[side / 2]);
    const std::string distance =
        side % 2 == 0 ? name : fmt::format("({} - {})", setup.domain.size[side / 2], name);
    setup.boundary.at(side).contact_angle = angle;
    setup.initial.gas += fmt::format(" - ({})", meniscus(angle, capillary_length, distance));
    if (side >= 2) continue;
    HeatSettings::Side& wall = setup.modules.of<HeatSettings>().sides.at(side);
    wall.temperature =
        fmt::format("{}", cavity.fluid.temperature + (side - 0.5) * cavity.temperature_difference);
    wall.wall_thickness = kWallThickness;
    wall.wall_conductivity = kWallConductivity;
  }
}

/// The vertical motion of the liquid near the hot end is the last to settle, and the first to
/// oscillate.
void watch_the_rolls(const Cavity& cavity, Case& setup) {
  constexpr int kSteps = 8;
  constexpr double kWindowsInDiffusionTime = 16;
  constexpr double kMostWindows = 250;
  CaseEvent event;
  event.timing.every_steps = kSteps;
  event.measure["roll_energy"] =
      fmt::format("x > {} ? (1 - f) * rho * v^2 / 2 : 0", setup.domain.size[0] * 2 / 3);
  setup.events.push_back(event);
  setup.time.watch = "sqrt(roll_energy)";
  const double diffusion_time =
      square(cavity.depth) * cavity.fluid.prandtl() / cavity.fluid.kinematic_viscosity();
  wait_for_steady_state(setup, diffusion_time / kWindowsInDiffusionTime, kMostWindows);
  // The mean temperature settles last, and with this the heat in and out agree within 1%.
  setup.time.steady /= 2;
}

/// The mean temperature is the slowest to settle. So the heat that the walls leave in the cell
/// counts several times, which changes no steady state.
Event hastened_warming() {
  constexpr int kSteps = 8;
  constexpr double kGain = 6;
  return {"warming", {.every_steps = kSteps}, [](Simulation& simulation) {
            const Case& setup = simulation.setup();
            const Progress& now = simulation.progress();
            const Case::Fluids& fluids = setup.fluids;
            const double capacity = fluids.liquid.density *
                                        heat_of(setup).fluids[kLiquid].heat_capacity *
                                        (setup.volume() - now.bulk.gas_volume) +
                                    fluids.gas.density * heat_of(setup).fluids[kGas].heat_capacity *
                                        now.bulk.gas_volume;
            HeatAccount& heat = *simulation.account<HeatAccount>();
            heat.warm(kGain * heat.totals().net_flow() * kSteps * now.dt / capacity);
          }};
}

}  // namespace

Problem expand_cavity(const ShortCase& input) {
  constexpr double kUsualCells = 64;
  const Node& root = input.root;
  const ShortKeys::Cell& cell = input.cavity;
  const Cavity cavity{hmds(cell.has_early_fluid), cell.temperature_difference.value_or(0),
                      cell.air_fraction.value_or(0), cell.depth, input.symmetry == Symmetry::half};
  Problem problem;
  problem.title = fmt::format("Sealed cavity, {:.4g} K, air fraction {:.4g}",
                              cavity.temperature_difference, cavity.air_fraction);
  Case& setup = problem.setup;
  setup.geometry = input.geometry;
  if (setup.geometry == Geometry::axisymmetric)
    root.require("geometry").fail("a cavity is \"planar\" or \"3d\"");
  const bool is_whole = setup.geometry == Geometry::three_d;
  problem.diameter = cell.size[1];
  if (cavity.depth >= problem.diameter)
    root.require(root.find("depth") != nullptr ? "depth" : "height")
        .fail("the liquid must be lower than the cell");
  setup.domain.size = {cell.size[0], cell.size[1], is_whole ? cell.size[2] : 0.0};
  const double depths = problem.diameter / cavity.depth * kLayerDepth / kCellHeight;
  setup.mesh.finest = problem.diameter / input.cells_for(kUsualCells * depths / (is_whole ? 2 : 1));
  constexpr double kFewestCellsInDepth = 3.5;
  problem.roughest = cavity.depth / kFewestCellsInDepth;
  // The gas diffuses a hundred times faster than the liquid, and has no thin layers.
  setup.mesh.cell_size =
      fmt::format("y < {} ? {} : {}", cavity.depth, setup.mesh.finest, 4 * setup.mesh.finest);
  setup.mesh.velocity_error = kUnlimited;
  setup.output.bubbles_every_steps = 0;
  set_fluids(cavity, setup);
  set_vapour(cavity, setup.modules.of<PhaseChangeSettings>());
  set_walls(cavity, cell.contact_angle, setup);
  if (cavity.is_half) {
    setup.domain.size[2] /= 2;
    setup.boundary[5] = {BoundaryType::slip};
  }
  watch_the_rolls(cavity, setup);
  if (input.starts_near) problem.events.push_back(hastened_warming());
  declare_cavity_results(problem);
  problem.measure = [cavity](Simulation& simulation, Results& results) {
    measure_cavity(cavity, simulation, results);
  };
  return problem;
}

}  // namespace velia

#include "cases/self_test.h"

#include "cases/problems/problem.h"
#include "core/physics/heat/account.h"

namespace velia {
namespace {

constexpr const char* kBubble = R"(
problem = "bubble"
Bo = 116
Ga = 13.95
cells_per_diameter = 32
time.max_steps = 20
solver.tolerance = 1e-6
)";

constexpr const char* kSlug = R"(
problem = "slug"
Ca = 0.2
Re = 10
bubble_volume = 0.5
cells_per_diameter = 32
mesh.sequence = 1
time.max_steps = 20
solver.tolerance = 1e-6
)";

constexpr const char* kPeriodicPlane = R"case(
geometry = "planar"
domain.size = [2, 1]
fluids.liquid = { density = 1 }
fluids.gas = { density = 0.1 }
fluids.surface_tension = 0.01
fluids.force = ["0.3 * f * sin(3 * y + t)", 0]
boundary = { x_min = "periodic", x_max = "periodic", y_min = "slip", y_max = "slip" }
initial.gas = "max(0.2^2 - (x - 1.77)^2 - (y - 0.43)^2, 0.012^2 - (x - 1.31)^2 - (y - 0.52)^2)"
initial.velocity = ["1 + 0.3 * y", 0]
mesh = { finest = 0.015625, cell_size = "y < 0.1 ? 0.04 : 1" }
time = { max_steps = 20, resolve_waves = true }
solver.tolerance = 1e-6
)case";

constexpr const char* kOpenBox = R"case(
geometry = "3d"
domain.size = [2, 1, 1]
fluids.liquid = { density = 1, viscosity = 0.02 }
fluids.gas = { density = 0.001, viscosity = 0.0002 }
fluids.surface_tension = 0.5
fluids.gravity = [-1, 0, 0]
fluids.force = [0, "0.1 * rho * z", 0]
boundary = { x_min = "outflow", x_max = { type = "velocity", velocity = ["-y * (1 - y)", 0, 0] }, y_max = "slip", z_min = "periodic", z_max = "periodic" }
initial.gas = "max(0.21^2 - (x - 0.52)^2 - (y - 0.43)^2 - (z - 0.77)^2, 0.05^2 - (x - 0.13)^2 - (y - 0.52)^2 - (z - 0.6)^2)"
mesh = { finest = 0.0625, velocity_error = 0.02, cell_size = "x > 1.7 && t > 0 ? 0.07 : 1" }
frame.follow = "largest"
time.max_steps = 17
solver.tolerance = 1e-6
)case";

constexpr const char* kCavity = R"(
problem = "cavity"
temperature_difference = 10
air_fraction = 0.5
length = 0.02
cells_per_diameter = 16
mesh.sequence = 1
time.max_steps = 12
solver.tolerance = 1e-6
)";

constexpr const char* kBoiling = R"case(
geometry = "3d"
domain.size = [2e-3, 1e-3, 1e-3]
fluids.liquid = { density = 900, viscosity = 3e-4, conductivity = 0.6, heat_capacity = 4000, expansion = 1e-3 }
fluids.gas = { density = 5, viscosity = 1e-5, conductivity = 0.03, heat_capacity = 2000 }
fluids.surface_tension = "1e-3 - 1e-5 * (T - 373)"
fluids.gravity = [-1, 0, 0]
phase_change = { latent_heat = 2e6, molar_mass = 0.018, saturation_temperature = 373, law = "statistical-rate", air_fraction = 0.1, diffusivity = 2e-5 }
boundary = { x_min = { heat_flux = 1e4, contact_angle = 60 }, y_max = { temperature = 375 } }
initial = { gas = "3.1e-4^2 - (x - 1e-4)^2 - (y - 5.2e-4)^2 - (z - 4.7e-4)^2", temperature = "374 - 500 * x" }
mesh = { finest = 6.25e-5, velocity_error = inf, temperature_error = 0.05 }
time.max_steps = 3
solver.tolerance = 1e-6
)case";

constexpr const char* kCreepingDrop = R"case(
geometry = "planar"
domain.size = [4e-3, 2e-3]
fluids.liquid = { density = 900, viscosity = 0.1, conductivity = 0.6, heat_capacity = 4000 }
fluids.gas = { density = 5, viscosity = 10, conductivity = 0.03, heat_capacity = 2000 }
fluids.force = ["1e4 * (y - 1e-3) * cos(300 * t)", 0]
phase_change = { latent_heat = 2e6, molar_mass = 0.018, saturation_temperature = 373 }
boundary = { x_min = "periodic", x_max = "periodic", y_min = "slip", y_max = "slip" }
initial = { gas = "5.1e-4^2 - (x - 2.1e-3)^2 - (y - 9.3e-4)^2", temperature = "373 + 100 * y" }
mesh = { finest = 1.25e-4, velocity_error = inf, temperature_error = inf }
time = { max_steps = 8, accuracy = 1e-3 }
solver.tolerance = 1e-6
event = [{ at = [1e-6, 1.001e-6], do = "none" }]
)case";

constexpr const char* kTap = R"case(
geometry = "3d"
domain.size = [1, 1, 1]
fluids.liquid = { density = 1, viscosity = 0.1 }
fluids.gas = { density = 0.1, viscosity = 0.01 }
fluids.surface_tension = 1
fluids.gravity = [1, 0, 0]
boundary.x_min = { type = "velocity", velocity = ["y^2 + z^2 < 0.09 ? 1 : 0", 0, 0], gas = "y^2 + z^2 - 0.09", contact_angle = 130 }
boundary.x_max = "outflow"
boundary.y_max = { slip_length = 0.02, advancing_angle = 100, receding_angle = "70 + 5 * x", molecular_length = 1e-4 }
boundary.z_max = { type = "pressure", pressure = "0.1 * x + sin(9 * t)", gas = 1 }
initial.gas = "min(x^2 + y^2 + z^2 - 0.1, (x - 0.93)^2 + (y - 0.91)^2 + (z - 0.47)^2 - 0.11)"
mesh = { finest = 0.0625, velocity_error = inf }
time.max_steps = 3
solver.tolerance = 1e-6
)case";

constexpr const char* kRollers = R"case(
geometry = "planar"
domain.size = [2, 1]
fluids.liquid = { density = 1, viscosity = 0.5 }
boundary = { x_min = { type = "velocity", velocity = ["y * (1 - y)", 0] }, x_max = "outflow" }
solid = [{ name = "roller", shape = "0.21^2 - (x - 0.52)^2 - (y - 0.43)^2", velocity = ["0.43 - y", "x - 0.52"] }, { shape = "y + 0.3 * x - 1.31" }]
mesh.finest = 0.03125
time.max_steps = 5
solver.tolerance = 1e-6
)case";

constexpr const char* kBall = R"case(
geometry = "3d"
domain.size = [1, 1, 1]
fluids.liquid = { density = 1, viscosity = 0.1 }
fluids.force = [1, 0, 0]
boundary = { x_min = "periodic", x_max = "periodic" }
solid = [{ name = "ball", shape = "0.3^2 - (x - 0.52)^2 - (y - 0.21)^2 - (z - 0.47)^2" }]
mesh = { finest = 0.0625, velocity_error = inf }
time.max_steps = 3
solver.tolerance = 1e-6
)case";

constexpr const char* kWettedRamp = R"case(
geometry = "planar"
domain.size = [1, 1]
fluids.liquid = { density = 1, viscosity = 0.1, conductivity = 0.1, heat_capacity = 1 }
fluids.gas = { density = 0.1, viscosity = 0.02, conductivity = 0.02, heat_capacity = 1 }
fluids.surface_tension = 1
solid = [{ shape = "0.41 - 0.3 * x - y", receding_angle = 50, advancing_angle = 70, molecular_length = 1e-4, slip_length = 0.05, temperature = 1 }, { shape = "y - 0.86", contact_angle = 0, heat_flux = 0.1 }]
initial = { gas = "(x - 0.48)^2 + (y - 0.27)^2 - 0.08", temperature = "0" }
mesh.finest = 0.03125
time.max_steps = 4
solver.tolerance = 1e-6
)case";

constexpr const char* kWettedBall = R"case(
geometry = "3d"
domain.size = [1, 1, 1]
fluids.liquid = { density = 1, viscosity = 0.1 }
fluids.gas = { density = 0.1, viscosity = 0.02 }
fluids.surface_tension = 1
boundary = { y_min = "slip", z_min = "slip" }
solid = [{ shape = "0.5^2 - (x + 0.02)^2 - y^2 - z^2", contact_angle = 70 }]
initial.gas = "(x - 0.53)^2 + y^2 + z^2 - 0.12"
mesh = { finest = 0.0625, velocity_error = inf }
time.max_steps = 2
solver.tolerance = 1e-6
)case";

constexpr const char* kSoapyBubble = R"case(
geometry = "3d"
domain.size = [1, 1, 1]
fluids.liquid = { density = 1, viscosity = "0.1 * (1 + soap) * (1 + shear_rate^2)^-0.2" }
fluids.gas = { density = 0.1, viscosity = 0.02 }
fluids.surface_tension = 1
fluids.gravity = [-5, 0, 0]
boundary = { y_min = "slip", z_min = "slip" }
species = [{ name = "soap", liquid_diffusivity = 0.1, initial_liquid = "1 + y" }]
surfactant = { initial = "0.2 + 0.1 * x", elasticity = 0.2, diffusivity = 0.1, species = "soap", adsorption = 1, desorption = 1 }
initial.gas = "0.08 - (x - 0.47)^2 - y^2 - z^2"
mesh = { finest = 0.0625, velocity_error = inf, species_error = inf }
time.max_steps = 3
solver.tolerance = 1e-6
)case";

constexpr const char* kPasteAroundARod = R"case(
geometry = "planar"
domain.size = [2, 1]
fluids.liquid = { density = 1, viscosity = 0.2, yield_stress = 0.1, yield_rate = 0.1 }
fluids.gas = { density = 0.1, viscosity = 0.02 }
fluids.surface_tension = 1
boundary = { x_min = { type = "velocity", velocity = ["4 * y * (1 - y)", 0], species = { oxygen = "0.1 * y" } }, x_max = "outflow" }
solid = [{ name = "rod", shape = "0.15^2 - (x - 1.32)^2 - (y - 0.43)^2", species = { oxygen = "0.7" } }]
species = [{ name = "oxygen", liquid_diffusivity = 0.1, gas_diffusivity = 1, solubility = 0.3, initial_gas = 1, reaction_rate = 2 }]
surfactant = { initial = "0.3 * y", elasticity = 0.2 }
initial.gas = "0.05 - (x - 0.61)^2 - (y - 0.52)^2"
mesh.finest = 0.03125
time.max_steps = 5
solver.tolerance = 1e-6
)case";

/// Lists of values, each of one kind.
using Measured = std::map<std::string, std::vector<double>>;

Measured outcome_of(const SelfTest& test, const Device& device) {
  Case setup = read_problem(parse_document(test.text, test.name)).setup;
  Simulation simulation(setup, device);
  simulation.run();
  Measured outcome;
  const LeafTiles leaves = simulation.leaves(0, simulation.leaf_tiles());
  for (const FieldSamples& field : leaves.fields) {
    // A temperature in kelvin would hide its changes.
    const double datum = field.name == kTemperature.name ? field.values.front() : 0.0;
    for (const double value : field.values) outcome[field.name].push_back(value - datum);
  }
  for (const FieldSamples& field : simulation.probe_fields({0.37 * setup.domain.size}))
    outcome["probed fields"].push_back(field.values.front());
  if (HeatAccount* heat = simulation.account<HeatAccount>()) {
    for (const SurfaceSample& sample : heat->surface())
      outcome["evaporation"].push_back(sample.area * sample.mass_flux);
  }
  std::vector<Sample> samples = leaves.cells;
  samples.push_back(simulation.probe({setup.domain.origin + 0.37 * setup.domain.size}).front());
  for (const Sample& sample : samples) {
    outcome["fraction"].push_back(sample.gas_fraction);
    outcome["pressure"].push_back(sample.pressure);
    for (const double component : sample.velocity.items) outcome["velocity"].push_back(component);
  }
  outcome["facets"].push_back(0);
  for (const Facet& facet : simulation.facets())
    outcome["facets"].back() += facet.count == 2
                                    ? norm(facet.vertices[1] - facet.vertices[0])
                                    : norm(cross(facet.vertices[1] - facet.vertices[0],
                                                 facet.vertices[2] - facet.vertices[0]));
  for (const Solid& solid : setup.solids)
    outcome["drag"].push_back(simulation.value("force_x_" + solid.name));
  outcome["energy"].push_back(simulation.integrate("rho * (u^2 + v^2)"));
  outcome["area"].push_back(simulation.value("interface_area"));
  for (const Region& region : simulation.regions())
    outcome["regions"].insert(outcome["regions"].end(),
                              {region.volume, region.centroid[0], region.velocity[0]});
  return outcome;
}

}  // namespace

const std::vector<SelfTest>& self_tests() {
  static const std::vector<SelfTest> kTests{{"axisymmetric bubble", kBubble},
                                            {"capillary slug", kSlug},
                                            {"periodic plane, inviscid", kPeriodicPlane},
                                            {"two bubbles in 3D", kOpenBox},
                                            {"held cavity", kCavity},
                                            {"boiling on a wall in 3D", kBoiling},
                                            {"viscous drop, floating", kCreepingDrop},
                                            {"tap, wall and open sides in 3D", kTap},
                                            {"a turning solid", kRollers},
                                            {"a solid on a wall in 3D", kBall},
                                            {"a drop on a hot ramp", kWettedRamp},
                                            {"a drop on a ball", kWettedBall},
                                            {"soap on a bubble in 3D", kSoapyBubble},
                                            {"paste around a rod", kPasteAroundARod}};
  return kTests;
}

double difference_between(const SelfTest& test, const Device& first, const Device& second) {
  const Measured reference = outcome_of(test, second);
  double worst = 0;
  for (const auto& [name, values] : outcome_of(test, first)) {
    const std::vector<double>& others = reference.at(name);
    if (values.size() != others.size()) return kUnlimited;
    double scale = 0;
    double difference = 0;
    for (std::size_t n = 0; n < values.size(); ++n) {
      if (!std::isfinite(values[n])) return kUnlimited;
      scale = std::max(scale, std::abs(others[n]));
      difference = std::max(difference, std::abs(values[n] - others[n]));
    }
    worst = std::max(worst, difference / scale);
  }
  return worst;
}

}  // namespace velia

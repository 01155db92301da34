// A general case: everything that defines a run. docs/reference.md describes each key.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <map>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include "gpu/vec.h"
#include "models/volatile_fluid.h"

namespace velia {

inline constexpr double kUnlimited = std::numeric_limits<double>::infinity();

/// The defaults of `time.accuracy`: for a transient, and on the way to a steady state.
inline constexpr double kUsualAccuracy = 0.01;
inline constexpr double kSteadyAccuracy = 0.1;

/// The text of an expression.
using Formula = std::string;
using VectorFormula = std::array<Formula, 3>;

enum class Geometry { planar, axisymmetric, three_d };
enum class BoundaryType { wall, slip, axis, velocity, outflow, periodic };
enum class ViscosityMean { arithmetic, harmonic, sharp };
enum class FluxLaw { kinetic, thermodynamic, statistical_rate };
enum class Follow { none, gas, largest, nose };

/// Whether fluid may pass through.
constexpr bool is_open(BoundaryType type) {
  return type == BoundaryType::velocity || type == BoundaryType::outflow ||
         type == BoundaryType::periodic;
}

struct Fluid {
  double density = 1;
  double viscosity = 0;
  double conductivity = 0;
  double heat_capacity = 0;  ///< Per unit mass.
  double expansion = 0;      ///< -d ln(rho) / dT
};

inline const std::vector<std::string> kSideNames{"x_min", "x_max", "y_min",
                                                 "y_max", "z_min", "z_max"};

struct Boundary {
  BoundaryType type = BoundaryType::wall;
  VectorFormula velocity{"0", "0", "0"};  ///< In the laboratory frame.
  double contact_angle = 90;              ///< In degrees, through the liquid.
  // With none of these three, nothing diffuses through the side.
  Formula temperature = {};
  Formula heat_flux = {};  ///< Into the domain.
  Formula air_fraction = {};
  /// A thin wall, with the temperature on its outside.
  double wall_thickness = 0;
  double wall_conductivity = 0;

  [[nodiscard]] bool passes_heat() const { return !temperature.empty() || !heat_flux.empty(); }
};

/// When an event runs. With both a time or step and `when`, it runs if the condition holds then.
struct Timing {
  double every = 0;
  std::int64_t every_steps = 0;
  std::vector<double> at;
  Formula when;
};

enum class Action { none, fields, interface, bubbles, picture, checkpoint, stop };

struct Probe {
  std::string name;
  std::vector<Point<3>> points;
};

struct CaseEvent {
  Timing timing;
  Action action = Action::none;
  std::map<std::string, Formula> measure;
  std::map<std::string, Formula> set;
  std::optional<Probe> probe;
};

struct Case {
  Geometry geometry = Geometry::axisymmetric;

  struct Domain {
    Point<3> size{};
    Point<3> origin{};
  } domain;

  struct Fluids {
    Fluid liquid;
    Fluid gas;
    /// With a formula, this is its largest value on the interface, which the simulation keeps up.
    double surface_tension = 0;
    Formula tension_formula;
    /// What phase change needs on the shortest waves. The simulation keeps it up too.
    double ripple_tension = 0;
    bool holds_interface = false;
    Point<3> gravity{};
    VectorFormula force{"0", "0", "0"};  ///< Per unit volume.
    ViscosityMean viscosity_mean = ViscosityMean::sharp;

    /// The surface tension that resists a move of the interface.
    [[nodiscard]] double stiffness() const {
      return holds_interface ? 0.0 : std::max(surface_tension, ripple_tension);
    }
  } fluids;

  struct Heat {
    double reference_temperature = 0;  ///< At which the fluids have their densities.
    double nusselt_length = 1;
    Formula nusselt_temperature = "0";
  } heat;

  /// In SI.
  struct PhaseChange {
    double latent_heat = 0;  ///< Zero for none.
    double molar_mass = 0;
    double air_molar_mass = kAirMolarMass;
    /// The gas has its density and diffusivity at this pressure and mole fraction of air.
    double pressure = kAtmosphere;
    double air_fraction = 0;
    double diffusivity = 0;
    Antoine saturation;
    FluxLaw law = FluxLaw::kinetic;
    double accommodation = 1;
  } phase_change;

  /// In the order of `kSideNames`.
  std::array<Boundary, 6> boundary;

  struct Initial {
    Formula gas = "-1";  ///< Gas where positive.
    VectorFormula velocity{"0", "0", "0"};
    Formula temperature;   ///< Empty in an isothermal case.
    Formula air_fraction;  ///< Empty in pure vapour.
  } initial;

  struct Mesh {
    double finest = 0;
    double coarsest = kUnlimited;
    /// As a share of the largest speed in the laboratory frame.
    double velocity_error = 0.003;
    /// As a share of the range of the temperature.
    double temperature_error = 0.003;
    Formula cell_size;
    /// A steady state is sought on this many meshes, each twice as fine as the one before.
    int sequence = 1;
    /// Further meshes follow until the speed's error is below this share of it. Zero for none.
    double target_error = 0;
  } mesh;

  struct Frame {
    Follow follow = Follow::none;
  } frame;

  struct Time {
    double end = kUnlimited;
    double steady = 0;             ///< The relative change still to come at which a run is steady.
    double steady_window = 0;      ///< The time over which results are averaged.
    double patience = kUnlimited;  ///< The longest wait on one mesh.
    Formula watch;                 ///< What must settle, if not the speed.
    /// The error that steps may leave, as a share of each field's range. Zero takes the default.
    double accuracy = 0;
    double cfl = 0.5;
    double max_dt = kUnlimited;
    bool resolve_waves = false;
    std::int64_t max_steps = std::numeric_limits<std::int64_t>::max();
  } time;

  struct Solver {
    /// The velocity that may leak from a cell, as a share of the largest speed.
    double tolerance = 1e-4;
    bool momentum_advection = true;
    bool return_fragments = false;
  } solver;

  struct Output {
    double refresh_seconds = 300;
    std::int64_t bubbles_every_steps = 100;
  } output;

  /// Starting values of the variables that events set.
  std::map<std::string, double> variables;
  std::vector<CaseEvent> events;

  [[nodiscard]] int dimensions() const { return geometry == Geometry::three_d ? 3 : 2; }

  [[nodiscard]] double volume() const {
    const double section = domain.size[0] * domain.size[1];
    if (geometry == Geometry::axisymmetric)
      return section * std::numbers::pi * (2 * domain.origin[1] + domain.size[1]);
    return geometry == Geometry::planar ? section : section * domain.size[2];
  }
  [[nodiscard]] bool has_side(BoundaryType type) const {
    return std::any_of(boundary.begin(), boundary.begin() + 2L * dimensions(),
                       [&](const Boundary& side) { return side.type == type; });
  }
  /// A run that only seeks a steady state need not follow the way there closely.
  [[nodiscard]] double accuracy() const {
    if (time.accuracy > 0) return time.accuracy;
    return time.steady > 0 ? kSteadyAccuracy : kUsualAccuracy;
  }
  /// Up to that of `mesh.finest`.
  [[nodiscard]] int meshes() const { return time.steady > 0 ? mesh.sequence : 1; }
  [[nodiscard]] bool refines() const {
    return time.steady > 0 && (mesh.sequence > 1 || mesh.target_error > 0);
  }
  /// The power of two by which a mesh of the sequence is coarser than the case's.
  [[nodiscard]] double coarsening(double spacing) const {
    constexpr double kRounding = 1e-6;
    return refines() ? std::exp2(std::ceil(std::log2(spacing / mesh.finest) - kRounding)) : 1.0;
  }
  [[nodiscard]] bool has_heat() const { return !initial.temperature.empty(); }
  [[nodiscard]] bool changes_phase() const { return phase_change.latent_heat > 0; }
  [[nodiscard]] bool has_air() const { return !initial.air_fraction.empty(); }
  [[nodiscard]] bool varies_tension() const { return !fluids.tension_formula.empty(); }
  [[nodiscard]] bool is_sealed() const { return !has_side(BoundaryType::outflow); }
  /// Of pure vapour at the gas's pressure.
  [[nodiscard]] double vapour_density() const {
    const PhaseChange& change = phase_change;
    return changes_phase()
               ? fluids.gas.density * change.molar_mass /
                     std::lerp(change.molar_mass, change.air_molar_mass, change.air_fraction)
               : 0.0;
  }
  [[nodiscard]] BoundaryType boundary_type(int axis, bool high) const {
    return boundary.at(2 * axis + (high ? 1 : 0)).type;
  }
};

}  // namespace velia

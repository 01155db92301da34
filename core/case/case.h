// A general case: everything that defines a run. case_keys.cpp gives the meaning of each part.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <map>
#include <memory>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include "core/case/settings.h"
#include "gpu/vec.h"

namespace velia {

inline constexpr double kUnlimited = std::numeric_limits<double>::infinity();

/// The defaults of `time.accuracy`: for a transient, and on the way to a steady state.
inline constexpr double kUsualAccuracy = 0.01;
inline constexpr double kSteadyAccuracy = 0.1;

/// The text of an expression.
using Formula = std::string;
using VectorFormula = std::array<Formula, 3>;

enum class Geometry { planar, axisymmetric, three_d };
enum class BoundaryType { wall, slip, axis, velocity, outflow, periodic, pressure };
enum class ViscosityMean { arithmetic, harmonic, sharp };
enum class Follow { none, gas, largest, nose, liquid };
enum class Listed { by_case, gas, liquid };

/// Whether the side sets the pressure, and leaves the flow through it free.
constexpr bool is_outlet(BoundaryType type) {
  return type == BoundaryType::outflow || type == BoundaryType::pressure;
}

/// Whether fluid may pass through.
constexpr bool is_open(BoundaryType type) {
  return type == BoundaryType::velocity || type == BoundaryType::periodic || is_outlet(type);
}

/// In degrees. Below this, columns along a wall no longer reach the interface.
inline constexpr double kLeastAngle = 15;

/// Indices of the two fluids.
inline constexpr int kLiquid = 0;
inline constexpr int kGas = 1;

struct Fluid {
  double density = 1;
  double viscosity = 0;
};

inline const std::vector<std::string> kSideNames{"x_min", "x_max", "y_min",
                                                 "y_max", "z_min", "z_max"};

struct Boundary {
  BoundaryType type = BoundaryType::wall;
  VectorFormula velocity{"0", "0", "0"};  ///< In the laboratory frame.
  double contact_angle = 90;              ///< In degrees, through the liquid.
  Formula pressure = "0";
  /// Gas enters where this is positive. If it is empty, what enters is the fluid beside the side.
  Formula gas = {};
  double slip_length = 0;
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

class ClosedSurface;

inline constexpr int kMostSolids = 8;

/// What fills a box or a tile, besides the number of a solid.
inline constexpr int kAllFluid = -1;
inline constexpr int kHasWall = -2;

struct Solid {
  std::string name;
  Formula shape;  ///< Positive in the solid. Empty for one from a file.
  std::string file;
  std::string checksum;
  double scale = 1;
  Point<3> offset{};
  bool encloses_fluid = false;
  std::shared_ptr<const ClosedSurface> surface;  ///< The file's, scaled and moved.
  BoundaryType type = BoundaryType::wall;
  VectorFormula velocity{"0", "0", "0"};  ///< In the laboratory frame.
  double slip_length = 0;
  /// In degrees, through the liquid. The other two are empty unless they are given.
  Formula contact_angle = "90";
  Formula advancing_angle;
  Formula receding_angle;
  double molecular_length = 0;
  Point<3> pivot{};
  Settings modules;

  /// A contact line stays put between these two.
  [[nodiscard]] const Formula& least_angle() const {
    return receding_angle.empty() ? contact_angle : receding_angle;
  }
  [[nodiscard]] const Formula& most_angle() const {
    return advancing_angle.empty() ? contact_angle : advancing_angle;
  }
  /// Whether a contact line may lag, and so has a place of its own.
  [[nodiscard]] bool has_feet() const {
    return least_angle() != most_angle() || molecular_length > 0;
  }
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
    /// Where it varies, this is its largest value on the interface, which a module keeps up.
    double surface_tension = 0;
    /// A tension that a module puts on the shortest waves alone, and keeps up likewise.
    double ripple_tension = 0;
    /// The most by which the tension rises as the surface stretches, A d(sigma)/dA. Likewise.
    double elasticity = 0;
    /// The flow does not carry the interface, and a module's constraint keeps each fluid to its
    /// side.
    bool has_fixed_interface = false;
    Point<3> gravity{};
    VectorFormula force{"0", "0", "0"};  ///< Per unit volume.
    ViscosityMean viscosity_mean = ViscosityMean::sharp;

    const Fluid& operator[](int fluid) const { return fluid == kGas ? gas : liquid; }

    /// The surface tension that resists a move of the interface.
    [[nodiscard]] double stiffness() const {
      return has_fixed_interface ? 0.0 : std::max({surface_tension, ripple_tension, elasticity});
    }
  } fluids;

  /// In the order of `kSideNames`.
  std::array<Boundary, 6> boundary;
  std::vector<Solid> solids;

  struct Initial {
    Formula gas = "-1";  ///< Gas where positive.
    VectorFormula velocity{"0", "0", "0"};
  } initial;

  struct Mesh {
    double finest = 0;
    double coarsest = kUnlimited;
    /// As a share of the largest speed in the laboratory frame.
    double velocity_error = 0.003;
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
    Listed bubbles_of = Listed::by_case;
  } output;

  /// Starting values of the variables that events set.
  std::map<std::string, double> variables;
  std::vector<CaseEvent> events;

  Settings modules;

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
  [[nodiscard]] bool is_sealed() const {
    return !has_side(BoundaryType::outflow) && !has_side(BoundaryType::pressure);
  }
  /// Whether anything holds the fluid back along all axes.
  [[nodiscard]] bool has_wall() const { return has_side(BoundaryType::wall) || !solids.empty(); }
  /// Whether the frame moves along an axis.
  [[nodiscard]] bool follows_along(int axis) const {
    const bool along_x_only = geometry == Geometry::axisymmetric || frame.follow == Follow::nose;
    return frame.follow != Follow::none && axis < (along_x_only ? 1 : dimensions()) &&
           is_open(boundary_type(axis, false)) && is_open(boundary_type(axis, true));
  }
  /// Whether any side says which fluid enters.
  [[nodiscard]] bool is_fed() const {
    return std::ranges::any_of(boundary, [](const Boundary& side) { return !side.gas.empty(); });
  }
  [[nodiscard]] bool has_gas() const { return initial.gas != Initial{}.gas || is_fed(); }
  [[nodiscard]] bool has_gas_and_solids() const { return !solids.empty() && has_gas(); }
  /// The fluid whose centroid, velocity and volume a run keeps track of.
  [[nodiscard]] int body_fluid() const { return frame.follow == Follow::liquid ? kLiquid : kGas; }
  [[nodiscard]] double volume_of(int fluid, double gas_volume) const {
    return fluid == kGas ? gas_volume : volume() - gas_volume;
  }
  [[nodiscard]] BoundaryType boundary_type(int axis, bool high) const {
    return boundary.at(2 * axis + (high ? 1 : 0)).type;
  }
};

}  // namespace velia

// A general case: everything that defines a run. docs/reference.md describes each key.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gpu/vec.h"

namespace velia {

inline constexpr double kUnlimited = std::numeric_limits<double>::infinity();

/// The text of an expression.
using Formula = std::string;
using VectorFormula = std::array<Formula, 3>;

enum class Geometry { planar, axisymmetric, three_d };
enum class BoundaryType { wall, slip, axis, velocity, outflow, periodic };
enum class ViscosityMean { arithmetic, harmonic };
enum class Follow { none, gas, largest, nose };

/// Whether fluid may pass through.
constexpr bool is_open(BoundaryType type) {
  return type == BoundaryType::velocity || type == BoundaryType::outflow ||
         type == BoundaryType::periodic;
}

struct Fluid {
  double density = 1;
  double viscosity = 0;
};

struct Boundary {
  BoundaryType type = BoundaryType::wall;
  VectorFormula velocity{"0", "0", "0"};  ///< In the laboratory frame.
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
    double surface_tension = 0;
    Point<3> gravity{};
    VectorFormula force{"0", "0", "0"};  ///< Per unit volume.
    ViscosityMean viscosity_mean = ViscosityMean::arithmetic;
  } fluids;

  /// x_min, x_max, y_min, y_max, z_min, z_max.
  std::array<Boundary, 6> boundary;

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
  } mesh;

  struct Frame {
    Follow follow = Follow::none;
  } frame;

  struct Time {
    double end = kUnlimited;
    double steady = 0;         ///< The relative change still to come at which a run is steady.
    double steady_window = 0;  ///< The time over which results are averaged.
    double cfl = 0.5;
    double max_dt = kUnlimited;
    bool resolve_waves = false;
    std::int64_t max_steps = std::numeric_limits<std::int64_t>::max();
  } time;

  struct Solver {
    /// The velocity that may leak from a cell, as a share of the largest speed.
    double tolerance = 1e-4;
    bool momentum_advection = true;
  } solver;

  struct Output {
    double refresh_seconds = 300;
    std::int64_t bubbles_every_steps = 100;
  } output;

  /// Starting values of the variables that events set.
  std::map<std::string, double> variables;
  std::vector<CaseEvent> events;

  [[nodiscard]] int dimensions() const { return geometry == Geometry::three_d ? 3 : 2; }

  [[nodiscard]] BoundaryType boundary_type(int axis, bool high) const {
    return boundary.at(2 * axis + (high ? 1 : 0)).type;
  }
};

}  // namespace velia

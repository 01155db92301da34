// What the host and the solver tell each other at every step.
#pragma once

#include <cstdint>

#include "core/heat/totals.h"

namespace velia {

/// Volumes of gas that crossed the sides of the domain.
struct Traffic {
  double escaped = 0;
  Point<3> wrapped{};  ///< Through periodic sides, in the direction of each axis.
};

/// Measures of the whole domain, in the mesh's frame.
struct Bulk {
  std::int64_t cells = 0;
  double gas_volume = 0;
  Traffic traffic;  ///< During the last step.
  double interface_area = 0;
  Point<3> centroid{};
  Point<3> gas_velocity{};
  double nose = 0;          ///< The largest x that the gas reaches.
  double max_speed = 0;     ///< In the laboratory frame.
  double courant_rate = 0;  ///< The largest Courant number, summed over the axes, per unit time.
  bool band_is_thin = false;
  Vec<bool, 3> gas_near_ends{};
};

/// One time step. The velocity goes from t to t + dt, and the interface to about t + dt / 2.
struct Step {
  double dt = 0;
  double interface_interval = 0;
  int first_axis = 0;
  /// dt over the last step's dt, or 0 where there was none.
  double extrapolation = 0;
  /// The share of beta = sigma dt |grad f| that the step needs: none if it is stable without.
  double damping = 0;
  /// A density per unit viscosity that acts on the increment alone.
  double added_inertia = 0;
  /// How far the viscous stress is centred in time, from 0 (backward Euler) to 1.
  double centring = 1;
  /// By how much the frame's velocity last changed.
  Point<3> frame_change{};
  /// The speed that tolerances refer to.
  double speed = 0;
  /// The density whose weight a mean pressure gradient carries along periodic axes.
  double floating_density = 0;
  /// Where the hydrostatic pressure is counted from.
  Point<3> datum{};
  /// The axes along which the interface is closed and stays in one place on the mesh.
  Vec<bool, 3> held{};
  bool gas_may_leave = false;
  bool has_gas = true;
  GasState gas;
};

/// The interpolation errors at which the mesh is refined.
struct Tolerances {
  double velocity = 0;
  double temperature = 0;
};

/// The iterations that a step's linear solves took.
struct Effort {
  int pressure = 0;
  int viscous = 0;
};

}  // namespace velia

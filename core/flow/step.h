// What the host and the solver tell each other at every step.
#pragma once

#include <cstdint>

#include "core/flow/variation.h"
#include "gpu/vec.h"

namespace velia {

/// Volumes of gas that crossed the sides of the domain.
struct Traffic {
  double escaped = 0;
  /// Through periodic sides, in the direction of each axis. It is the liquid's if the frame follows
  /// that.
  Point<3> wrapped{};
};

/// Measures of the whole domain, in the mesh's frame.
struct Bulk {
  std::int64_t cells = 0;
  double gas_volume = 0;
  double solid_volume = 0;   ///< Measured only in a case with gas.
  Traffic traffic;           ///< During the last step.
  Variation velocity;        ///< Likewise.
  double damping_power = 0;  ///< The integral of beta |grad u|^2.
  /// The kinetic energy of the shear at the interface that changes from cell to cell.
  double slip_energy = 0;
  double interface_area = 0;
  // These two are the liquid's if the frame follows that.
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
  /// The sides' velocities are those of this time. All else that is given is that of mid-step.
  double end_time = 0;
  /// The time before its start that the velocity was extrapolated across, and that modules have to
  /// make up.
  double coasted = 0;
  double interface_interval = 0;
  int first_axis = 0;
  /// From the middle of the last step to the start of this one.
  double lag = 0;
  /// How much older the previous velocity is than the present one, or 0 if it tells nothing.
  double previous_age = 0;
  /// theta: the stress is that of theta times the new velocity, and the rest of the last
  /// mid-step's.
  double implicitness = 1;
  /// The share of the extrapolated change that the first pass starts from.
  double guessed = 1;
  /// A friction per unit viscosity that slows the first pass alone.
  double relaxation = 0;
  /// The share of beta = sigma dt |grad f| that the step needs: none if it is stable without.
  double damping = 0;
  /// The pressure with which the interface resists its own motion, per unit of speed.
  double friction = 0;
  /// By how much the frame is expected to be faster at mid-step.
  Point<3> frame_lead{};
  /// The speed that the linear solves' tolerances refer to.
  double speed = 0;
  /// Whether the coupled equations are solved beyond the first pass: to this share of the
  /// velocity's range, or of the least range.
  bool converges = false;
  double tolerance = 0;
  double least_range = 0;
  /// Whether the sides' velocities may have changed since the last step.
  bool sides_vary = false;
  bool pressures_vary = false;  ///< Likewise their pressures.
  /// The density whose weight a mean pressure gradient carries along periodic axes.
  double floating_density = 0;
  /// Where the hydrostatic pressure is counted from.
  Point<3> datum{};
  bool measures_slip = false;
  bool gas_may_leave = false;
  bool has_gas = true;

  /// Turns a change over the step into a rate. A step with no past tells none.
  [[nodiscard]] double inverse_interval() const {
    return previous_age > 0 && interface_interval > 0 ? 1 / interface_interval : 0.0;
  }

  /// The velocity's extrapolated change over some time from the start, by its lead.
  [[nodiscard]] double leads_in(double time) const { return previous_age > 0 ? time / lag : 0.0; }

  /// The most that it is extrapolated by to mid-step. No resolved flow changes this much. Around a
  /// droplet, more would grow.
  [[nodiscard]] double most_midway_change() const {
    constexpr double kShareOfSpeed = 0.05;
    return kShareOfSpeed * speed;
  }

  [[nodiscard]] double second_order_implicitness() const {
    return previous_age > 0 ? (lag + dt / 2) / (lag + dt) : 1.0;
  }
};

/// What it takes to see all fields at the velocity's time.
struct Look {
  double lag = 0;  ///< Of the interface.
  Point<3> datum{};
  /// The time that was coasted, over half the last step.
  double coasted_share = 0;
};

/// What a step's solves took, and what they left.
struct Effort {
  int pressure = 0;  ///< Multigrid cycles.
  int viscous = 0;
  int passes = 0;
  /// In tolerances. Both are zero unless the step was to converge.
  double first_pass_error = 0;
  double last_pass_error = 0;
};

}  // namespace velia

// Choosing each step from the errors that were measured in those before it.
//
// Two are. What a step adds to the extrapolated state estimates the error of its length. And what
// solving its coupled equations adds to the first pass is the error of stopping there.
#pragma once

#include "core/physics/physics.h"

namespace velia {

/// What the control remembers. Checkpoints hold it.
struct ControlState {
  /// Since the last sudden change: the start, or a switch of a side or a source.
  std::int64_t calm_steps = 0;
  double disturbed_at = 0;
  double first_dt = 0;
  double wanted_dt = 0;
  /// The largest range so far of the velocity, and then of each of the modules' variations.
  std::vector<double> peaks = {0};
  /// Only every so many steps are solved to the tolerance, for as long as that changes little.
  std::int64_t check_interval = 1;
  std::int64_t next_check = 0;
  double checked_dt = 0;
  double error_rate = 0;  ///< The error of a step over its length squared, of late.
  // Means over the last steps.
  double lasting_error = 0;
  double slip_energy = 0;
  double body_energy = 0;
};

struct Progress;

class StepControl {
 public:
  /// The control changes `now.control` alone.
  StepControl(const Case& setup, double spacing, Demands demands, Progress& now);

  /// The share of its range that a field may be off by in one step.
  [[nodiscard]] double tolerance() const;

  /// The next step has no past to extrapolate from. `horizon` is the time to the next output.
  void restart(double horizon);

  /// The longest next step that is stable and accurate.
  [[nodiscard]] double longest_step() const;

  /// Sets how a step of a given length is weighted in time, and how well it is solved.
  void weigh(Step& step) const;

  /// The error of a step's length, in tolerances.
  [[nodiscard]] double error_of(const Step& step, const Bulk& bulk) const;

  /// Whether a step with that error must be taken again. The next will then be shorter.
  bool rejects(const Step& step, const Bulk& bulk, double error);

  /// After a step that failed: the next has this length, and no past.
  void retry(double dt);

  /// After a step that stands, and was no longer than `limit`.
  void accept(const Step& step, double limit, double error, const Effort& effort);

  /// Whether the shortest steps that make sense have been far off for long, in a flow that moves.
  [[nodiscard]] bool misses_accuracy() const;

  /// The share of the kinetic energy that has lately been in a shear at the interface, which is too
  /// thin for the mesh.
  [[nodiscard]] double unresolved_slip() const;

 private:
  [[nodiscard]] bool has_past() const;
  [[nodiscard]] double resolving() const;
  [[nodiscard]] double shortest_step() const;
  [[nodiscard]] double least_speed(double dt) const;
  /// The next step is to be solved to the tolerance.
  void distrust();
  void weigh_slip();
  void schedule_check(const Step& step, const Effort& effort);

  const Case& setup_;
  double spacing_;
  Demands demands_;
  const Progress& now_;
  ControlState& state_;
};

}  // namespace velia

// All that a run must remember besides its fields and variables.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "amr/layout.h"
#include "core/case/case.h"
#include "core/run/saved_state.h"
#include "core/run/steadiness.h"
#include "core/run/step_control.h"

namespace velia {

struct Progress {
  std::int64_t step = 0;
  double time = 0;
  double time_before = 0;     ///< At the start of the last step.
  double interface_time = 0;  ///< About half a step behind.
  double dt = 0;              ///< Of the last step that was solved for.
  double coasted = 0;         ///< The time since its end.
  double previous_age = 0;    ///< How much older the previous velocity is.
  double dt_limit = 0;        ///< The last step before it was cut to meet an event.
  double longest_dt = 0;

  Follow follow = Follow::none;
  Point<3> frame_position{};  ///< At the interface's time.
  Point<3> frame_change{};    ///< In its velocity, after the last step.
  Point<3> anchor{};          ///< Where on the mesh the frame holds what it follows.
  Point<3> datum{};           ///< Where the hydrostatic pressure is counted from.

  double first_volume = 0;
  Traffic traffic;              ///< Since the start.
  double nose_velocity = 0;     ///< On the mesh.
  Point<3> largest_velocity{};  ///< Of the largest region, if the frame follows it.
  std::int64_t adapted_at = 0;

  double cell_steps = 0;
  double pressure_iterations = 0;
  double viscous_iterations = 0;
  double passes = 0;
  std::int64_t rejected_steps = 0;

  ControlState control;
  Bulk bulk;
  History history;
  /// What events keep from one call to the next, by names of their own choice.
  NamedNumbers notes;
  std::vector<std::string> warnings;
};

/// The body's centroid on the mesh, with what has crossed a periodic side counted as beyond it.
inline Point<3> unwrapped_centroid(const Progress& progress, const Case& setup) {
  const double volume = setup.volume_of(setup.body_fluid(), progress.bulk.gas_volume);
  Point<3> centroid = progress.bulk.centroid;
  for (int axis = 0; axis < 3; ++axis) {
    centroid[axis] += setup.domain.size[axis] * progress.traffic.wrapped[axis] / volume;
  }
  return centroid;
}

}  // namespace velia

#include "core/run/long_steps.h"

#include "core/run/simulation.h"

namespace velia {
namespace {

/// The places in the note.
enum Entry { kStretch, kCeiling, kMeanError, kEntries };

void stretch_steps(Simulation& simulation) {
  constexpr double kLongest = 2.5;
  constexpr double kRetreat = 0.75;
  constexpr double kShortest = 0.5;
  // Errors of a step, as shares of the velocity's range, and the steps that they are averaged over.
  constexpr double kCalm = 1e-3;
  constexpr double kFlutter = 3e-3;
  constexpr double kViolent = 0.06;
  constexpr double kSteps = 20;
  Progress& now = simulation.progress();
  std::vector<double>& note = now.notes[note_of_mesh("long steps")];
  if (note.size() != kEntries) note = {1, kLongest, kFlutter};
  const double error = now.control.error_rate * square(now.dt) * simulation.setup().accuracy();
  const double mean = note[kMeanError] += (error - note[kMeanError]) / kSteps;
  if (note[kStretch] > 1 && mean > kFlutter) {
    note[kCeiling] = std::max(1.0, kRetreat * note[kCeiling]);
    note[kStretch] = 1;
  }
  // A flutter that a jolt has started can keep itself up at the usual limit.
  if (mean > kViolent) note[kStretch] = kShortest;
  if (mean < kViolent / 2) note[kStretch] = std::max(note[kStretch], 1.0);
  if (mean < kCalm) note[kStretch] = note[kCeiling];
}

}  // namespace

Event step_stretching() {
  return {"long steps", {.every_steps = 1}, stretch_steps};
}

double stretch_of(const Progress& progress) {
  const auto note = progress.notes.find(note_of_mesh("long steps"));
  return note == progress.notes.end() || note->second.empty() ? 1.0 : note->second[kStretch];
}

}  // namespace velia

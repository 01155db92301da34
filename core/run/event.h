// An event is a schedule and a callable. Output, adaptation and the moving frame are all events.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace velia {

class Simulation;

/// An event runs at each of the times and steps given, if `when` holds then. With `when` alone, it
/// runs each time that the condition becomes true.
struct Schedule {
  double every = 0;              ///< From time zero on. Steps are cut to land on these times.
  std::int64_t every_steps = 0;  ///< From step zero on.
  std::vector<double> at{};
  std::function<bool(Simulation&)> when{};
  bool at_end = false;  ///< Also when the run ends, unless it has just run.

  [[nodiscard]] bool is_timed() const { return every > 0 || every_steps > 0 || !at.empty(); }

  /// The first time after `time` that the schedule names, or infinity.
  [[nodiscard]] double next_time(double time) const;

  /// Whether a step that went from `before` to `time` reached one of its times or steps.
  [[nodiscard]] bool is_due(std::int64_t step, double before, double time) const;
};

struct Event {
  std::string name;
  Schedule schedule;
  std::function<void(Simulation&)> action;
};

/// Times that differ by rounding alone, such as 3 x 0.1 and 0.3, are the same time.
inline constexpr double kTimeRounding = 1e-12;

constexpr double just_after(double time) {
  return time * (1 + kTimeRounding);
}

constexpr double just_before(double time) {
  return time * (1 - kTimeRounding);
}

}  // namespace velia

// The line that shows how a run is going.
#pragma once

#include <chrono>

#include "core/run/event.h"

namespace velia {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Writes a line to standard error. A run does not end because a terminal or a pipe has gone.
void say(const std::string& line);

struct ProgressDisplay {
  std::function<void(const std::string& line, bool is_last)> show;
  /// Each line takes the place of the one before, and so they may come often.
  bool rewrites = false;
};

/// Rewrites one line on a terminal, and adds one now and then to a log.
ProgressDisplay on_standard_error();

Event progress_line(ProgressDisplay display);

/// Such as "42 s", "17 min" or "3.5 h".
std::string duration_text(double seconds);

}  // namespace velia

// The line on standard error that shows how a run is going.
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

/// Rewrites one line on a terminal, and adds one now and then to a log.
Event progress_line();

/// Such as "42 s", "17 min" or "3.5 h".
std::string duration_text(double seconds);

}  // namespace velia

// One piece of a step, which can be repeated alone to time it.
#pragma once

#include <functional>
#include <string>

namespace velia {

struct Workload {
  std::string name;
  /// The least that it must move: each value that it reads or writes, once. Zero if that varies.
  double bytes;
  /// Returns when the device has finished.
  std::function<void()> run;
};

}  // namespace velia

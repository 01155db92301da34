// The ways in which Velia fails.
#pragma once

#include <stdexcept>

namespace velia {

/// What the user asked for is malformed or impossible. The program exits with status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A run could not go on. The program exits with status 1.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The device failed, and not the flow: a shorter step or a finer mesh would not help.
class DeviceError : public RunError {
 public:
  using RunError::RunError;
};

/// The device still works, and holds the state.
class OutOfMemory : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

}  // namespace velia

// The two ways in which Velia fails.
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

}  // namespace velia

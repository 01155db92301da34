// The names that expressions may use, and the values of those that are the same everywhere.
#pragma once

#include <map>
#include <string>

#include "core/case/case.h"
#include "core/case/expression/program.h"

namespace velia {

class Variables {
 public:
  /// The built-in names, and those that the case's events measure or set.
  explicit Variables(const Case& setup);

  /// Adds a variable, or finds one added before, and returns its slot. Throws InputError if the
  /// name is not allowed.
  int declare(const std::string& name);

  /// Throws InputError if there is no such variable.
  [[nodiscard]] double value(const std::string& name) const;

  [[nodiscard]] const std::map<std::string, int>& slots() const { return slots_; }
  [[nodiscard]] const Globals& globals() const { return globals_; }

  double& operator[](int slot) { return globals_[slot]; }
  double operator[](int slot) const { return globals_[slot]; }

  [[nodiscard]] Point<3> vector(int first) const {
    return {globals_[first], globals_[first + 1], globals_[first + 2]};
  }

  void set_vector(int first, const Point<3>& vector) {
    for (int axis = 0; axis < 3; ++axis) globals_[first + axis] = vector[axis];
  }

 private:
  std::map<std::string, int> slots_;
  Globals globals_{};
  int next_slot_ = slot::kFirstNamed;
};

/// The built-in variables of heat and vapour that have a value in this case.
std::vector<std::string> heat_variables(const Case& setup);

}  // namespace velia

// The names that expressions may use, and the values of those that are the same everywhere.
#pragma once

#include <map>
#include <string>

#include "core/case/case.h"
#include "core/case/expression/program.h"

namespace velia {

/// What an expression may depend on. Each includes those before it.
enum class Scope {
  global,    ///< Time, measures and variables.
  position,  ///< x, y, z.
  mixture,   ///< f, rho, mu.
  fields,    ///< u, v, w, p, and the fields of modules.
  surface,   ///< But this has the position, and what modules know on the interface.
  material   ///< And this the position, and the fields of modules.
};

struct ModuleVariable {
  std::string name;
  /// `global`, `fields`, or `surface` for a field that has a value on the interface too.
  Scope scope = Scope::global;
  bool is_reported = false;  ///< As a column of the series, and as a result.
  double value = 0;          ///< Until a module sets it.
};

class Variables {
 public:
  /// The built-in names, those of modules, and those that the case's events measure or set.
  explicit Variables(const Case& setup, const std::vector<ModuleVariable>& of_modules = {});

  /// Adds a variable, or finds one added before, and returns its slot. Throws InputError if the
  /// name is not allowed.
  int declare(const std::string& name);

  /// Throws InputError if there is no such variable.
  [[nodiscard]] double value(const std::string& name) const;

  /// Whether an expression of that scope may read a variable.
  [[nodiscard]] bool is_within(const std::string& name, Scope scope) const;
  [[nodiscard]] const std::vector<std::string>& reported() const { return reported_; }

  /// A module's field has a negative number, and gets a slot in each program that reads it.
  [[nodiscard]] const std::map<std::string, int>& slots() const { return slots_; }
  [[nodiscard]] const Globals& globals() const { return globals_; }
  /// In the order of their numbers, from -1 down.
  [[nodiscard]] const std::vector<std::string>& fields() const { return fields_; }

  double& operator[](int slot) { return globals_[slot]; }
  double operator[](int slot) const { return globals_[slot]; }

  [[nodiscard]] Point<3> vector(int first) const {
    return {globals_[first], globals_[first + 1], globals_[first + 2]};
  }

  void set_vector(int first, const Point<3>& vector) {
    for (int axis = 0; axis < 3; ++axis) globals_[first + axis] = vector[axis];
  }

 private:
  void add(const std::vector<ModuleVariable>& of_modules);

  std::map<std::string, int> slots_;
  std::vector<std::string> fields_;
  std::vector<std::string> on_surface_;
  std::vector<std::string> reported_;
  Globals globals_{};
  int next_slot_ = slot::kFirstNamed;
};

}  // namespace velia

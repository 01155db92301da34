// The programs and global variables of one simulation, in device memory.
#pragma once

#include <map>

#include "core/case/expression/compiler.h"
#include "gpu/buffer.h"

namespace velia::VELIA_BACKEND {

class ExpressionLibrary {
 public:
  /// `variables` must outlive the library.
  ExpressionLibrary(Queue& queue, const Variables& variables);

  /// Compiles and uploads a formula the first time that it is asked for.
  Expression load(const Formula& text, Scope scope);

  /// The modules' fields that a formula reads, in the order of their slots.
  const std::vector<std::string>& fields_in(const Formula& text, Scope scope);

  /// Likewise for a formula of the place that is positive within a shape, or true there.
  Expression load_shape(const Formula& text);

  /// Copies the variables' present values to the device, without waiting for it.
  void publish();

  /// Sets the time alone.
  void publish_time(double time);

  [[nodiscard]] const Variables& variables() const { return variables_; }
  [[nodiscard]] const Globals* globals() const { return globals_.data(); }

 private:
  struct Entry {
    Buffer<Instruction> code;
    Expression expression;
    std::vector<std::string> fields;
  };

  const Variables& variables_;
  Buffer<Globals> globals_;
  std::map<std::pair<Formula, Scope>, Entry> entries_;
};

}  // namespace velia::VELIA_BACKEND

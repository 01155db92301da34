// From the text of an expression to its program, through muParser's bytecode.
#pragma once

#include <string>
#include <vector>

#include "core/case/expression/program.h"
#include "core/case/expression/variables.h"

namespace velia {

inline constexpr std::size_t kLongestFormula = 16000;

struct Program {
  std::vector<Instruction> code;
  /// The modules' fields that it reads, from the slot `kFirstModuleLocal` on.
  std::vector<std::string> fields = {};

  [[nodiscard]] bool is_constant() const;
  /// Whether it reads a variable from the first slot up to, but not with, the other.
  [[nodiscard]] bool reads(int first_slot, int end_slot) const;
  /// Whether it has an operation that leaps or kinks.
  [[nodiscard]] bool is_rough() const;

  [[nodiscard]] double evaluate(const Globals& globals, const Locals& locals = {}) const {
    return run_program(code.data(), static_cast<int>(code.size()), locals, globals);
  }
};

/// Throws InputError, with the cause, if the text is not an expression within `scope`.
Program compile(const Formula& text, const Variables& variables, Scope scope);

/// Whether a name belongs to a function or a constant.
bool is_reserved_word(const std::string& name);

}  // namespace velia

// From the text of an expression to its program, through muParser's bytecode.
#pragma once

#include <string>
#include <vector>

#include "core/case/expression/program.h"
#include "core/case/expression/variables.h"

namespace velia {

inline constexpr std::size_t kLongestFormula = 16000;

/// What an expression may depend on. Each includes those before it.
enum class Scope {
  global,    ///< Time, measures and variables.
  position,  ///< x, y, z.
  mixture,   ///< f, rho, mu.
  fields,    ///< u, v, w, p, and those of heat.
  surface    ///< But this has the position and T alone.
};

struct Program {
  std::vector<Instruction> code;

  [[nodiscard]] bool is_constant() const;

  [[nodiscard]] double evaluate(const Globals& globals, const Locals& locals = {}) const {
    return run_program(code.data(), static_cast<int>(code.size()), locals, globals);
  }
};

/// Throws InputError, with the cause, if the text is not an expression within `scope`.
Program compile(const Formula& text, const Variables& variables, Scope scope);

/// Whether a name belongs to a function or a constant.
bool is_reserved_word(const std::string& name);

}  // namespace velia

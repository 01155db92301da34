// An expression as a small stack program, which kernels and host code both run.
#pragma once

#include "gpu/vec.h"

namespace velia {

/// Where each variable is kept. Those before `kFirstGlobal` differ from place to place.
namespace slot {
inline constexpr int kPosition = 0;  // Vectors take three slots.
inline constexpr int kVelocity = 3;
inline constexpr int kPressure = 6;
inline constexpr int kFraction = 7;
inline constexpr int kDensity = 8;
inline constexpr int kViscosity = 9;
/// The modules' fields that one expression reads, in the order of `Program::fields`.
inline constexpr int kFirstModuleLocal = 10;
inline constexpr int kFirstGlobal = 16;
inline constexpr int kTime = 16;
inline constexpr int kStep = 17;
inline constexpr int kTimeStep = 18;
inline constexpr int kCells = 19;
inline constexpr int kGasVolume = 20;
inline constexpr int kInterfaceArea = 21;
inline constexpr int kMaxSpeed = 22;
inline constexpr int kCentroid = 23;
inline constexpr int kGasVelocity = 26;
inline constexpr int kFramePosition = 29;
inline constexpr int kFrameVelocity = 32;
inline constexpr int kNose = 35;
inline constexpr int kNoseVelocity = 36;
inline constexpr int kFirstModuleGlobal = 37;
inline constexpr int kFirstNamed = 271;
inline constexpr int kCount = 320;
inline constexpr int kModuleLocals = kFirstGlobal - kFirstModuleLocal;
}  // namespace slot

using Locals = Vec<double, slot::kFirstGlobal>;
using Globals = Vec<double, slot::kCount>;

enum class Operation : int {
  // No operand.
  constant,
  variable,
  // One operand.
  negate,
  square,
  sqrt,
  exp,
  log,
  log10,
  abs,
  sign,
  floor,
  ceil,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  erf,
  // Two.
  add,
  subtract,
  multiply,
  divide,
  power,
  minimum,
  maximum,
  atan2,
  modulo,
  less,
  less_equal,
  greater,
  greater_equal,
  equal,
  unequal,
  both,
  either,
  // Three.
  select
};

struct Instruction {
  Operation operation;
  int slot;
  double value;
};

inline constexpr int kStackDepth = 24;

VELIA_ANYWHERE double apply(Operation operation, double a) {
  switch (operation) {
    case Operation::negate: return -a;
    case Operation::square: return a * a;
    case Operation::sqrt: return std::sqrt(a);
    case Operation::exp: return std::exp(a);
    case Operation::log: return std::log(a);
    case Operation::log10: return std::log10(a);
    case Operation::abs: return std::abs(a);
    case Operation::sign: return a == 0 ? 0.0 : std::copysign(1.0, a);
    case Operation::floor: return std::floor(a);
    case Operation::ceil: return std::ceil(a);
    case Operation::sin: return std::sin(a);
    case Operation::cos: return std::cos(a);
    case Operation::tan: return std::tan(a);
    case Operation::asin: return std::asin(a);
    case Operation::acos: return std::acos(a);
    case Operation::atan: return std::atan(a);
    case Operation::sinh: return std::sinh(a);
    case Operation::cosh: return std::cosh(a);
    case Operation::tanh: return std::tanh(a);
    default: return std::erf(a);
  }
}

VELIA_ANYWHERE bool compare(Operation operation, double a, double b) {
  switch (operation) {
    case Operation::less: return a < b;
    case Operation::less_equal: return a <= b;
    case Operation::greater: return a > b;
    case Operation::greater_equal: return a >= b;
    case Operation::equal: return a == b;
    case Operation::unequal: return a != b;
    case Operation::both: return a != 0 && b != 0;
    default: return a != 0 || b != 0;
  }
}

VELIA_ANYWHERE double apply(Operation operation, double a, double b) {
  switch (operation) {
    case Operation::add: return a + b;
    case Operation::subtract: return a - b;
    case Operation::multiply: return a * b;
    case Operation::divide: return a / b;
    case Operation::power: return std::pow(a, b);
    case Operation::minimum: return lesser(a, b);
    case Operation::maximum: return greater(a, b);
    case Operation::atan2: return std::atan2(a, b);
    case Operation::modulo: return a - b * std::floor(a / b);
    default: return compare(operation, a, b) ? 1.0 : 0.0;
  }
}

VELIA_ANYWHERE double selected(double condition, double yes, double no) {
  return condition != 0 ? yes : no;
}

/// The stack machine, for any value that has `apply` and `selected`. `load(instruction)` gives a
/// constant or a variable.
template <class Value, class Load>
VELIA_ANYWHERE Value run_stack(const Instruction* code, int length, const Load& load) {
  Value stack[kStackDepth];
  stack[0] = {};
  int top = -1;
  for (int n = 0; n < length; ++n) {
    const Instruction& next = code[n];
    if (next.operation <= Operation::variable) {
      stack[++top] = load(next);
    } else if (next.operation < Operation::add) {
      stack[top] = apply(next.operation, stack[top]);
    } else if (next.operation < Operation::select) {
      --top;
      stack[top] = apply(next.operation, stack[top], stack[top + 1]);
    } else {
      top -= 2;
      stack[top] = selected(stack[top], stack[top + 1], stack[top + 2]);
    }
  }
  return stack[0];
}

VELIA_ANYWHERE double value_of(const Instruction& operand, const Locals& locals,
                               const Globals& globals) {
  if (operand.operation == Operation::constant) return operand.value;
  return operand.slot < slot::kFirstGlobal ? locals[operand.slot] : globals[operand.slot];
}

VELIA_ANYWHERE_COLD double run_program(const Instruction* code, int length, const Locals& locals,
                                       const Globals& globals) {
  return run_stack<double>(
      code, length, [&](const Instruction& operand) { return value_of(operand, locals, globals); });
}

/// A program in device memory, as a kernel captures it.
struct Expression {
  const Instruction* code = nullptr;  ///< Null for a constant.
  int length = 0;
  bool is_rough = false;  ///< Whether it may leap or kink from place to place.
  bool varies = false;    ///< Whether it reads the time or another global variable.
  double constant = 0;
  const Globals* globals = nullptr;

  [[nodiscard]] VELIA_ANYWHERE bool is_constant() const { return code == nullptr; }

  VELIA_ANYWHERE double operator()(const Locals& locals) const {
    return is_constant() ? constant : run_program(code, length, locals, *globals);
  }

  /// For a point of the mesh, which the expression sees in the laboratory frame.
  template <int Dim>
  [[nodiscard]] VELIA_ANYWHERE double at(const Point<Dim>& point, Locals locals = {}) const {
    if (is_constant()) return constant;
    for (int axis = 0; axis < Dim; ++axis) {
      locals[slot::kPosition + axis] = point[axis] + (*globals)[slot::kFramePosition + axis];
    }
    return (*this)(locals);
  }
};

}  // namespace velia

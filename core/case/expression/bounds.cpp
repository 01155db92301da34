#include "core/case/expression/bounds.h"

#include <numbers>

namespace velia {
namespace {

constexpr double kPi = std::numbers::pi;
constexpr Bounds kNothing{kUnlimited, -kUnlimited};
constexpr Bounds kEverything{-kUnlimited, kUnlimited};

/// What is not a number is left out.
Bounds widened(const Bounds& bounds, double value) {
  return {std::fmin(bounds.low, value), std::fmax(bounds.high, value), bounds.may_switch};
}

bool holds_zero(const Bounds& bounds) {
  return bounds.low <= 0 && bounds.high >= 0;
}

/// The first multiple of pi above the low end, less the shift, plus the shift.
double first_turn(const Bounds& angle, double shift) {
  return std::ceil((angle.low - shift) / kPi) * kPi + shift;
}

Bounds bounds_of(Operation operation, const Bounds& a) {
  using enum Operation;
  Bounds result = kNothing;
  const auto include = [&](double value) {
    if (value >= a.low && value <= a.high) result = widened(result, apply(operation, value));
  };
  // Each function is monotonic between its ends, zero, and the turns of a wave.
  for (const double value : {a.low, a.high, 0.0}) include(value);
  if (operation == sin || operation == cos) {
    const double turn = first_turn(a, operation == sin ? kPi / 2 : 0);
    for (const double value : {turn, turn + kPi}) include(value);
  }
  if (operation == tan && first_turn(a, kPi / 2) <= a.high) return kEverything;
  const bool leaps = operation == sign || operation == floor || operation == ceil;
  const bool ends = std::isnan(apply(operation, a.low)) != std::isnan(apply(operation, a.high));
  result.may_switch = (leaps && result.width() > 0) || ends;
  return result;
}

Bounds bounds_of(Operation operation, const Bounds& a, const Bounds& b) {
  using enum Operation;
  if (operation == divide && holds_zero(b)) return kEverything;
  if (operation == modulo && bounds_of(floor, bounds_of(divide, a, b)).width() > 0)
    return {std::min(b.low, 0.0), std::max(b.high, 0.0), true};
  Bounds result = kNothing;
  for (const double first : {a.low, a.high, holds_zero(a) ? 0.0 : a.low}) {
    for (const double second : {b.low, b.high})
      result = widened(result, apply(operation, first, second));
  }
  result.may_switch = operation >= less && result.width() > 0;
  return result;
}

/// What may switch in an operand may switch in the result.
Bounds inheriting(Bounds result, std::initializer_list<Bounds> operands) {
  for (const Bounds& operand : operands) result.may_switch |= operand.may_switch;
  return result;
}

}  // namespace

Bounds apply(Operation operation, const Bounds& a) {
  return inheriting(bounds_of(operation, a), {a});
}

Bounds apply(Operation operation, const Bounds& a, const Bounds& b) {
  return inheriting(bounds_of(operation, a, b), {a, b});
}

Bounds selected(const Bounds& condition, const Bounds& yes, const Bounds& no) {
  const Bounds either = condition.width() == 0 ? no : widened(widened(yes, no.low), no.high);
  return inheriting(holds_zero(condition) ? either : yes, {condition, yes, no});
}

Bounds bounds_over(const Program& program, const Globals& globals, const Locals& locals,
                   double start, double end) {
  const auto load = [&](const Instruction& operand) -> Bounds {
    if (operand.operation == Operation::variable && operand.slot == slot::kTime)
      return {start, end};
    const double value = value_of(operand, locals, globals);
    return {value, value};
  };
  return run_stack<Bounds>(program.code.data(), static_cast<int>(program.code.size()), load);
}

Bounds bounds_within(const Program& program, const Globals& globals, const Point<3>& low,
                     const Point<3>& high) {
  const auto load = [&](const Instruction& operand) -> Bounds {
    if (operand.operation == Operation::variable && operand.slot < slot::kVelocity)
      return {low[operand.slot - slot::kPosition], high[operand.slot - slot::kPosition]};
    const double value = value_of(operand, {}, globals);
    return {value, value};
  };
  return run_stack<Bounds>(program.code.data(), static_cast<int>(program.code.size()), load);
}

}  // namespace velia

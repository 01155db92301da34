// What an expression can do over a span of time or space, by interval arithmetic. Samples could
// step over a pulse, and this cannot.
#pragma once

#include "core/case/expression/compiler.h"

namespace velia {

struct Bounds {
  double low;
  double high;
  /// Whether a comparison, or another operation that leaps, may do so, or a function leave its
  /// domain.
  bool may_switch = false;

  [[nodiscard]] double width() const { return high - low; }
};

Bounds apply(Operation operation, const Bounds& a);
Bounds apply(Operation operation, const Bounds& a, const Bounds& b);
Bounds selected(const Bounds& condition, const Bounds& yes, const Bounds& no);

/// The bounds may be too wide, but by less as the span shrinks.
Bounds bounds_over(const Program& program, const Globals& globals, const Locals& locals,
                   double start, double end);

/// Likewise over a box, for an expression of the position.
Bounds bounds_within(const Program& program, const Globals& globals, const Point<3>& low,
                     const Point<3>& high);

}  // namespace velia

// Looking at a case's expressions on the host, over a side or the whole domain.
#pragma once

#include "core/case/expression/compiler.h"

namespace velia {

/// A box, which may be flat.
struct Span {
  Point<3> low;
  Point<3> size;

  [[nodiscard]] Point<3> centre() const { return low + 0.5 * size; }
};

Span span_of_domain(const Case& setup);

/// A side, moved into the domain by `inset`.
Span span_of_side(const Case& setup, int side, double inset = 0);

/// The centres of a grid of about `count` boxes.
std::vector<Point<3>> grid_over(const Span& span, int count);

double value_at(const Program& program, const Variables& variables, const Point<3>& point);

/// Where an expression changes sign, on a bundle of lines along `axis`.
std::vector<Point<3>> zeros_along(const Program& program, const Variables& variables,
                                  const Span& span, int axis);

}  // namespace velia

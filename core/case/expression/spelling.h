// Expressions as people write them, turned into the language that the parser knows.
#pragma once

#include "core/case/document.h"
#include "core/case/expression/variables.h"

namespace velia {

/// Reads Python's `**`, `and`, `or`, `np.sqrt` and `math.pi`, and a space between a function and
/// its bracket. Each character keeps its place, for messages.
Formula respelt(Formula text, const Variables& variables);

/// `a < b < c` becomes `a < b && b < c`. The text must be a well-formed expression. Throws
/// InputError for a chain that could mean several things.
Formula unchained(const Formula& text);

/// A function that is positive where `text` is. A condition such as `x < 1 && y > 0` only leaps
/// from 0 to 1, which misplaces its edge by part of a cell, so it becomes one that passes through
/// zero there. Any other expression stays as it is.
Formula as_level_set(const Formula& text, const Variables& variables);

/// The names in an expression, or in any other text.
Words names_in(const Formula& text);

/// With another expression, in brackets, in place of each use of a name.
Formula substituted(const Formula& text, const std::string& name, const Formula& replacement);

}  // namespace velia

// -(k u')' = 5 on [0, 1], with k u' = 1 at 0 and u = 1 at 1, where ln k is 1 plus a Gaussian field
// (Langewisch 2014, section 2.4.1).
#pragma once

#include "models/results.h"
#include "models/uq/random_field.h"

namespace velia {

// Each gives the columns `x`, `mean` and `std` of u, at the faces of `cells` cells.

/// Solves once for all the coefficients of the chaos expansion.
Table conduction_by_galerkin(const RandomField& field, int order, int cells);
/// Solves for one conductivity at a time, on a Smolyak grid.
Table conduction_by_projection(const RandomField& field, int order, int cells);

}  // namespace velia

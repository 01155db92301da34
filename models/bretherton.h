// The menisci at the ends of a slow, long bubble in a tube (Bretherton 1961).
#pragma once

#include "models/results.h"

namespace velia {

/// Of H''' = (H - 1) / H^3, where H is the film over its flat thickness h, and X is x over
/// h (3 Ca)^(-1/3). Far from the film each meniscus is a parabola.
struct Menisci {
  double curvature;     ///< H'' of both parabolas, which is h / R over (3 Ca)^(2/3).
  double front_vertex;  ///< The least H of a parabola.
  double rear_vertex;
  double thinnest;  ///< The least H, in the ripple at the rear.
  Table profile;    ///< `x` and `film`, from the rear to the front.
};

Menisci solve_menisci();

}  // namespace velia

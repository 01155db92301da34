// The sealed cell of problem = "cavity", and its results.
#pragma once

#include "cases/problems/problem.h"
#include "models/volatile_fluid.h"

namespace velia {

struct Cavity {
  VolatileFluid fluid;
  double temperature_difference;
  double air_fraction;
  double depth;  ///< Of the liquid, far from the walls.
  bool is_half;  ///< The domain ends at the middle of the width.
};

/// In 3D, all but the heat flow are taken in the middle plane.
void measure_cavity(const Cavity& cavity, Simulation& simulation, Results& results);

/// Their names and units.
void declare_cavity_results(Problem& problem);

}  // namespace velia

// What lies beyond the outlets: which fluids, and at what level.
//
// An outflow opens into a bath at rest. Levels are given as the potential g . x, with the part of
// gravity that the hydrostatic pressure takes up.
#pragma once

#include "core/case/places.h"

namespace velia {

struct Surroundings {
  Surroundings(const Case& setup, const Variables& variables);

  struct Outlet {
    /// Whether each fluid lies beyond some of the side. One that does not is only passing through.
    std::array<bool, 2> has{};
    double level = 0;  ///< Of the bath's surface.
    /// What enters, if the side has no `gas` and it cannot be the fluid beside it.
    Formula entering;
    /// Of its top and its bottom: where a passing fluid's surface stands once that covers it.
    std::array<double, 2> full_level{};
  };

  std::array<Outlet, 6> outlets;
  /// The level of the bath as a whole. Without a surface it is that of an outflow's middle.
  double level = 0;
  /// Whether it is a free surface, which stays put in the laboratory when the frame moves.
  bool is_free = false;
  bool has_liquid = false;  ///< Beyond an outflow.
  /// If no outflow shows the level, and it matters: a place on the starting interface.
  std::optional<Point<3>> assumed_surface;
};

/// Positive where gas lies beyond an outlet: its own `gas`, or else the starting one.
const Formula& gas_beyond(const Case& setup, int side);

/// The part of gravity that the hydrostatic pressure takes up: none along periodic axes.
Point<3> hydrostatic_gravity(const Case& setup);

}  // namespace velia

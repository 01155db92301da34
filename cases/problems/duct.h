// A long bubble in a tube, a plane channel or a square duct, one unit wide and along x.
#pragma once

#include "cases/problems/shape.h"
#include "cases/problems/short_case.h"

namespace velia {

/// A cylinder with round ends, about the x axis.
struct Capsule {
  double radius;
  double straight;  ///< The length of the cylinder.

  [[nodiscard]] double length() const { return straight + 2 * radius; }

  /// Of at most `radius`, with the volume (D_eq / D)^3, or in a plane the area (D_eq / D)^2.
  static Capsule holding(double volume, double radius, Geometry geometry);

  /// Positive inside, with the tip at x = `nose`. In 3D its axis may be at a `height` in y.
  [[nodiscard]] Formula formula(double nose, const ShortCase& input, double height = 0) const;
};

/// Sets the domain, from x = 0, and the walls. A length that is not `exact` may grow a little
/// to suit the tree's roots.
void set_duct(const ShortCase& input, Case& setup, double length, bool exact,
              double cells_per_diameter);

/// Fully developed laminar flow with this mean speed.
Formula developed_flow(const ShortCase& input, double mean);

/// The pressure gradient of that flow by mu U / D^2.
double developed_gradient(const ShortCase& input);

/// The largest cells that hold a film this thick, and resolve the duct.
double roughest_for_film(double film);

/// The flow that the bubble drives decays along the duct. What is left of it at the far end, by the
/// bubble's speed, is the square of what is left halfway there.
double disturbance_ahead(Simulation& simulation, double speed);

/// Says so if the bubble touches the wall within `reach` of its nose, and otherwise nothing.
std::string diagnose_contact(Simulation& simulation, double reach = kUnlimited);

/// Adds the film's thickness where it is flattest and thinnest, the cells across it, and the
/// profiles along the wall. Returns the outline.
std::vector<OutlinePoint> measure_film(Simulation& simulation, Results& results);

/// Adds the names of those.
void declare_film(Problem& problem);

}  // namespace velia

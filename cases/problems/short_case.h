// What the short cases have in common: their groups, which they may give in SI, and their defaults.
#pragma once

#include "cases/problems/real_liquid.h"
#include "cases/problems/short_keys.h"

namespace velia {

/// For a bubble that gravity drives. The length is the diameter D, and the speed sqrt(g D).
struct RiseGroups {
  double bond;
  double galilei;
  std::optional<Units> units;
};

/// For a bubble that a flow drives. The speed is the flow's mean.
struct SlugGroups {
  double capillary;
  double reynolds;
  std::optional<Units> units;
};

class ShortCase : public ShortKeys {
 public:
  /// The caller has checked the top-level keys.
  ShortCase(const Node& document, ProblemKind problem, RealLiquid known = {});

  [[nodiscard]] RiseGroups rise_groups() const;
  [[nodiscard]] SlugGroups slug_groups() const;

  [[noreturn]] void refuse_densities(const std::string& cause) const;

  /// The case's choice, or else `wanted` rounded up to where the tree's roots fit well.
  [[nodiscard]] double cells_for(double wanted) const;

  /// With the geometry, the fluids, an axis or mirror at y = 0 in 2D, and a frame that follows.
  [[nodiscard]] Case begin(const Fluid& own_liquid, double tension) const;

  /// Cuts a domain about the x axis at its planes of symmetry.
  void keep_solved_part(Case& setup) const;

  /// The squared distance from the x axis, as an expression.
  [[nodiscard]] std::string radius_squared() const {
    return geometry == Geometry::three_d ? "(y^2 + z^2)" : "y^2";
  }

  [[nodiscard]] bool is_inclined() const { return inclination != kUpright; }
  /// The geometry whose theory holds for the tube.
  [[nodiscard]] Geometry tube() const { return is_round ? Geometry::axisymmetric : geometry; }

  /// The dimensions of the space that the case stands for.
  [[nodiscard]] int space() const { return geometry == Geometry::planar ? 2 : 3; }

  const Node& root;
  RealLiquid real;
  /// Whether the run is to start near its steady state, and keep its bubble whole on the way.
  bool starts_near = false;

 private:
  struct SiFluids {
    double diameter;
    Fluid liquid;
    double surface_tension;
    double gravity;
  };

  void read_si();

  std::optional<SiFluids> si_;
};

/// Runs until steady, but for `most_windows` at most.
void wait_for_steady_state(Case& setup, double window, double most_windows);

Problem expand_bubble(const ShortCase& input);
Problem expand_slug(const ShortCase& input);
Problem expand_taylor(const ShortCase& input);
Problem expand_cavity(const ShortCase& input);

}  // namespace velia

// The forces on the solids, and what a run must say of them.
#pragma once

#include "core/physics/physics.h"
#include "core/solids/wall_map.h"

namespace velia {

struct Load {
  Point<3> force;
  Point<3> torque;

  /// `arm` leads from the pivot to where it acts.
  VELIA_ANYWHERE void add(const Point<3>& push, const Point<3>& arm) {
    force = force + push;
    torque = torque + cross(arm, push);
  }
};

class SolidAccount : public Account {
 public:
  SolidAccount(const Case& setup, const Variables& variables);

  void set_variables(double lag, Variables& variables) const override;
  void add_results(const Standing& now, Results& results) const override;
  std::vector<Memory> memory() override;

 protected:
  /// For each new map. Throws InputError if a solid's velocity is not along its surface, or an
  /// angle is out of range.
  void take_map(const WallMap& map, const Point<3>& datum);

  Vec<Load, kMostSolids> readings_{};  ///< Without those of the hydrostatic pressure.

 private:
  void check_sliding(const WallMap& map) const;
  void check_angles(const WallMap& map) const;

  const Case& setup_;
  const Variables& variables_;
  std::vector<Load> buoyancy_;
  double unseen_cells_ = 0;
  Point<3> first_unseen_{};
};

}  // namespace velia

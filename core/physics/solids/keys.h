// What a case has of its solids, besides their own keys.
#pragma once

#include "core/case/expression/compiler.h"
#include "core/physics/physics.h"

namespace velia {

inline const FieldDeclaration kSolidFraction{
    .name = "solid_fraction", .variable = "solid_fraction", .prolongation = Prolongation::constant};

class WallAngles {
 public:
  /// Both must outlive it.
  WallAngles(const Solid& solid, const Variables& variables);

  [[nodiscard]] bool are_constant() const { return least_.is_constant() && most_.is_constant(); }
  /// What is wrong with them at a place, or nothing.
  [[nodiscard]] std::string fault_at(const Point<3>& place) const;

 private:
  const Solid& solid_;
  const Variables& variables_;
  Program least_;
  Program most_;
};

/// Whether a contact line may lag on any solid.
bool has_feet(const Case& setup);

/// One component of the way from a cell to the foot of its contact line.
FieldDeclaration foot_field(int axis);

struct LoadSettings {
  /// Otherwise the loads are variables alone, as for the tube that a short case adds.
  bool are_results = true;
};

struct LoadComponent {
  std::string name;  ///< Such as "force_x_post".
  bool is_torque;
  int axis;
};

/// Those that the geometry allows.
std::vector<LoadComponent> load_components(const Case& setup, const Solid& solid);

Physics solids_physics();

}  // namespace velia

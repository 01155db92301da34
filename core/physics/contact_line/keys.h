// What a case says of contact lines whose angle is not one number.
#pragma once

#include "core/physics/physics.h"

namespace velia {

struct ContactLineSettings {
  /// Angles are in degrees, through the liquid. Each is empty unless it is given.
  struct Side {
    Formula angle;
    Formula advancing;
    Formula receding;
    double molecular_length = 0;
  };
  std::array<Side, 6> sides;
};

/// The angles between which a line stays put.
struct AngleRange {
  Formula receding;
  Formula advancing;
};

AngleRange angles_of(const Case& setup, int side);

/// Whether the side holds a line at the edge of what it lets in.
bool has_rim(const Case& setup, int side);

/// Whether the module sets the side's angles.
bool has_local_angles(const Case& setup, int side);

// The fields of the sides normal to an axis.
FieldDeclaration cotangent_field(int axis);
/// By how much the liquid's share of the wall exceeds that of the cell.
FieldDeclaration lead_field(int axis);

Physics contact_line_physics();

}  // namespace velia

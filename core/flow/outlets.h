// The state of the sides that set the pressure, and of the bubbles and drops that pass them.
#pragma once

#include "amr/field.h"
#include "amr/shared_regions.h"
#include "core/case/surroundings.h"

namespace velia::VELIA_BACKEND {

/// Of one connected region of a fluid within a few cells of the outlets, in fixed point.
struct PassageSums {
  enum Sum {
    // The capillary jump of its interface, as far as heights do not reach the side.
    kCapillary,
    kCapillaryWeight,
    // Nearer the side: what the pressure says of that jump.
    kStanding,
    kStandingWeight,
    // In the row beside the side.
    kGravity,
    kGravityWeight,
    kSection,  ///< In faces of the finest level.
    kOutflow,
    kInflow,
    // Of the fluid in the finest cells.
    kVolume,
    kMomentum,
    kCount = kMomentum + 3
  };

  Vec<std::int64_t, kCount> sums;
  std::int64_t lasting_cells;  ///< At places where its own fluid lies beyond the side.
};

/// The regions of one fluid, as kernels see them.
struct Passages : SummedLabels<PassageSums> {
  bool are_labelled;
  double pressure_unit;  ///< What a sum of pressures has been divided by.

  /// Null unless the cell is in a region that only passes through.
  [[nodiscard]] VELIA_DEVICE const PassageSums* passing(int address) const {
    if (!are_labelled || labels.links[address] < 0) return nullptr;
    const PassageSums* region = of(address);
    return region != nullptr && region->lasting_cells == 0 ? region : nullptr;
  }

  /// As the last of the interface nears the side, the pressure takes over.
  [[nodiscard]] VELIA_DEVICE double capillary_jump(const PassageSums& region) const {
    constexpr double kStandingShare = 0.005;
    const auto sum = [&](int which) { return static_cast<double>(region.sums[which]) / kUnit; };
    if (region.sums[PassageSums::kStandingWeight] == 0) return 0;
    const double standing = sum(PassageSums::kStanding) / sum(PassageSums::kStandingWeight);
    return pressure_unit * (sum(PassageSums::kCapillary) + kStandingShare * standing) /
           (sum(PassageSums::kCapillaryWeight) + kStandingShare);
  }

  /// One in the sums.
  static constexpr double kUnit = 0x1p36;
};

struct Outlets {
  Outlets(Queue& queue, const Case& setup, const Variables& variables)
      : surroundings(setup, variables),
        regions{LabelStorage<PassageSums>(queue), LabelStorage<PassageSums>(queue)},
        impedance(queue) {}

  /// The work space is sized when a region first comes near.
  void forget_mesh() {
    is_sized = {};
    passages = {};
    has_impedance = false;
  }

  Surroundings surroundings;
  // Each by fluid.
  std::array<LabelStorage<PassageSums>, 2> regions;
  std::array<bool, 2> is_sized{};
  Vec<Passages, 2> passages{};
  /// Beyond each face: the pressure that it takes to change its speed by one within the step.
  CellField<float> impedance;
  bool has_impedance = false;
};

}  // namespace velia::VELIA_BACKEND

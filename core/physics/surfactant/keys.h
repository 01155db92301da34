// What a case says of a surfactant.
#pragma once

#include "core/physics/physics.h"

namespace velia {

struct SurfactantSettings {
  enum class Law { langmuir, linear };

  /// No surfactant takes more of the tension than leaves this share of it.
  static constexpr double kLeastTension = 0.05;

  Formula initial;  ///< Empty in a case without one.
  Law law = Law::langmuir;
  double saturation = 1;
  double elasticity = 0;
  double diffusivity = 0;
  std::string species;
  double adsorption = 0;
  double desorption = 0;

  [[nodiscard]] bool is_soluble() const { return !species.empty(); }
  /// Given that of a clean interface.
  [[nodiscard]] Formula tension(const Formula& clean) const;
  /// The amount on a unit area beyond which that falls no further.
  [[nodiscard]] double most_amount() const;
};

inline const FieldDeclaration kSurfactant{.name = "surfactant",
                                          .variable = "surfactant",
                                          .place = Place::cut_cells,
                                          .is_on_surface = true,
                                          .is_state = false};

/// What each facet carries. The last two are the parts of the amount that diffusion and adsorption
/// have added since the interface's time.
enum Stock { kCarriedArea, kCarriedAmount, kDiffused, kAdsorbed, kStocks };

/// Nothing if the case has no use for it.
std::optional<FieldDeclaration> field_of(Stock stock, const SurfactantSettings& settings);

inline const SurfactantSettings& surfactant_of(const Case& setup) {
  return setup.modules.of<SurfactantSettings>();
}

inline bool has_surfactant(const Case& setup) {
  return !surfactant_of(setup).initial.empty();
}

Physics surfactant_physics();

}  // namespace velia

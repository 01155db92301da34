// The keys of the short cases.
#pragma once

#include "core/case/key.h"
#include "core/physics/rheology/keys.h"
#include "models/correlations.h"
#include "models/volatile_fluid.h"

namespace velia {

enum class ProblemKind { bubble, slug, taylor, cavity };

inline const Words kProblemNames{"bubble", "slug", "taylor", "cavity"};

/// The part of a 3D domain that is solved. Its value is the number of planes of symmetry.
enum class Symmetry { none, half, quarter };

/// What a short case gives. What it leaves out may follow from the rest.
struct ShortKeys {
  static constexpr int kNotChosen = -1;
  static constexpr double kUpright = 90;

  struct SiFluid {
    int name = kNotChosen;  ///< Its place among the named fluids.
    RheologySettings::Law law;
    Fluid properties;
  };

  explicit ShortKeys(ProblemKind problem);

  ProblemKind kind;
  Geometry geometry;
  Symmetry symmetry = Symmetry::none;
  std::optional<double> cells_per_diameter;
  std::optional<double> target_error;
  FluidRatios ratios;

  std::optional<double> bond;
  std::optional<double> galilei;
  std::optional<double> morton;
  std::optional<double> capillary;
  std::optional<double> reynolds;
  bool eddy_viscosity = true;

  std::optional<double> bubble_volume;
  std::optional<double> length;
  bool is_round = false;  ///< In 3D.
  double liquid_velocity = 0;
  double inclination = kUpright;  ///< In degrees from the horizontal.
  int has_open_tail = kNotChosen;

  std::optional<double> diameter;
  std::optional<double> mean_velocity;
  SiFluid liquid;
  SiFluid gas;
  std::optional<double> surface_tension;
  std::vector<double> gravity{kStandardGravity};
  ViscosityMean viscosity_mean = Case::Fluids{}.viscosity_mean;

  /// The defaults are the cell of Qin (2016).
  struct Cell {
    std::optional<double> temperature_difference;
    std::optional<double> air_fraction;
    bool has_early_fluid = false;
    Point<3> size{kCellLength, kCellHeight, kCellWidth};
    double depth = kLayerDepth;
    double contact_angle = 50;
  } cavity;
};

/// In the problem's unit of speed.
inline constexpr double kFastestLiquid = 100;

/// Those at the top of a case of that kind, besides the tables of a general one.
Key keys_of(ShortKeys& given);

/// Adds the table `fluids` as a case in SI has it.
void add_si_fluids(ShortKeys& given, Key& root);

}  // namespace velia

#include "cases/problems/short_keys.h"

#include <fmt/format.h>

#include "core/case/case_keys.h"
#include "models/named_fluids.h"

namespace velia {
namespace {

void add_ratio_keys(Key& root, ShortKeys& given) {
  constexpr Range kRatios = between(1e-6, 1e6);
  root.number("density_ratio", given.ratios.density, kRatios).means("Liquid over gas.");
  root.number("viscosity_ratio", given.ratios.viscosity, kRatios).means("Liquid over gas.");
  root.number("diameter", given.diameter, kPositive)
      .means("In metres. It makes this a case in SI.");
}

void add_rise_keys(Key& root, ShortKeys& given) {
  root.number("Bo", given.bond, or_infinity(kPositive))
      .means("rho g D^2 / sigma. `inf` means no surface tension.");
  root.number("Eo", given.bond, or_infinity(kPositive)).means("Another name for `Bo`.");
  root.number("Ga", given.galilei, kPositive).means("rho sqrt(g D^3) / mu.");
  root.number("Nf", given.galilei, kPositive).means("Another name for `Ga`.");
  root.number("Mo", given.morton, kPositive).means("Bo^3 / Ga^4.");
}

void add_tube_keys(Key& root, ShortKeys& given) {
  root.number("bubble_volume", given.bubble_volume, kPositive)
      .by_default("long enough for a flat film")
      .means("(D_eq / D)^3, or in a plane (D_eq / D)^2.");
  root.choice("section", given.is_round, {"square", "round"})
      .means("Of the tube in 3D. A round one is a [solid](solids.md).");
  root.number("length", given.length, kPositive)
      .by_default("from the bubble and Re")
      .means("Of the tube.");
}

void add_slug_keys(Key& root, ShortKeys& given) {
  root.number("Ca", given.capillary, kPositive).means("mu U / sigma.");
  root.number("Re", given.reynolds, kNonNegative).means("rho U D / mu. Zero is Stokes flow.");
  root.number("mean_velocity", given.mean_velocity, kPositive).means("U in m/s, for a case in SI.");
}

void add_taylor_keys(Key& root, ShortKeys& given) {
  root.number("liquid_velocity", given.liquid_velocity, between(-kFastestLiquid, kFastestLiquid))
      .means("The mean of a laminar flow, upwards.");
  root.number("mean_velocity", given.mean_velocity, kAnyNumber)
      .by_default("`0`")
      .means("The same in m/s, for a case in SI.");
  root.number("inclination", given.inclination, between(0, ShortKeys::kUpright))
      .means("Of a tube in 3D, in degrees from the horizontal. Its top is towards y.");
  root.choice("tail", given.has_open_tail, {"closed", "open"})
      .by_default("open where it would break up")
      .means(
          "With an open one the film leaves through the bottom of the domain, and the frame "
          "follows the nose.");
}

void add_cavity_keys(Key& root, ShortKeys::Cell& cell) {
  root.number("temperature_difference", cell.temperature_difference, between(1e-6, 100))
      .needed()
      .means("Between the outsides of the end walls, which are 1.25 mm of quartz.");
  root.number("air_fraction", cell.air_fraction, between(0, 0.9999))
      .needed()
      .means("By moles, at the start: 0.96 is air at one atmosphere, and 0 pure vapour.");
  root.choice("fluid", cell.has_early_fluid, kVolatileFluidNames)
      .means("Qin's table 6, or his table 2.");
  root.number("length", cell.size[0], kPositive).means("Inside the cell.");
  root.number("height", cell.size[1], kPositive).means("Inside the cell.");
  root.number("width", cell.size[2], kPositive).means("Inside the cell.");
  root.number("depth", cell.depth, kPositive).means("Of the liquid, far from the walls.");
  root.number("contact_angle", cell.contact_angle, between(20, 160))
      .means("In degrees, through the liquid.");
}

void add_si_fluid(Key& fluids, const std::string& name, ShortKeys::SiFluid& fluid,
                  const std::string& usual) {
  Words names;
  for (const NamedFluid& known : named_fluids()) names.push_back(known.name);
  Key& keys = fluids.table(name).by_default(usual).means("Its properties.");
  keys.group = "Each fluid";
  keys.number("density", fluid.properties.density, kPositive).needed().means("In kg/m3.");
  keys.number("viscosity", fluid.properties.viscosity, kPositive).needed().means("In Pa s.");
  add_law_keys(keys, fluid.law);
  fluids.choice(name, fluid.name, names).by_default(usual).means("Or its name.");
}

}  // namespace

ShortKeys::ShortKeys(ProblemKind problem)
    : kind(problem),
      geometry(problem == ProblemKind::cavity ? Geometry::planar : Geometry::axisymmetric) {}

Key keys_of(ShortKeys& given) {
  const ProblemKind kind = given.kind;
  const bool is_cavity = kind == ProblemKind::cavity;
  Key root;
  root.choice("problem", given.kind, kProblemNames).needed().means("It makes this a short case.");
  add_geometry_key(root, given.geometry)
      .means(is_cavity ? "Not about an axis." : "In a plane the upper half is solved.");
  root.choice("symmetry", given.symmetry,
              is_cavity ? Words{"none", "half"} : Words{"none", "half", "quarter"})
      .means(is_cavity ? "In 3D, solves only up to the middle of the width."
                       : "In 3D, solves only z > 0, or y > 0 too, with mirrors there.");
  root.number("cells_per_diameter", given.cells_per_diameter, between(4, 1e5))
      .by_default(is_cavity ? "64, or 32 in 3D, and more for a thinner layer"
                            : "from the predicted film or boundary layer")
      .means(is_cavity ? "Across the height." : "At the interface.");
  root.number("target_error", given.target_error, kTargetErrors)
      .means("Refines further, until the speed's error bar is within this share of it.");
  if (is_cavity) {
    add_cavity_keys(root, given.cavity);
    return root;
  }
  add_ratio_keys(root, given);
  kind == ProblemKind::slug ? add_slug_keys(root, given) : add_rise_keys(root, given);
  if (kind == ProblemKind::bubble) {
    root.flag("eddy_viscosity", given.eddy_viscosity)
        .means(
            "Whether one may [stand for a turbulent "
            "wake](steady.md#large-bubbles-in-thin-liquids).");
  } else {
    add_tube_keys(root, given);
  }
  if (kind == ProblemKind::taylor) add_taylor_keys(root, given);
  return root;
}

void add_si_fluids(ShortKeys& given, Key& root) {
  Key& keys = root.table("fluids").means("In SI, in place of the groups.");
  add_si_fluid(keys, "liquid", given.liquid, "needed");
  add_si_fluid(keys, "gas", given.gas, "from the ratios");
  keys.number("surface_tension", given.surface_tension, kNonNegative)
      .by_default("needed, but for a known pair")
      .means("In N/m.");
  keys.numbers("gravity", given.gravity, kAnyNumber)
      .by_default(fmt::format("`{}`", kStandardGravity))
      .means("In m/s2. Only its size counts.");
  add_viscosity_mean_key(keys, given.viscosity_mean);
}

}  // namespace velia

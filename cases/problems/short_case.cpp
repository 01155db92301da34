#include "cases/problems/short_case.h"

#include <fmt/format.h>

#include "io/case/key_reader.h"
#include "models/named_fluids.h"

namespace velia {
namespace {

/// Null if the fluid is given by its properties.
const NamedFluid* named(const ShortKeys::SiFluid& fluid) {
  return fluid.name == ShortKeys::kNotChosen ? nullptr : &named_fluids()[fluid.name];
}

/// A viscosity that is an expression counts as `nominal`, or until that is known as water's.
Fluid properties_of(const ShortKeys::SiFluid& fluid, double nominal) {
  constexpr double kStandIn = 1e-3;
  if (const NamedFluid* known = named(fluid)) return {known->density, known->viscosity};
  if (fluid.law.viscosity.empty()) return fluid.properties;
  return {fluid.properties.density, nominal > 0 ? nominal : kStandIn};
}

/// For a key that only some cases need.
double needed(const std::optional<double>& value, const Node& table, const char* key) {
  return value ? *value : table.require(key).number();
}

double tension_of(const ShortKeys& given, const Node& fluids) {
  const NamedFluid* liquid = named(given.liquid);
  const NamedFluid* gas = named(given.gas);
  if (liquid == nullptr || gas == nullptr || given.surface_tension)
    return needed(given.surface_tension, fluids, "surface_tension");
  if (const std::optional<double> known = tension_between(*liquid, *gas)) return *known;
  fluids.fail(fmt::format("{} and {} mix, or their tension is not known: give surface_tension",
                          liquid->name, gas->name));
}

double magnitude_of(const std::vector<double>& vector) {
  if (vector.size() == 1) return std::abs(vector.front());
  double sum = 0;
  for (const double component : vector) sum += square(component);
  return std::sqrt(sum);
}

/// Groups far outside nature would take a mesh or a time without end.
double sensible(double value, const Node& cause, const char* name) {
  constexpr double kLargest = 1e9;
  if (value >= 1 / kLargest && value <= kLargest) return value;
  cause.fail(fmt::format("this makes {} = {:g}, outside the range {:g} to {:g}", name, value,
                         1 / kLargest, kLargest));
}

}  // namespace

ShortCase::ShortCase(const Node& document, ProblemKind problem, RealLiquid known)
    : ShortKeys(problem), root(document), real(std::move(known)) {
  KeyReader(KeyReader::Needs::all).read_entries(keys_of(*this), root);
  for (const auto& [name, other_name] : {std::pair{"Bo", "Eo"}, {"Ga", "Nf"}}) {
    if (const Node* second = root.find(other_name); second != nullptr && root.find(name) != nullptr)
      second->fail(fmt::format("this is another name for {}: give one of them", name));
  }
  if (symmetry != Symmetry::none && geometry != Geometry::three_d)
    root.require("symmetry").fail("this is for geometry = \"3d\"");
  if (root.find("section") != nullptr && !is_round && geometry != Geometry::three_d)
    root.require("section").fail("this is for geometry = \"3d\"");
  if (is_round && geometry == Geometry::planar)
    root.require("section").fail("a plane has no round tube");
  if (diameter) {
    read_si();
  } else if (mean_velocity) {
    root.require("mean_velocity")
        .fail("this is for a case in SI, which also needs a diameter and a [fluids] table");
  }
}

void ShortCase::read_si() {
  for (const char* group : {"Bo", "Eo", "Ga", "Nf", "Mo", "Ca", "Re", "liquid_velocity"}) {
    if (const Node* node = root.find(group))
      node->fail("give either dimensionless groups or a diameter in SI, not both");
  }
  const Node& fluids = root.require("fluids");
  Key keys;
  add_si_fluids(*this, keys);
  KeyReader(KeyReader::Needs::all).read_entries(keys, root);
  std::ignore = fluids.require("liquid");
  si_ = {needed(diameter, root, "diameter"), properties_of(liquid, real.si_viscosity[kLiquid]),
         tension_of(*this, fluids), magnitude_of(gravity)};
  const Node* table = fluids.find("gas");
  if (table == nullptr) return;
  for (const char* ratio : {"density_ratio", "viscosity_ratio"}) {
    if (const Node* node = root.find(ratio)) node->fail("fluids.gas sets this already");
  }
  const Fluid other = properties_of(gas, real.si_viscosity[kGas]);
  ratios = {sensible(si_->liquid.density / other.density, *table, "density_ratio"),
            sensible(si_->liquid.viscosity / other.viscosity, *table, "viscosity_ratio")};
}

void ShortCase::refuse_densities(const std::string& cause) const {
  const Node* ratio = root.find("density_ratio");
  (ratio != nullptr ? *ratio : root.require("fluids")).fail(cause);
}

RiseGroups ShortCase::rise_groups() const {
  const Node& problem = root.require("problem");
  if (ratios.density == 1) refuse_densities("the two fluids are equally dense, so nothing moves");
  RiseGroups groups{};
  if (si_) {
    const double speed = std::sqrt(si_->gravity * si_->diameter);
    const double pressure = si_->liquid.density * square(speed);
    groups = {pressure * si_->diameter / si_->surface_tension,
              si_->liquid.density * speed * si_->diameter / si_->liquid.viscosity,
              Units{si_->diameter, speed, pressure}};
  } else {
    if (bond && galilei && morton)
      root.require("Mo").fail("give two of Bo, Ga and Mo: the third follows from Mo = Bo^3 / Ga^4");
    if (bond && galilei) {
      groups = {*bond, *galilei, {}};
    } else if (bond && morton) {
      groups = {*bond, std::pow(std::pow(*bond, 3) / *morton, 0.25), {}};
    } else if (galilei && morton) {
      groups = {std::cbrt(*morton * std::pow(*galilei, 4)), *galilei, {}};
    } else {
      problem.fail("this needs two of Bo, Ga and Mo");
    }
  }
  sensible(groups.galilei, problem, "Ga");
  if (std::isfinite(groups.bond)) sensible(groups.bond, problem, "Bo");
  return groups;
}

SlugGroups ShortCase::slug_groups() const {
  const Node& problem = root.require("problem");
  SlugGroups groups{};
  if (si_) {
    const Node* weight = root.require("fluids").find("gravity");
    if (weight != nullptr && si_->gravity != 0)
      weight->fail("a slug has no gravity: for a vertical tube use problem = \"taylor\"");
    const double speed = needed(mean_velocity, root, "mean_velocity");
    const Fluid& fluid = si_->liquid;
    groups = {fluid.viscosity * speed / si_->surface_tension,
              fluid.density * speed * si_->diameter / fluid.viscosity,
              Units{si_->diameter, speed, fluid.viscosity * speed / si_->diameter}};
  } else {
    groups = {needed(capillary, root, "Ca"), needed(reynolds, root, "Re"), std::nullopt};
  }
  sensible(groups.capillary, problem, "Ca");
  if (groups.reynolds > 0) sensible(groups.reynolds, problem, "Re");
  return groups;
}

double ShortCase::cells_for(double wanted) const {
  if (cells_per_diameter) return *cells_per_diameter;
  const double power_of_two = std::exp2(std::ceil(std::log2(wanted)));
  return wanted <= 0.75 * power_of_two ? 0.75 * power_of_two : power_of_two;
}

Case ShortCase::begin(const Fluid& own_liquid, double tension) const {
  Case setup;
  setup.geometry = geometry;
  setup.fluids.liquid = own_liquid;
  setup.fluids.gas = {own_liquid.density / ratios.density, own_liquid.viscosity / ratios.viscosity};
  setup.fluids.surface_tension = tension;
  if (geometry == Geometry::axisymmetric) setup.boundary[2].type = BoundaryType::axis;
  if (geometry == Geometry::planar) setup.boundary[2].type = BoundaryType::slip;
  setup.frame.follow = Follow::gas;
  setup.solver.return_fragments = starts_near && !real.has_species;
  return setup;
}

void ShortCase::keep_solved_part(Case& setup) const {
  for (int axis = 3 - static_cast<int>(symmetry); axis < 3; ++axis) {
    setup.domain.size[axis] /= 2;
    setup.domain.origin[axis] = 0;
    setup.boundary.at(2 * static_cast<std::size_t>(axis)) = {BoundaryType::slip};
  }
}

void wait_for_steady_state(Case& setup, double window, double most_windows) {
  constexpr double kTolerance = 2e-3;
  setup.time.steady = kTolerance;
  setup.time.steady_window = window;
  setup.time.end = most_windows * window;
}

}  // namespace velia

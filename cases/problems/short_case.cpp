#include "cases/problems/short_case.h"

#include <fmt/format.h>

#include "io/case/case_file.h"
#include "io/case/case_keys.h"
#include "models/named_fluids.h"
#include "models/volatile_fluid.h"

namespace velia {
namespace {

/// Null if the fluid is given by its properties.
const NamedFluid* named(const Node* fluid) {
  if (fluid == nullptr || fluid->kind != Node::Kind::text) return nullptr;
  Words names;
  for (const NamedFluid& known : named_fluids()) names.push_back(known.name);
  return &named_fluids()[fluid->choice(names)];
}

Fluid read_fluid(const Node& fluid) {
  if (const NamedFluid* known = named(&fluid)) return {known->density, known->viscosity};
  fluid.expect_keys({"density", "viscosity"});
  return {fluid.require("density").positive(), fluid.require("viscosity").positive()};
}

double read_tension(const Node& fluids) {
  const NamedFluid* liquid = named(fluids.find("liquid"));
  const NamedFluid* gas = named(fluids.find("gas"));
  if (liquid == nullptr || gas == nullptr || fluids.find("surface_tension") != nullptr)
    return fluids.require("surface_tension").non_negative();
  if (const std::optional<double> known = tension_between(*liquid, *gas)) return *known;
  fluids.fail(fmt::format("{} and {} mix, or their tension is not known: give surface_tension",
                          liquid->name, gas->name));
}

double magnitude_of(const Node& gravity) {
  if (gravity.kind != Node::Kind::list) return std::abs(gravity.number());
  double sum = 0;
  for (const Node& component : gravity.list()) sum += square(component.number());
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

ShortCase::ShortCase(const Node& document) : root(document) {
  constexpr double kLargestRatio = 1e6;
  if (const Node* node = root.find("geometry"))
    geometry = static_cast<Geometry>(node->choice(kGeometryNames));
  if (const Node* node = root.find("density_ratio"))
    ratios.density = node->between(1 / kLargestRatio, kLargestRatio);
  if (const Node* node = root.find("viscosity_ratio"))
    ratios.viscosity = node->between(1 / kLargestRatio, kLargestRatio);
  if (const Node* node = root.find("target_error")) target_error = read_target_error(*node);
  if (const Node* node = root.find("diameter")) {
    read_si(*node);
  } else if (const Node* stray = root.find("mean_velocity")) {
    stray->fail("this is for a case in SI, which also needs a diameter and a [fluids] table");
  }
}

void ShortCase::read_si(const Node& diameter) {
  for (const char* group : {"Bo", "Eo", "Ga", "Nf", "Mo", "Ca", "Re", "liquid_velocity"}) {
    if (const Node* node = root.find(group))
      node->fail("give either dimensionless groups or a diameter in SI, not both");
  }
  const Node& fluids = root.require("fluids");
  fluids.expect_keys({"liquid", "gas", "surface_tension", "gravity", "viscosity_mean"});
  const Node* gravity = fluids.find("gravity");
  si_ = {diameter.positive(), read_fluid(fluids.require("liquid")), read_tension(fluids),
         gravity != nullptr ? magnitude_of(*gravity) : kStandardGravity};
  const Node* table = fluids.find("gas");
  if (table == nullptr) return;
  for (const char* ratio : {"density_ratio", "viscosity_ratio"}) {
    if (const Node* node = root.find(ratio)) node->fail("fluids.gas sets this already");
  }
  const Fluid gas = read_fluid(*table);
  ratios = {sensible(si_->liquid.density / gas.density, *table, "density_ratio"),
            sensible(si_->liquid.viscosity / gas.viscosity, *table, "viscosity_ratio")};
}

const Node* ShortCase::either(const std::string& key, const std::string& other_name) const {
  const Node* first = root.find(key);
  const Node* second = root.find(other_name);
  if (first != nullptr && second != nullptr)
    second->fail(fmt::format("this is another name for {}: give one of them", key));
  return first != nullptr ? first : second;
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
    const Node* bond = either("Bo", "Eo");
    const Node* galilei = either("Ga", "Nf");
    const Node* morton = root.find("Mo");
    if (bond != nullptr && galilei != nullptr && morton != nullptr)
      morton->fail("give two of Bo, Ga and Mo: the third follows from Mo = Bo^3 / Ga^4");
    if (morton == nullptr ? bond == nullptr || galilei == nullptr
                          : bond == nullptr && galilei == nullptr)
      problem.fail("this needs two of Bo, Ga and Mo");
    groups.bond = bond != nullptr
                      ? bond->positive_or_infinite()
                      : std::cbrt(morton->positive() * std::pow(galilei->positive(), 4));
    groups.galilei = galilei != nullptr
                         ? galilei->positive()
                         : std::pow(std::pow(groups.bond, 3) / morton->positive(), 0.25);
  }
  sensible(groups.galilei, problem, "Ga");
  if (std::isfinite(groups.bond)) sensible(groups.bond, problem, "Bo");
  return groups;
}

SlugGroups ShortCase::slug_groups() const {
  const Node& problem = root.require("problem");
  SlugGroups groups{};
  if (si_) {
    const Node* gravity = root.require("fluids").find("gravity");
    if (gravity != nullptr && si_->gravity != 0)
      gravity->fail("a slug has no gravity: for a vertical tube use problem = \"taylor\"");
    const double speed = root.require("mean_velocity").positive();
    const Fluid& liquid = si_->liquid;
    groups = {liquid.viscosity * speed / si_->surface_tension,
              liquid.density * speed * si_->diameter / liquid.viscosity,
              Units{si_->diameter, speed, liquid.viscosity * speed / si_->diameter}};
  } else {
    groups = {root.require("Ca").positive(), root.require("Re").non_negative(), std::nullopt};
  }
  sensible(groups.capillary, problem, "Ca");
  if (groups.reynolds > 0) sensible(groups.reynolds, problem, "Re");
  return groups;
}

std::optional<double> ShortCase::positive(const std::string& key) const {
  const Node* node = root.find(key);
  return node != nullptr ? std::optional(node->positive()) : std::nullopt;
}

double ShortCase::cells_per_diameter(double wanted) const {
  constexpr double kFewest = 4;
  constexpr double kMost = 1e5;
  if (const Node* node = root.find("cells_per_diameter")) return node->between(kFewest, kMost);
  const double power_of_two = std::exp2(std::ceil(std::log2(wanted)));
  return wanted <= 0.75 * power_of_two ? 0.75 * power_of_two : power_of_two;
}

Case ShortCase::begin(const Fluid& liquid, double surface_tension) const {
  Case setup;
  setup.geometry = geometry;
  setup.fluids.liquid = liquid;
  setup.fluids.gas = {liquid.density / ratios.density, liquid.viscosity / ratios.viscosity};
  setup.fluids.surface_tension = surface_tension;
  if (geometry == Geometry::axisymmetric) setup.boundary[2].type = BoundaryType::axis;
  if (geometry == Geometry::planar) setup.boundary[2].type = BoundaryType::slip;
  setup.frame.follow = Follow::gas;
  setup.solver.return_fragments = starts_near;
  return setup;
}

void wait_for_steady_state(Case& setup, double window, double most_windows) {
  constexpr double kTolerance = 2e-3;
  setup.time.steady = kTolerance;
  setup.time.steady_window = window;
  setup.time.end = most_windows * window;
}

}  // namespace velia

#include "core/physics/solids/keys.h"

#include <fmt/format.h>

#include "core/case/expression/spelling.h"
#include "core/solids/shapes.h"

namespace velia {
namespace {

bool has_solids(const Case& setup) {
  return !setup.solids.empty();
}

void declare_solids(const Case& setup, Declarations& declared) {
  constexpr double kMemory = 0.2;
  constexpr double kMemoryWithGas = 0.5;
  if (!has_solids(setup)) return;
  declared.fields.push_back(kSolidFraction);
  declared.memory += setup.has_gas_and_solids() ? kMemoryWithGas : kMemory;
  for (int axis = 0; axis < setup.dimensions() && has_feet(setup); ++axis)
    declared.fields.push_back(foot_field(axis));
  for (const Solid& solid : setup.solids) {
    for (const LoadComponent& part : load_components(setup, solid))
      declared.variables.push_back(
          {part.name, Scope::global, solid.modules.of<LoadSettings>().are_results});
  }
}

void check_fixed(const Case& setup, const Solid& solid, const Node& root) {
  const Variables built_in{Case{}};
  for (const std::string& name : names_in(solid.shape)) {
    const auto changes_it = [&](const CaseEvent& event) {
      return event.set.contains(name) || event.measure.contains(name);
    };
    if ((built_in.slots().contains(name) && built_in.is_within(name, Scope::global)) ||
        std::ranges::any_of(setup.events, changes_it)) {
      fail_at(root, "solid",
              fmt::format("a solid is fixed, so the shape of '{}' cannot depend on '{}'",
                          solid.name, name));
    }
  }
}

void check_solids(const Case& setup, const Node& root) {
  if (!has_solids(setup)) return;
  const auto refuse_if = [&](bool is_wrong, const char* cause) {
    if (is_wrong) fail_at(root, "solid", cause);
  };
  refuse_if(setup.fluids.has_fixed_interface, "a held interface does not know of solids");
  refuse_if(setup.frame.follow == Follow::liquid,
            "beside solids a frame follows only the gas: swap the two fluids' names");
  for (const Solid& solid : setup.solids) {
    check_fixed(setup, solid, root);
    const bool has_friction =
        solid.velocity != Solid{}.velocity || solid.slip_length > 0 || solid.molecular_length > 0;
    refuse_if(solid.type == BoundaryType::slip && has_friction,
              "a velocity, a slip_length or a molecular_length needs type = \"wall\"");
  }
}

/// On a grid so coarse that its clearances reach all over the domain.
bool varies_along(const Case& setup, int axis) {
  constexpr int kPlaces = 2000;
  constexpr double kRounding = 1e-3;
  const Span domain = span_of_domain(setup);
  SolidShapes shapes(setup, norm(domain.size) / std::pow(kPlaces, 1.0 / setup.dimensions()));
  return std::ranges::any_of(grid_over(domain, kPlaces), [&](const Point<3>& point) {
    const Point<3> twin = with(point, axis, domain.centre()[axis]);
    return std::abs(shapes.at(point).distance - shapes.at(twin).distance) > kRounding;
  });
}

void check_frame(const Case& setup, const Node& root) {
  const auto lacks_surface = [](const Solid& solid) {
    return solid.shape.empty() && !solid.surface;
  };
  if (!has_solids(setup) || std::ranges::any_of(setup.solids, lacks_surface)) return;
  for (int axis = 0; axis < setup.dimensions(); ++axis) {
    if (!setup.follows_along(axis) || !varies_along(setup, axis)) continue;
    fail_at(
        root, "frame.follow",
        fmt::format("the frame would move along {}, and a solid changes along that", "xyz"[axis]));
  }
}

/// A run checks the angles that vary, once it knows where the walls are.
void check_values(const Case& setup, const Variables& variables, const Node& root) {
  check_frame(setup, root);
  for (const Solid& solid : setup.solids) {
    const WallAngles angles(solid, variables);
    if (!angles.are_constant()) continue;
    if (const std::string fault = angles.fault_at({}); !fault.empty())
      fail_at(root, "solid", fault);
  }
}

}  // namespace

WallAngles::WallAngles(const Solid& solid, const Variables& variables)
    : solid_(solid),
      variables_(variables),
      least_(compile(solid.least_angle(), variables, Scope::position)),
      most_(compile(solid.most_angle(), variables, Scope::position)) {}

std::string WallAngles::fault_at(const Point<3>& place) const {
  const double least = value_at(least_, variables_, place);
  const double most = value_at(most_, variables_, place);
  const bool is_film = are_constant() && least == most && (most == 0 || most == 180);
  if (is_film && solid_.molecular_length > 0)
    return fmt::format("'{}' is wholly wetted, so it has no line for a molecular_length",
                       solid_.name);
  for (const double angle : {least, most}) {
    if (is_film || (angle >= kLeastAngle && angle <= 180 - kLeastAngle)) continue;
    return fmt::format(
        "an angle on '{}' is {:g}, and must be from {:g} to {:g} degrees, or else 0 or 180 all "
        "over",
        solid_.name, angle, kLeastAngle, 180 - kLeastAngle);
  }
  if (least <= most) return {};
  return fmt::format("on '{}' the receding angle, {:g}, is above the advancing one, {:g}",
                     solid_.name, least, most);
}

bool has_feet(const Case& setup) {
  return setup.has_gas_and_solids() && std::ranges::any_of(setup.solids, &Solid::has_feet);
}

FieldDeclaration foot_field(int axis) {
  return {.name = std::string("contact_foot_") + "xyz"[axis],
          .place = Place::sides,
          .prolongation = Prolongation::constant};
}

std::vector<LoadComponent> load_components(const Case& setup, const Solid& solid) {
  std::vector<LoadComponent> parts;
  const bool about_axis = setup.geometry == Geometry::axisymmetric;
  const auto add = [&](bool is_torque, int axis) {
    const char* kind = is_torque ? "torque" : "force";
    parts.push_back({fmt::format("{}_{}_{}", kind, "xyz"[axis], solid.name), is_torque, axis});
  };
  for (int axis = 0; axis < (about_axis ? 1 : setup.dimensions()); ++axis) add(false, axis);
  for (int axis = setup.dimensions() == 3 ? 0 : 2; axis < 3 && !about_axis; ++axis) add(true, axis);
  return parts;
}

Physics solids_physics() {
  return {"Solids", has_solids, nullptr, declare_solids, check_solids, check_values};
}

}  // namespace velia

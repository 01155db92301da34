#include "core/physics/solids/account.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/case/surroundings.h"
#include "core/measure/facets.h"
#include "core/physics/solids/keys.h"
#include "gpu/errors.h"

namespace velia {

SolidAccount::SolidAccount(const Case& setup, const Variables& variables)
    : setup_(setup), variables_(variables), buoyancy_(setup.solids.size()) {}

void SolidAccount::take_map(const WallMap& map, const Point<3>& datum) {
  check_sliding(map);
  check_angles(map);
  unseen_cells_ = map.unseen_cells;
  first_unseen_ = map.first_unseen;
  const Point<3> weight = setup_.fluids.liquid.density * hydrostatic_gravity(setup_);
  buoyancy_.assign(setup_.solids.size(), {});
  for (const auto& [facet, area, solid] : map.facets) {
    const Point<3> middle = middle_of(facet);
    buoyancy_[solid].add(-dot(weight, middle - datum) * area, middle - setup_.solids[solid].pivot);
  }
}

void SolidAccount::check_sliding(const WallMap& map) const {
  // Facets at a corner lean, and so do those of a coarse STL file.
  constexpr double kMostThrough = 0.2;
  for (int number = 0; number < std::ssize(setup_.solids); ++number) {
    const Solid& solid = setup_.solids[number];
    if (solid.velocity == Solid{}.velocity) continue;
    std::vector<Program> components;
    for (const Formula& formula : solid.velocity)
      components.push_back(compile(formula, variables_, Scope::position));
    double through = 0;
    double along = 0;
    for (const auto& [facet, area, owner] : map.facets) {
      if (owner != number) continue;
      Point<3> velocity{};
      for (int axis = 0; axis < 3; ++axis) {
        velocity[axis] = value_at(components[axis], variables_,
                                  middle_of(facet) + variables_.vector(slot::kFramePosition));
      }
      through += std::abs(dot(velocity, area));
      along += norm(velocity) * norm(area);
    }
    if (through <= kMostThrough * along) continue;
    throw InputError(fmt::format(
        "the velocity of the solid '{}' must be finite and along its surface, since a solid stays "
        "where it is. To move it through the fluid, let the fluid enter by a side",
        solid.name));
  }
}

void SolidAccount::check_angles(const WallMap& map) const {
  for (int number = 0; number < std::ssize(setup_.solids); ++number) {
    const WallAngles angles(setup_.solids[number], variables_);
    for (const WallFacet& wall : map.facets) {
      if (wall.solid != number || angles.are_constant()) continue;
      const Point<3> place = middle_of(wall.facet) + variables_.vector(slot::kFramePosition);
      if (const std::string fault = angles.fault_at(place); !fault.empty()) {
        throw InputError(fmt::format(
            "at ({:.4g}) {}", fmt::join(std::span(place.items, setup_.dimensions()), ", "), fault));
      }
    }
  }
}

void SolidAccount::set_variables(double /*lag*/, Variables& variables) const {
  for (int number = 0; number < std::ssize(setup_.solids); ++number) {
    const Load& own = readings_[number];
    for (const LoadComponent& part : load_components(setup_, setup_.solids[number])) {
      const auto member = part.is_torque ? &Load::torque : &Load::force;
      variables[variables.slots().at(part.name)] =
          (own.*member + buoyancy_[number].*member)[part.axis];
    }
  }
}

void SolidAccount::add_results(const Standing& /*now*/, Results& results) const {
  if (unseen_cells_ == 0) return;
  results.warnings.push_back(fmt::format(
      "a solid or a gap is thinner than a cell at ({:.4g}), and in {} cells in all. The flow does "
      "not see it there: lower mesh.finest",
      fmt::join(std::span(first_unseen_.items, setup_.dimensions()), ", "), unseen_cells_));
}

std::vector<Memory> SolidAccount::memory() {
  std::vector<Memory> kept{{"solids/unseen_cells", unseen_cells_},
                           {"solids/first_unseen", first_unseen_.items}};
  for (int number = 0; number < std::ssize(setup_.solids); ++number) {
    const std::string name = "solids/" + setup_.solids[number].name;
    kept.emplace_back(name + "/force", readings_[number].force.items);
    kept.emplace_back(name + "/torque", readings_[number].torque.items);
    kept.emplace_back(name + "/buoyant_force", buoyancy_[number].force.items);
    kept.emplace_back(name + "/buoyant_torque", buoyancy_[number].torque.items);
  }
  return kept;
}

}  // namespace velia

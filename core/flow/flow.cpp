// Setting up a flow.
#include "core/flow/flow.h"

#include <algorithm>
#include <numbers>

namespace velia::VELIA_BACKEND {

template <int Dim>
Flow<Dim>::Flow(Queue& queue, const Case& case_setup, const Layout& layout,
                ExpressionLibrary& expressions, const std::vector<FieldDeclaration>& declared)
    : setup(case_setup),
      library(expressions),
      tree(queue, layout),
      interface(tree),
      walls(tree, setup, library),
      menisci(interface, walls, setup, library),
      boundaries(setup, library, walls),
      still_boundaries(boundaries.still()),
      floats(floating_axes(setup)),
      solver(tree),
      velocity(queue),
      previous(queue),
      pressure(queue),
      content(queue),
      viscosity(queue),
      damping(queue),
      spare_pressure(queue),
      lead(queue),
      carried(queue),
      strained(queue),
      mass_flux(queue),
      force(queue),
      outlets(queue, setup, library.variables()),
      wall_friction(queue),
      pieces(queue),
      cuts(queue),
      readings(queue),
      scalars(queue, 1) {
  for (int side = 0; side < 2 * Dim; ++side) {
    const Boundary& boundary = setup.boundary.at(side);
    interface.cotangents[side] = std::tan((90 - boundary.contact_angle) * std::numbers::pi / 180);
    if (boundary.contact_angle != 90) interface.angled_sides |= 1U << side;
    if (!entering_gas(side).empty()) interface.fed_sides |= 1U << side;
  }
  for (const FieldDeclaration& declaration : declared) {
    fields.emplace_back(queue, declaration);
    const Place place = declaration.place;
    has_cuts =
        has_cuts || place == Place::each_fluid || place == Place::gas || place == Place::cut_cells;
  }
}

template <int Dim>
const Formula& Flow<Dim>::entering_gas(int side) const {
  const Formula& given = setup.boundary.at(side).gas;
  return given.empty() ? outlets.surroundings.outlets.at(side).entering : given;
}

template <int Dim>
Field& Flow<Dim>::field(const FieldDeclaration& declaration) {
  for (Field& each : fields) {
    if (each.declaration.name == declaration.name) return each;
  }
  throw std::logic_error("the field '" + declaration.name + "' was not declared");
}

template struct Flow<2>;
template struct Flow<3>;

}  // namespace velia::VELIA_BACKEND

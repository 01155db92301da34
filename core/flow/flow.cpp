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
      boundaries(setup, library),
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
      rounded(queue),
      mass_flux(queue),
      force(queue),
      pieces(queue),
      cuts(queue),
      readings(queue),
      scalars(queue, 1) {
  for (int side = 0; side < 2 * Dim; ++side)
    interface.wetting.cotangents[side] =
        std::tan((90 - setup.boundary.at(side).contact_angle) * std::numbers::pi / 180);
  interface.wetting.has_angles =
      dot(interface.wetting.cotangents, interface.wetting.cotangents) > 0;
  for (const FieldDeclaration& declaration : declared) {
    fields.emplace_back(queue, declaration);
    has_cuts =
        has_cuts || (declaration.place != Place::cells && declaration.place != Place::nowhere);
  }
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

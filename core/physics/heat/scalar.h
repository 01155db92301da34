// A scalar that one fluid carries and diffuses, and what it exchanges with the sides of the domain.
#pragma once

#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {

struct SideCondition {
  Expression value;  ///< Or the flux into the domain.
  bool gives_value;
  double resistance;  ///< Of a thin wall, with the value on its far side.
};

/// What one face on a side passes to its cell.
struct SideGain {
  double area;
  double gain;  ///< By diffusion.
  double conductance;
  double given;    ///< What enters has this value.
  double surface;  ///< The value on the side itself.
};

template <int Dim>
struct Scalar {
  CellView<double> value;
  int fluid;
  float capacity;  ///< Per unit volume.
  float conductivity;
  Vec<SideCondition, 2 * Dim> sides{};
  std::uint32_t active_sides = 0;  ///< A bit for each that is not insulated.

  Scalar(Flow<Dim>& flow, int scalar, CellView<double> values, double compression)
      : value(values), fluid(lesser(scalar, kGas)) {
    const Case& setup = flow.setup;
    const Fluid& properties = fluid == kGas ? setup.fluids.gas : setup.fluids.liquid;
    capacity =
        static_cast<float>((fluid == kGas ? compression : 1) *
                           (scalar == kAir ? 1 : properties.density * properties.heat_capacity));
    conductivity = static_cast<float>(scalar == kAir ? setup.phase_change.diffusivity
                                                     : properties.conductivity);
    for (int side = 0; side < 2 * Dim; ++side) {
      const Boundary& boundary = setup.boundary.at(side);
      const bool gives_flux = scalar != kAir && !boundary.heat_flux.empty();
      const Formula& given = scalar == kAir
                                 ? boundary.air_fraction
                                 : (gives_flux ? boundary.heat_flux : boundary.temperature);
      if (given.empty()) continue;
      active_sides |= 1U << side;
      const bool has_wall = scalar != kAir && boundary.wall_thickness > 0;
      sides[side] = {flow.library.load(given, Scope::position), !gives_flux,
                     has_wall ? boundary.wall_thickness / boundary.wall_conductivity : 0.0};
    }
  }

  [[nodiscard]] VELIA_DEVICE SideGain through(const CutView& cuts, const Site<Dim>& site,
                                              const Index<Dim>& index, int side) const {
    const int axis = side / 2;
    const Face<Dim> face = cell_at(site, shifted(index, axis, side % 2)).low_face(axis);
    const double area =
        face.area() * share_of(fluid, cuts.aperture.component(axis).read(site, face.above.index()));
    const double centroid = cuts.centroid(fluid).component(axis).read(site, index);
    const double depth =
        greater(0.5 + (side % 2 == 1 ? -centroid : centroid), CutView::kLeastDepth) *
        along(site.spacing, axis);
    const double own = value.read(site, index);
    const SideCondition& condition = sides[side];
    const double given = condition.value.at(face.centre());
    const double conductance =
        condition.gives_value ? 1 / (depth / conductivity + condition.resistance) : 0.0;
    const double flux = condition.gives_value ? conductance * (given - own) : given;
    return {area, area * flux, area * conductance, condition.gives_value ? given : own,
            own + flux * depth / conductivity};
  }
};

}  // namespace velia::VELIA_BACKEND

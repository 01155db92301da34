// The weight of warm and cold fluid.
#include "amr/loops.h"
#include "core/physics/heat/heat.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The density's departure from the reference, as a slope by a scalar.
struct Lightening {
  CellView<double> scalar;
  double reference;
  double slope;

  template <int Dim>
  VELIA_DEVICE double operator()(const Cell<Dim>& cell) const {
    return slope * (scalar[cell] - reference);
  }
};

}  // namespace

template <int Dim>
void add_buoyancy(Heat<Dim>& heat) {
  Flow<Dim>& flow = heat.flow;
  const Case& setup = flow.setup;
  const auto by_warmth = [&](int fluid) {
    return Lightening{heat.temperature.midway(fluid), heat.settings.reference_temperature,
                      setup.fluids[fluid].density * heat.settings.fluids.at(fluid).expansion};
  };
  const Lightening liquid = by_warmth(kLiquid);
  const Lightening gas = by_warmth(kGas);
  const Lightening solute{heat.solute.field != nullptr ? heat.solute.field->midway() : gas.scalar,
                          heat.solute.reference, heat.solute.slope};
  const Point<Dim> gravity = resized<Dim>(setup.fluids.gravity);
  if (liquid.slope == 0 && gas.slope == 0 && solute.slope == 0) return;
  const CellView<double> fraction = flow.interface.fraction.view();
  const FaceView<float> force = flow.force.view();
  for_each_tile(
      flow.tree, flow.tree.face_owners(), "buoyancy", [=] VELIA_KERNEL(const Site<Dim>& site) {
        const auto lightening = [&](const Cell<Dim>& cell) {
          return (1 - fraction[cell]) * liquid(cell) + fraction[cell] * (gas(cell) + solute(cell));
        };
        unrolled<Dim>([&](auto axis) {
          if (gravity[axis] == 0) return;
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const Face<Dim> face = cell.low_face(axis);
            // Between the means of a coarse cell and of fine ones, the pressure changes by the
            // weight a sixth of a cell towards the coarse one.
            const double on_seam = site.tile->kind == TileKind::leaf ? 2.0 / 3 : 1.0 / 3;
            const double above = block::blend(face.on_seam(), on_seam, 0.5);
            force.at(face) -= static_cast<float>(
                gravity[axis] * face.volume() *
                (above * lightening(cell) + (1 - above) * lightening(face.below())));
          });
        });
      });
}

template void add_buoyancy(Heat<2>&);
template void add_buoyancy(Heat<3>&);

}  // namespace velia::VELIA_BACKEND

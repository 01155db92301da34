// An interface that is held in place. The liquid's pressure less the gas's is then a multiplier m
// in each cut cell, whose constraint is that no liquid leaves the cell. With the aperture a, it
// adds the force
//   -((f - a) m above the face - (f - a) m below it) / h.
// Each pass makes one Uzawa iteration for it. With one pass a step the constraint is exact in a
// steady flow, and otherwise the interface gives like a spring and a dashpot.
#include "amr/loops.h"
#include "core/physics/held_interface/leaks.h"

namespace velia::VELIA_BACKEND {
namespace {

/// A sliver's apertures are poorly known, and its constraint would brake the flow along the
/// interface. This much coupling makes its multiplier follow its neighbours' instead.
constexpr double kSmoothing = 0.005;

/// That coupling as a mobility, by the drag of the liquid's flow past a cell. The step's length has
/// no part in it, and so none in the constraint.
double leakiness(const Fluid& liquid, const Step& step, double spacing) {
  return kSmoothing * spacing / (liquid.viscosity / spacing + liquid.density * step.speed);
}

template <int Dim>
struct Holding {
  CutView cuts;
  CellView<double> fraction;
  FaceView<double> velocity;
  CellView<double> multiplier;
  Mixture resistance;
  double leakiness;

  /// `source` is the gas that the cell receives.
  [[nodiscard]] VELIA_DEVICE double update(const Cell<Dim>& cell, double source) const {
    const Site<Dim>& site = *cell.site;
    const double own = fraction.at(cell);
    double outflow = (1 - own) * source;
    double mobility = 0;
    VELIA_KEEP_ROLLED
    for (int side = 0; side < 2 * Dim; ++side) {
      const int axis = side / 2;
      const int outward = side % 2 == 1 ? 1 : -1;
      const Face<Dim> face = cell_at(site, shifted(cell.index(), axis, side % 2)).low_face(axis);
      const int other = address_through(site.links, shifted(cell.index(), axis, outward));
      const double lever = own - cuts.aperture.component(axis).read(site, face.above.index());
      const double reach = face.area() * face.inverse_spacing();
      outflow +=
          outward * lever * face.area() * velocity.component(axis).read(site, face.above.index());
      mobility += square(lever) * reach / resistance.density((own + fraction[other]) / 2);
      const double coupling = leakiness * reach;
      mobility += coupling;
      if (cuts.area[other] > 0) outflow += coupling * (multiplier.at(cell) - multiplier[other]);
    }
    return -outflow / mobility;
  }
};

/// What resists a force on the interface, at the wavelength where inertia and viscosity together
/// resist it least.
Mixture surface_resistance(const Case::Fluids& fluids, const Step& step, double spacing) {
  const auto resisting = [&](const Fluid& fluid) {
    const double inertia = fluid.density / step.dt;
    return Fluid{inertia + std::sqrt(inertia * step.implicitness * fluid.viscosity) / spacing};
  };
  return {resisting(fluids.liquid), resisting(fluids.gas), {}};
}

}  // namespace

template <int Dim>
void hold(Flow<Dim>& flow, const Step& step, const Pass<Dim>& pass) {
  const double spacing = flow.tree.layout().finest_spacing();
  const Holding<Dim> holding{flow.cuts.view(),
                             flow.interface.fraction.view(),
                             pass.velocity,
                             pass.multiplier,
                             surface_resistance(flow.setup.fluids, step, spacing),
                             leakiness(flow.setup.fluids.liquid, step, spacing)};
  const CellView<double> update = flow.multiplier_update.view();
  const CellView<float> source = flow.heat.source.view();
  const bool has_source = flow.setup.changes_phase() && !pass.is_increment;
  for_each_tile(flow.tree, flow.tree.finest(), "update multiplier",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  holding.cuts.spread(site, [&](const Cell<Dim>& cell) {
                    update.at(cell) = holding.update(cell, has_source ? source.at(cell) : 0.0F);
                  });
                });
  add_update(flow, pass.multiplier, 1);
}

template <int Dim>
void find_leaks(Flow<Dim>& flow, const Step& step) {
  const double mobility =
      leakiness(flow.setup.fluids.liquid, step, flow.tree.layout().finest_spacing());
  const CellView<float> area = flow.cuts.area.view();
  const CellView<double> multiplier = flow.multiplier.view();
  const FaceView<float> leaks = flow.force.view();
  flow.force.zero();
  for_each_face(flow.tree, flow.tree.finest(), "leaks", [=] VELIA_KERNEL(const Face<Dim>& face) {
    const auto leak = static_cast<float>(-mobility * gradient(multiplier, face) * face.area());
    leaks.at(face) = block::zero_if(lesser(area[face.above], area[face.below()]) == 0, leak);
  });
}

template <int Dim>
void add_update(Flow<Dim>& flow, const CellView<double> multiplier, double share) {
  const CellView<double> update = flow.multiplier_update.view();
  for_each_cell(
      flow.tree, flow.tree.finest(), "add to multiplier",
      [=] VELIA_KERNEL(const Cell<Dim>& cell) { multiplier.at(cell) += share * update.at(cell); });
}

template <int Dim>
void add_holding_force(Flow<Dim>& flow, const CellView<double> multiplier) {
  const CellView<double> fraction = flow.interface.fraction.view();
  const FaceView<float> aperture = flow.cuts.aperture.view();
  const FaceView<float> force = flow.force.view();
  for_each_face(
      flow.tree, flow.tree.finest(), "holding force", [=] VELIA_KERNEL(const Face<Dim>& face) {
        const auto push = [&](const Cell<Dim>& beside) {
          return (fraction[beside] - aperture.at(face)) * multiplier[beside];
        };
        force.at(face) -= static_cast<float>((push(face.above) - push(face.below())) * face.area());
      });
}

#define VELIA_INSTANTIATE(Dim)                                    \
  template void hold(Flow<Dim>&, const Step&, const Pass<Dim>&);  \
  template void find_leaks(Flow<Dim>&, const Step&);              \
  template void add_update(Flow<Dim>&, CellView<double>, double); \
  template void add_holding_force(Flow<Dim>&, CellView<double>);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

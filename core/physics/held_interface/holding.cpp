// An interface that is held in place. The liquid's pressure less the gas's is then a multiplier m
// in each cut cell, whose constraint is that no liquid leaves the cell. With the aperture a, it
// adds the force
//   -((f - a) m above the face - (f - a) m below it) / h.
// Each pass makes one Uzawa iteration for it. With one pass a step the constraint is exact in a
// steady flow, and otherwise the interface gives like a spring and a dashpot.
#include "amr/loops.h"
#include "core/physics/held_interface/keys.h"
#include "core/physics/module_kind.h"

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

template <int Dim>
void find_update(Flow<Dim>& flow, const Step& step, const Pass<Dim>& pass,
                 const CellView<double> update) {
  const double spacing = flow.tree.layout().finest_spacing();
  const Holding<Dim> holding{flow.cuts.view(),
                             flow.interface.fraction.view(),
                             pass.velocity,
                             pass.multiplier,
                             surface_resistance(flow.setup.fluids, step, spacing),
                             leakiness(flow.setup.fluids.liquid, step, spacing)};
  const bool has_source = flow.terms.source != nullptr && !pass.is_increment;
  const CellView<float> source = has_source ? flow.terms.source->view() : CellView<float>{};
  for_each_tile(flow.tree, flow.tree.finest(), "update multiplier",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  holding.cuts.spread(site, [&](const Cell<Dim>& cell) {
                    update.at(cell) = holding.update(cell, has_source ? source.at(cell) : 0.0F);
                  });
                });
}

/// The flow's field of forces is free at the time, and takes them.
template <int Dim>
void set_leaks(Flow<Dim>& flow, const Step& step, const CellView<double> multiplier) {
  const double mobility =
      leakiness(flow.setup.fluids.liquid, step, flow.tree.layout().finest_spacing());
  const CellView<float> area = flow.cuts.area.view();
  const FaceView<float> leaks = flow.force.view();
  flow.force.zero();
  for_each_face(flow.tree, flow.tree.finest(), "leaks", [=] VELIA_KERNEL(const Face<Dim>& face) {
    const auto leak = static_cast<float>(-mobility * gradient(multiplier, face) * face.area());
    leaks.at(face) = block::zero_if(lesser(area[face.above], area[face.below()]) == 0, leak);
  });
}

template <int Dim>
void add_update(Flow<Dim>& flow, const CellView<double> update, double share,
                const CellView<double> multiplier) {
  for_each_cell(
      flow.tree, flow.tree.finest(), "add to multiplier",
      [=] VELIA_KERNEL(const Cell<Dim>& cell) { multiplier.at(cell) += share * update.at(cell); });
  refresh(flow.tree, kBeside.in_band(), multiplier);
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

template <int Dim>
class HeldInterface final : public Module<Dim>, public Constraint<Dim> {
 public:
  explicit HeldInterface(Flow<Dim>& flow)
      : flow_(flow), multiplier_(flow.field(kMultiplier)), update_(flow.tree.queue()) {
    flow.terms.constraint = this;
  }

  void resize() override { update_.resize(flow_.tree.size()); }

  CellField<double>& multiplier() override { return multiplier_.parts[0].value; }

  void update(const Step& step, const Pass<Dim>& pass) override {
    find_update(flow_, step, pass, update_.view());
    add_update(flow_, update_.view(), 1, pass.multiplier);
  }

  void relax() override {
    // The pass has taken Jacobi's update. Keeping half of it makes a spring and a dashpot.
    constexpr double kDashpot = 0.5;
    add_update(flow_, update_.view(), -kDashpot, multiplier_.view());
  }

  void add_force(CellView<double> values) override { add_holding_force(flow_, values); }

  FaceView<float> find_leaks(const Step& step) override {
    set_leaks(flow_, step, multiplier_.view());
    return flow_.force.view();
  }

 private:
  Flow<Dim>& flow_;
  Field& multiplier_;
  CellField<double> update_;
};

}  // namespace

ModuleKind held_interface_module() {
  return module_kind<HeldInterface>(held_interface_physics());
}

}  // namespace velia::VELIA_BACKEND

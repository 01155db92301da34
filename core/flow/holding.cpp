// An interface that is held in place. The liquid's pressure less the gas's is then a multiplier m
// in each cut cell, whose constraint is that no liquid leaves the cell. With the aperture a, it
// adds the force
//   -((f - a) m above the face - (f - a) m below it) / h.
// One Uzawa iteration a step follows it, so the constraint is exact in a steady flow. In an
// unsteady one the interface gives like a spring and a dashpot as stiff as the step allows.
#include "amr/loops.h"
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The share of Jacobi's update that a step takes, and the dashpot's over the spring's.
constexpr double kGain = 0.5;
constexpr double kDamping = 1;
/// A sliver's apertures are poorly known, and its constraint would brake the flow along the
/// interface. This much coupling makes its multiplier follow its neighbours' instead.
constexpr double kSmoothing = 0.005;

template <int Dim>
struct Holding {
  CutView cuts;
  CellView<double> fraction;
  FaceView<double> velocity;
  CellView<double> multiplier;
  Mixture inertia;
  double dt;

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
      const double reach = face.area() * face.inverse_spacing() * dt;
      outflow +=
          outward * lever * face.area() * velocity.component(axis).read(site, face.above.index());
      mobility += square(lever) * reach / inertia.density((own + fraction[other]) / 2);
      const double coupling = kSmoothing * reach / inertia.density(0.0);
      mobility += coupling;
      if (cuts.area[other] > 0) outflow += coupling * (multiplier.at(cell) - multiplier[other]);
    }
    return -kGain * outflow / mobility;
  }
};

}  // namespace

template <int Dim>
void add_holding_force(Flow<Dim>& flow, double dt, const Mixture& inertia) {
  const Holding<Dim> holding{flow.cuts.view(),
                             flow.interface.fraction.view(),
                             flow.velocity.view(),
                             flow.multiplier.view(),
                             inertia,
                             dt};
  const CellView<double> applied = flow.applied_multiplier.view();
  const CellView<float> source = flow.heat.source.view();
  const bool has_source = flow.setup.changes_phase();
  const FaceView<float> force = flow.force.view();
  for_each_tile(flow.tree, flow.tree.finest(), "update multiplier",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  holding.cuts.spread(site, [&](const Cell<Dim>& cell) {
                    applied.at(cell) =
                        holding.multiplier.at(cell) +
                        (1 + kDamping) * holding.update(cell, has_source ? source.at(cell) : 0.0F);
                  });
                });
  for_each_tile(
      flow.tree, flow.tree.finest(), "holding force", [=] VELIA_KERNEL(const Site<Dim>& site) {
        spread_cells(site, [&](const Cell<Dim>& cell) {
          unrolled<Dim>([&](int axis) {
            const Face<Dim> face = cell.low_face(axis);
            const auto push = [&](const Cell<Dim>& beside) {
              return (holding.fraction[beside] - holding.cuts.aperture.at(face)) * applied[beside];
            };
            force.at(face) -= static_cast<float>((push(cell) - push(face.below())) * face.area());
          });
          holding.multiplier.at(cell) +=
              (applied.at(cell) - holding.multiplier.at(cell)) / (1 + kDamping);
        });
      });
}

template void add_holding_force(Flow<2>&, double, const Mixture&);
template void add_holding_force(Flow<3>&, double, const Mixture&);

}  // namespace velia::VELIA_BACKEND

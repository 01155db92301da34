// The force with which the flow carries its own momentum.
#include "amr/metric.h"
#include "amr/star.h"
#include "core/flow/flow.h"
#include "core/flow/forced_faces.h"
#include "core/flow/koren.h"

namespace velia::VELIA_BACKEND {
namespace {

struct Advection {
  FaceView<float> carried;
  FaceView<float> mass_flux;
  CellView<float> content;
  float dense_fraction;  ///< That of the denser fluid.
  float dt;

  /// -div(m u) + u div(m), with the mass fluxes m of the interface's advection. A gas cell that
  /// liquid enters so takes on the liquid's velocity, and never passes its own to the liquid. It is
  /// per unit of a cell's box, so it holds the ring.
  template <class Speeds, class Fluxes, int Dim>
  [[nodiscard]] VELIA_DEVICE float force(const Speeds& speeds, const Fluxes& fluxes,
                                         const Face<Dim>& face, const Metric<Dim>& metric,
                                         float mass, float extrapolation) const {
    float upwind = 0;
    float slopes = 0;
    float inflow = 0;
    float outflow = 0;
    unrolled<Dim>([&](int direction) {
      Vec<float, 4> changes{};
      unrolled<4>([&](int n) {
        changes[n] =
            speeds[face.above.moved(direction, n - 1)] - speeds[face.above.moved(direction, n - 2)];
      });
      const auto flux = [&](int steps) {
        const Face<Dim> through = face.above.moved(direction, steps).low_face(direction);
        return (fluxes[through] + fluxes[through.moved(face.axis, -1)]) *
               (metric.inverse_spacing[direction] / 2);
      };
      const float low = flux(0);
      const float high = flux(1);
      const float from_below = greater(low, 0.0F);
      const float from_above = greater(-high, 0.0F);
      upwind += from_above * changes[2] - from_below * changes[1];
      slopes += std::abs(low) * koren(block::blend(low > 0, changes[0], changes[2]), changes[1]) -
                std::abs(high) * koren(block::blend(high > 0, changes[1], changes[3]), changes[2]);
      inflow += from_below + from_above;
      outflow += (from_below - low) + (from_above + high);
    });
    // Only where the interface passes does a step exchange over half the mass. There the scheme
    // falls to first order, and a face whose whole mass is replaced takes the inflow's velocity,
    // with nothing left of its own extrapolation, which would grow.
    const float inverse_mass = 1 / greater(greater(mass, dt * inflow), 1e-30F);
    const float fraction = mean_at(content, face);
    const float renewal = block::zero_if(fraction == dense_fraction,
                                         greater(2 * dt * inflow * inverse_mass - 1, 0.0F));
    const float smoothness =
        clamped(2 - 2 * dt * greater(inflow, outflow) * inverse_mass, 0.0F, 1.0F);
    return mass *
           ((upwind + smoothness * slopes) * inverse_mass + renewal * extrapolation * (1 / dt));
  }
};

}  // namespace

template <int Dim>
void advect_momentum(Flow<Dim>& flow, const Step& step) {
  if (!flow.setup.solver.momentum_advection) {
    flow.force.zero();
    return;
  }
  const Case::Fluids& fluids = flow.setup.fluids;
  const CellView<float> content = flow.content.view();
  const Advection advection{flow.carried.view(), flow.mass_flux.view(), content,
                            fluids.gas.density > fluids.liquid.density ? 1.0F : 0.0F,
                            static_cast<float>(step.dt)};
  const Mixture mixture(fluids);
  const auto reach = static_cast<float>(step.leads_in(step.dt / 2));
  const auto most_change = static_cast<float>(step.most_midway_change());
  const Point<3> frame_lead = step.frame_lead;
  const FaceView<float> lead = flow.lead.view();
  const FaceView<float> force = flow.force.view();
  for_each_tile(flow.tree, flow.tree.face_owners(), "advect momentum",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  const Metric<Dim> metric(site);
                  prefetch_around(site, content);
                  const auto fluxes = stars<1>(advection.mass_flux, site);
                  unrolled<Dim>([&](auto axis) {
                    prefetch_around<2>(site, advection.carried.component(axis));
                    prefetch_around(site, advection.mass_flux.component(axis));
                    prefetch_component(site, axis, lead, force);
                    const auto frame = static_cast<float>(frame_lead[axis]);
                    const auto speeds = star<2>(advection.carried.component(axis), site);
                    spread_forced<decltype(axis)::kValue>(site, [&](const Face<Dim>& face) {
                      const float mass =
                          mixture.density(mean_at(content, face)) * metric.ring(face);
                      const float extrapolation =
                          clamped(reach * lead.at(face), -most_change, most_change) - frame;
                      force.at(face) = metric.box * advection.force(speeds, fluxes, face, metric,
                                                                    mass, extrapolation);
                    });
                  });
                });
}

template void advect_momentum(Flow<2>&, const Step&);
template void advect_momentum(Flow<3>&, const Step&);

}  // namespace velia::VELIA_BACKEND

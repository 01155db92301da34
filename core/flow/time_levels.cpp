// The velocity's levels in time: extrapolating from them, and measuring how well that went.
#include "amr/loops.h"
#include "amr/metric.h"
#include "core/flow/importance.h"

namespace velia::VELIA_BACKEND {
namespace {

/// From the differences on both sides of a cell's centre, so that a thin layer counts in full.
template <int Dim>
VELIA_DEVICE double gradient_squared(const FaceView<double>& velocity, const Cell<Dim>& cell) {
  double sum = 0;
  unrolled<Dim * Dim>([&](int n) {
    const int axis = n / Dim;
    const int direction = n % Dim;
    const auto rise = [&](int steps) {
      if (direction == axis) return velocity[cell.high_face(axis)] - velocity[cell.low_face(axis)];
      return mean_at(velocity, cell.moved(direction, steps), axis) - mean_at(velocity, cell, axis);
    };
    sum += (square(rise(-1)) + square(rise(1))) / 2 * square(cell.inverse_spacing(direction));
  });
  return sum;
}

/// Per unit volume, from the second differences across the flow. A jump s between two faces gives
/// rho s^2 / 4 in all, which is what mixing the two would cost them. The lighter fluid's density
/// counts, since that is the one that yields.
template <int Dim>
VELIA_DEVICE double slip_energy(const FaceView<double>& velocity, const CellView<float>& content,
                                const Mixture& mixture, const Cell<Dim>& cell) {
  double sum = 0;
  unrolled<Dim * Dim>([&](int n) {
    const int direction = n % Dim;
    if (direction == n / Dim) return;
    const Face<Dim> face = cell.low_face(n / Dim);
    const Face<Dim> below = face.moved(direction, -1);
    const Face<Dim> above = face.moved(direction, 1);
    const auto density_at = [&](const Face<Dim>& at) { return mixture.density(content[at.above]); };
    const float density = lesser(density_at(face), lesser(density_at(below), density_at(above)));
    sum += density * square(velocity[above] - 2 * velocity[face] + velocity[below]) / 8;
  });
  return sum;
}

}  // namespace

template <int Dim>
void extrapolate(Flow<Dim>& flow, const Step& step) {
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<double> previous = flow.previous.view();
  const FaceView<float> lead = flow.lead.view();
  const FaceView<float> carried = flow.carried.view();
  const FaceView<float> strained = flow.strained.view();
  const FaceView<float> mass_flux = flow.mass_flux.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<float> content = flow.content.view();
  const Mixture mixture(flow.setup.fluids);
  const int finest_level = flow.tree.layout().finest_level;
  const double rate = step.previous_age > 0 ? 1 / step.previous_age : 0.0;
  const double since_interface = step.lag * rate;
  const double reach = step.dt / 2 * rate;
  const double guessed = step.guessed * step.dt * rate;
  const double interface_share = step.interface_interval / step.dt;
  const double most_change = step.most_midway_change();
  const double implicitness = step.implicitness;
  const Point<3> frame_lead = step.frame_lead;
  for_each_tile(flow.tree, flow.tree.all(), "extrapolate", [=] VELIA_KERNEL(const Site<Dim>& site) {
    const Metric<Dim> metric(site);
    prefetch(site, fraction, content);
    const bool in_band = site.tile->is_real() && site.tile->level == finest_level;
    spread_cells(site, [&](const Cell<Dim>& cell) {
      content.at(cell) = static_cast<float>(fraction.at(cell));
    });
    unrolled<Dim>([&](auto axis) {
      prefetch_component(site, axis, velocity, previous, lead, carried, strained, mass_flux);
      const float* crossed = (in_band ? mass_flux.component(axis) : content).in_tile(site.number);
      spread_cells(site, [&](const Cell<Dim>& cell) {
        const Face<Dim> face = cell.low_face(axis);
        const double now = velocity.at(face);
        const double change = now - previous.at(face);
        const auto midway = static_cast<float>(
            now + clamped(reach * change, -most_change, most_change) - frame_lead[axis]);
        lead.at(face) = static_cast<float>(since_interface * change);
        previous.at(face) = now - lead.at(face);
        velocity.at(face) = now + guessed * change;
        carried.at(face) = midway;
        strained.at(face) = static_cast<float>(implicitness * velocity.at(face) +
                                               (1 - implicitness) * previous.at(face));
        // Where the interface passes, the flux must stay near the one that moved it.
        const float gas = crossed[cell.n];
        const bool is_plain = std::abs(gas - content.at(cell)) + gas * (1 - gas) == 0;
        const auto moved = static_cast<float>(now * interface_share);
        const float leeway = std::abs(moved) / 2;
        const float speed =
            block::blend(is_plain, midway, clamped(midway, moved - leeway, moved + leeway));
        mass_flux.at(face) = mixture.density(gas) * speed * metric.ring(face);
      });
    });
  });
}

template <int Dim>
void coast(Flow<Dim>& flow, double share) {
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<double> previous = flow.previous.view();
  for_each_face(flow.tree, flow.tree.all(), "coast", [=] VELIA_KERNEL(const Face<Dim>& face) {
    velocity.at(face) += share * (velocity.at(face) - previous.at(face));
  });
}

template <int Dim>
void restore_velocity(Flow<Dim>& flow) {
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<double> previous = flow.previous.view();
  const FaceView<float> lead = flow.lead.view();
  for_each_face(flow.tree, flow.tree.all(), "restore velocity",
                [=] VELIA_KERNEL(const Face<Dim>& face) {
                  velocity.at(face) = previous.at(face) + lead.at(face);
                });
}

template <int Dim>
void keep_pressure(Flow<Dim>& flow) {
  copy_cells(flow.tree, flow.tree.leaves(), flow.pressure.view(), flow.spare_pressure.view());
}

template <int Dim>
void restore_pressure(Flow<Dim>& flow) {
  flow.pressure.zero();
  copy_cells(flow.tree, flow.tree.leaves(), flow.spare_pressure.view(), flow.pressure.view());
}

template <int Dim>
void shift_frame(Flow<Dim>& flow, const Point<3>& change) {
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<double> previous = flow.previous.view();
  const Point<3> shift = change;
  for_each_tile(flow.tree, flow.tree.all(), "shift frame", [=] VELIA_KERNEL(const Site<Dim>& site) {
    unrolled<Dim>([&](auto axis) {
      if (shift[axis] == 0) return;
      prefetch(site, velocity.component(axis), previous.component(axis));
      spread_cells(site, [&](const Cell<Dim>& cell) {
        velocity.at(cell.low_face(axis)) -= shift[axis];
        previous.at(cell.low_face(axis)) -= shift[axis];
      });
    });
  });
}

template <int Dim>
void survey_step(Flow<Dim>& flow, const Step& step) {
  enum Sum { kSquare, kChange, kSurprise, kWeight, kDamping, kSlip, kMean };
  using Sums = Tally<kMean + Dim, 0>;
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<double> previous = flow.previous.view();
  const FaceView<float> lead = flow.lead.view();
  const double expected = step.leads_in(step.dt);
  const Importance weights(flow);
  const CellView<float> damping = flow.damping.view();
  const bool damps = step.damping > 0;
  const bool measures_slip = step.measures_slip;
  const int* active = flow.interface.active.data();
  const CellView<float> content = flow.content.view();
  const Mixture mixture(flow.setup.fluids);
  const Hosts hosts = flow.interface.hosts;
  FlowScalars* scalars = flow.scalars.data();
  reduce_tiles<Sums>(
      flow.tree, flow.tree.leaves(), "survey step",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        prefetch(site, velocity, previous, lead, content);
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const double weight = weights(cell);
          Point<3> squares{};
          unrolled<Dim>([&](int axis) {
            const Face<Dim> face = cell.low_face(axis);
            const double change = velocity.at(face) - previous.at(face) - lead.at(face);
            tally.add(kMean + axis, cell.n, weight * velocity.at(face));
            squares[kSquare] += square(velocity.at(face));
            squares[kChange] += square(change);
            squares[kSurprise] += square(change - expected * lead.at(face));
          });
          unrolled<kWeight>([&](int sum) { tally.add(sum, cell.n, weight * squares[sum]); });
          tally.add(kWeight, cell.n, weight);
        });
        if (measures_slip && active[site.number] != 0) {
          const auto add = [&](const Cell<Dim>& cell) {
            tally.add(kSlip, cell.n, slip_energy(velocity, content, mixture, cell) * cell.volume());
          };
          if (!hosts.is_walled(site.number)) {
            spread_cells(site, add);
          } else {
            spread_cells(site, [&](const Cell<Dim>& cell) {
              if (hosts.is_host(cell.address()) && !hosts.is_at_wall(cell)) add(cell);
            });
          }
        }
        if (!damps || !any_cell(site, [&](const Cell<Dim>& cell) { return damping.at(cell) > 0; }))
          return;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          tally.add(kDamping, cell.n,
                    damping.at(cell) * gradient_squared(velocity, cell) * cell.volume());
        });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        const double cells = totals.sum(kWeight);
        double variance = totals.sum(kSquare) / cells;
        for (int axis = 0; axis < Dim; ++axis) variance -= square(totals.sum(kMean + axis) / cells);
        scalars->damping_power = totals.sum(kDamping);
        scalars->slip_energy = totals.sum(kSlip);
        scalars->velocity = {std::sqrt(greater(variance, 0.0)),
                             std::sqrt(totals.sum(kChange) / cells),
                             std::sqrt(totals.sum(kSurprise) / cells)};
      });
}

#define VELIA_INSTANTIATE(Dim)                            \
  template void extrapolate(Flow<Dim>&, const Step&);     \
  template void coast(Flow<Dim>&, double);                \
  template void restore_velocity(Flow<Dim>&);             \
  template void keep_pressure(Flow<Dim>&);                \
  template void restore_pressure(Flow<Dim>&);             \
  template void shift_frame(Flow<Dim>&, const Point<3>&); \
  template void survey_step(Flow<Dim>&, const Step&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

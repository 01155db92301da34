// What is done alike to the velocity and its predecessor, on all tiles.
#include "amr/loops.h"
#include "amr/metric.h"
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
void extrapolate(Flow<Dim>& flow, const Step& step) {
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<double> previous = flow.previous.view();
  const FaceView<float> carried = flow.carried.view();
  const FaceView<float> strained = flow.strained.view();
  const FaceView<float> mass_flux = flow.mass_flux.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<float> content = flow.content.view();
  const CellView<double> pressure = flow.pressure.view();
  const CellView<float> spare_pressure = flow.spare_pressure.view();
  const Mixture mixture(flow.setup.fluids);
  const int finest_level = flow.tree.layout().finest_level;
  const double reach = step.extrapolation / 2;
  const double interface_share = step.interface_interval / step.dt;
  // No resolved flow changes this much in half a step. Around a droplet, extrapolating more would
  // grow.
  constexpr double kMostChange = 0.05;
  const double most_change = kMostChange * step.speed;
  const double centring = step.centring;
  const Point<3> frame_lead = reach * step.frame_change;
  for_each_tile(flow.tree, flow.tree.all(), "extrapolate", [=] VELIA_KERNEL(const Site<Dim>& site) {
    const Metric<Dim> metric(site);
    const bool in_band = site.tile->is_real() && site.tile->level == finest_level;
    spread_cells(site, [&](const Cell<Dim>& cell) {
      content.at(cell) = static_cast<float>(fraction.at(cell));
    });
    if (site.tile->kind == TileKind::leaf) {
      spread_cells(site, [&](const Cell<Dim>& cell) {
        spare_pressure.at(cell) = static_cast<float>(pressure.at(cell));
      });
    }
    unrolled<Dim>([&](auto axis) {
      const float* crossed = (in_band ? mass_flux.component(axis) : content).in_tile(site.number);
      spread_cells(site, [&](const Cell<Dim>& cell) {
        const Face<Dim> face = cell.low_face(axis);
        const double now = velocity.at(face);
        const double change = reach * (now - previous.at(face));
        const auto midway =
            static_cast<float>(now + clamped(change, -most_change, most_change) - frame_lead[axis]);
        previous.at(face) = now;
        carried.at(face) = midway;
        strained.at(face) = static_cast<float>(now + centring * change);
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
void shift_frame(Flow<Dim>& flow, const Point<3>& change) {
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<double> previous = flow.previous.view();
  const Point<3> shift = change;
  for_each_tile(flow.tree, flow.tree.all(), "shift frame", [=] VELIA_KERNEL(const Site<Dim>& site) {
    unrolled<Dim>([&](auto axis) {
      if (shift[axis] == 0) return;
      spread_cells(site, [&](const Cell<Dim>& cell) {
        velocity.at(cell.low_face(axis)) -= shift[axis];
        previous.at(cell.low_face(axis)) -= shift[axis];
      });
    });
  });
}

template <int Dim>
void restore_pressure(Flow<Dim>& flow) {
  const CellView<double> pressure = flow.pressure.view();
  const CellView<float> spare_pressure = flow.spare_pressure.view();
  flow.pressure.zero();
  for_each_cell(
      flow.tree, flow.tree.leaves(), "restore pressure",
      [=] VELIA_KERNEL(const Cell<Dim>& cell) { pressure.at(cell) = spare_pressure.at(cell); });
}

template void restore_pressure(Flow<2>&);
template void restore_pressure(Flow<3>&);
template void extrapolate(Flow<2>&, const Step&);
template void extrapolate(Flow<3>&, const Step&);
template void shift_frame(Flow<2>&, const Point<3>&);
template void shift_frame(Flow<3>&, const Point<3>&);

}  // namespace velia::VELIA_BACKEND

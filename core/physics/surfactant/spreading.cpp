// G at places near the facets, from their values and slopes.
#include "core/physics/surfactant/surfactant.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The nearest facets count most. `shift` and `stretch` are null if they have not moved.
template <int Dim>
struct Cover {
  Carriers<Dim> facets;
  FaceView<float> slope;
  FaceView<float> shift;
  CellView<float> stretch;

  [[nodiscard]] VELIA_DEVICE double at(const Cell<Dim>& cell, const Point<Dim>& place) const {
    constexpr double kNearest = 0.01;  // As a squared distance.
    const bool has_moved = shift.data != nullptr;
    double sum = 0;
    double weights = 1e-300;
    visit_around(facets.tree, cell, [&](int address, const Index<Dim>& direction) {
      if (!facets.carries(address)) return;
      Point<Dim> offset = place - facets.middle(address, direction);
      if (has_moved) offset = offset - vector_at<Dim>(shift, address);
      const double value =
          facets.stocks.cover(address, !has_moved) + dot(vector_at<Dim>(slope, address), offset);
      const double weight = facets.stocks.area(address) / square(kNearest + dot(offset, offset));
      sum += weight * (has_moved ? value / stretch[address] : value);
      weights += weight;
    });
    return sum / weights;
  }
};

}  // namespace

template <int Dim>
void spread_cover(Surfactant<Dim>& surfactant, const CellView<double> values, bool is_at_centre) {
  const Tree<Dim>& tree = surfactant.flow.tree;
  const Carriers<Dim> facets = surfactant.carriers();
  const FaceView<float> slope = surfactant.slope.view();
  const Cover<Dim> cover{facets, slope, {}, {}};
  for_each_tile(tree, tree.finest(), "slope of cover", [=] VELIA_KERNEL(const Site<Dim>& site) {
    facets.cuts.spread(site, [&](const Cell<Dim>& cell) {
      set_vector(slope, cell, facets.slope(cell, true, false));
    });
  });
  refresh(tree, kTouching.in_band(), slope);
  for_each_tile(tree, tree.finest(), "spread cover", [=] VELIA_KERNEL(const Site<Dim>& site) {
    spread_cells(site, [&](const Cell<Dim>& cell) { values.at(cell) = 0; });
    spread_near(facets.cuts.area, site, [&](const Cell<Dim>& cell) {
      const int own = cell.address();
      if (!facets.carries(own)) {
        values[own] = cover.at(cell, {});
        return;
      }
      const double rise = is_at_centre ? dot(vector_at<Dim>(slope, own), facets.middle(own)) : 0.0;
      values[own] = facets.stocks.cover(own, true) - rise;
    });
  });
  refresh(tree, kBeside.in_band(), values);
}

template <int Dim>
void spread_moved_cover(Surfactant<Dim>& surfactant, const CellView<double> values) {
  const Tree<Dim>& tree = surfactant.flow.tree;
  const Cover<Dim> cover{surfactant.carriers(), surfactant.slope.view(), surfactant.shift.view(),
                         surfactant.stretch.view()};
  const CellView<double> fraction = surfactant.flow.interface.fraction.view();
  for_each_tile(tree, tree.finest(), "show cover", [=] VELIA_KERNEL(const Site<Dim>& site) {
    spread_cells(site, [&](const Cell<Dim>& cell) { values.at(cell) = 0; });
    spread_near(cover.facets.cuts.area, site, [&](const Cell<Dim>& cell) {
      Point<Dim> place{};
      if (is_mixed(fraction.at(cell)))
        place = edge_crossings(reconstruct(fraction, site, cell.index())).mean();
      values.at(cell) = greater(cover.at(cell, place), 0.0);
    });
  });
}

#define VELIA_INSTANTIATE(Dim)                                          \
  template void spread_cover(Surfactant<Dim>&, CellView<double>, bool); \
  template void spread_moved_cover(Surfactant<Dim>&, CellView<double>);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

// Fitting the stocks that have moved to the facets that the interface now has.
#include "core/physics/surfactant/surfactant.h"

namespace velia::VELIA_BACKEND {
namespace {

/// What a cell without a facet passes to one in a direction. Those across a face take nearly all.
template <int Dim>
VELIA_DEVICE double claim_of(double area, const Index<Dim>& direction) {
  constexpr double kFalloff = 0.03;
  for (int axis = 0; axis < Dim; ++axis) area *= direction[axis] == 0 ? 1 : kFalloff;
  return area;
}

template <int Dim>
void adopt_orphans(Surfactant<Dim>& surfactant) {
  const Tree<Dim>& tree = surfactant.flow.tree;
  const Carriers<Dim> facets = surfactant.carriers();
  const StockView next = surfactant.next_stocks();
  const CellView<double> claims = surfactant.spread.view();
  for_each_tile(tree, tree.finest(), "claim orphans", [=] VELIA_KERNEL(const Site<Dim>& site) {
    const int first = site.number * kTileCells;
    block::spread_where(
        [&](int n) {
          return (facets.stocks.area(first + n) > 0) & (facets.cuts.area[first + n] == 0);
        },
        [&](int n) {
          double sum = 0;
          visit_around(facets.tree, Cell<Dim>{&site, n, {}},
                       [&](int address, const Index<Dim>& direction) {
                         sum += claim_of(facets.cuts.area[address], direction);
                       });
          claims[first + n] = sum;
        });
  });
  refresh(tree, kTouching.in_band(), claims);
  for_each_tile(tree, tree.finest(), "adopt orphans", [=] VELIA_KERNEL(const Site<Dim>& site) {
    clear_stocks(next, site);
    facets.cuts.spread(site, [&](const Cell<Dim>& cell) {
      Stocks stocks = facets.stocks.at(cell.address());
      visit_around(facets.tree, cell, [&](int address, const Index<Dim>& direction) {
        if (facets.cuts.area[address] > 0 || facets.stocks.area(address) == 0) return;
        const double share = claim_of(facets.cuts.area.at(cell), direction) / claims[address];
        stocks = stocks + share * facets.stocks.at(address);
      });
      next.set(cell.address(), stocks);
    });
  });
  surfactant.take_next_stocks();
}

/// The errors of the stretching go with the strain across the interface, and so do their cures.
template <int Dim>
void find_strains_and_slopes(Surfactant<Dim>& surfactant, double interval) {
  const Tree<Dim>& tree = surfactant.flow.tree;
  const Carriers<Dim> facets = surfactant.carriers();
  const FaceView<double> velocity = surfactant.flow.velocity.view();
  const FaceView<float> slope = surfactant.slope.view();
  const CellView<float> strain = surfactant.strain.view();
  for_each_tile(tree, tree.finest(), "strain of facets", [=] VELIA_KERNEL(const Site<Dim>& site) {
    facets.cuts.spread(site, [&](const Cell<Dim>& cell) {
      const Point<Dim> middle = facets.middle(cell.address());
      const Point<Dim> across = 0.5 * facets.normal(cell.address());
      double sum = 0;
      VELIA_KEEP_ROLLED
      for (int axis = 0; axis < Dim; ++axis) {
        sum += square(pace_at(velocity, cell, axis, middle + across) -
                      pace_at(velocity, cell, axis, middle - across));
      }
      strain.at(cell) = static_cast<float>(interval * std::sqrt(sum));
      set_vector(slope, cell, facets.slope(cell, false, true));
    });
  });
  refresh(tree, kTouching.in_band(), slope, strain);
}

/// Area goes from a facet that has too much to one beside it that has too little, with its G. The
/// two also share what their slopes do not explain of the step in G between them: the tension's
/// slope is blind to that, and so the flow would not damp it.
template <int Dim>
void even_out(Surfactant<Dim>& surfactant) {
  // With all cells around it cut, a facet would just give away all that it has.
  constexpr double kRate = 1.0 / (kChildren<Dim> - 1);
  // These are for each unit of strain. Relaxing S to the facet's area bounds its drift, but turns
  // errors of the fluxes into errors of G.
  constexpr double kRelaxation = 1;
  constexpr double kSmoothing = 10;
  constexpr double kMostShare = 0.5;
  const Tree<Dim>& tree = surfactant.flow.tree;
  const Carriers<Dim> facets = surfactant.carriers();
  const StockView next = surfactant.next_stocks();
  const FaceView<float> slope = surfactant.slope.view();
  const CellView<float> strain = surfactant.strain.view();
  for_each_tile(tree, tree.finest(), "even out areas", [=] VELIA_KERNEL(const Site<Dim>& site) {
    clear_stocks(next, site);
    facets.cuts.spread(site, [&](const Cell<Dim>& cell) {
      const int own = cell.address();
      const double room = facets.cuts.area[own];
      const double area = facets.stocks.area(own);
      Stocks stocks = facets.stocks.at(own);
      visit_around(facets.tree, cell, [&](int address, const Index<Dim>& direction) {
        const double other_room = facets.cuts.area[address];
        const double other_area = facets.stocks.area(address);
        if (address == own || other_room == 0 ||
            dot(facets.normal(address), facets.normal(own)) <= 0)
          return;
        const double rate = kRate * nearness(direction);
        const double gain = rate / (room + other_room) * (other_area * room - area * other_room);
        const int donor = gain > 0 ? address : own;
        if (gain != 0)
          stocks = stocks + (gain / facets.stocks.area(donor)) * facets.stocks.at(donor);
        if (area * other_area == 0) return;
        const double step = facets.stocks.cover(address, false) - facets.stocks.cover(own, false);
        const double explained = dot(vector_at<Dim>(slope, own) + vector_at<Dim>(slope, address),
                                     facets.middle(address, direction) - facets.middle(own)) /
                                 2;
        const double share = lesser(kSmoothing * greater(strain[own], strain[address]), kMostShare);
        stocks[kCarriedAmount] += share * rate * area * other_area / (area + other_area) *
                                  clamped(step - explained, -std::abs(step), std::abs(step));
      });
      stocks[kCarriedArea] +=
          lesser(kRelaxation * strain[own], kMostShare) * (room - stocks[kCarriedArea]);
      next.set(own, stocks);
    });
  });
  surfactant.take_next_stocks();
}

}  // namespace

template <int Dim>
void settle_stocks(Surfactant<Dim>& surfactant, double interval) {
  adopt_orphans(surfactant);
  find_strains_and_slopes(surfactant, interval);
  even_out(surfactant);
}

template void settle_stocks(Surfactant<2>&, double);
template void settle_stocks(Surfactant<3>&, double);

}  // namespace velia::VELIA_BACKEND

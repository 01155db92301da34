// The facets as carriers of a surfactant.
//
// Each has an amount M and an area S, and G = M / S. The area of the facet itself leaps as the
// interface crosses the cells, and would make G leap too. S moves exactly as M does, and is only
// kept near it (after James and Lowengrub 2004).
#pragma once

#include "amr/loops.h"
#include "core/physics/surfactant/keys.h"
#include "core/vof/cut_cells.h"
#include "core/vof/surface_fit.h"

namespace velia::VELIA_BACKEND {

using Stocks = Vec<double, kStocks>;

/// Those that a case has no use for are null.
struct StockView {
  Vec<CellView<double>, kStocks> fields;

  [[nodiscard]] VELIA_DEVICE double area(int address) const {
    return fields[kCarriedArea][address];
  }

  [[nodiscard]] VELIA_DEVICE Stocks at(int address) const {
    Stocks stocks{};
    unrolled<kStocks>([&](int stock) {
      if (fields[stock].data != nullptr) stocks[stock] = fields[stock][address];
    });
    return stocks;
  }

  VELIA_DEVICE void set(int address, const Stocks& stocks) const {
    unrolled<kStocks>([&](int stock) {
      if (fields[stock].data != nullptr) fields[stock][address] = stocks[stock];
    });
  }

  /// G, at the velocity's time or at the interface's.
  [[nodiscard]] VELIA_DEVICE double cover(int address, bool is_midway) const {
    const Stocks stocks = at(address);
    const double since = is_midway ? stocks[kDiffused] + stocks[kAdsorbed] : 0.0;
    return stocks[kCarriedArea] > 0 ? (stocks[kCarriedAmount] - since) / stocks[kCarriedArea] : 0.0;
  }
};

template <int Dim>
void refresh(const Tree<Dim>& tree, const Reach& reach, const StockView& stocks) {
  refresh(tree, reach, stocks.fields[0], stocks.fields[1], stocks.fields[2], stocks.fields[3]);
}

template <int Dim>
VELIA_DEVICE void clear_stocks(const StockView& stocks, const Site<Dim>& site) {
  unrolled<kStocks>([&](int stock) {
    if (stocks.fields[stock].data == nullptr) return;
    spread_cells(site, [&](const Cell<Dim>& cell) { stocks.fields[stock].at(cell) = 0; });
  });
}

/// Along an axis, in cells in unit time, at a place up to a cell from the centre.
template <int Dim>
VELIA_DEVICE double pace_at(const FaceView<double>& velocity, const Cell<Dim>& cell, int axis,
                            const Point<Dim>& place) {
  const int beyond = along(place, axis) > 0 ? 1 : 0;
  const double speed = interpolated(velocity.component(axis),
                                    cell_at(*cell.site, shifted(cell.index(), axis, beyond)),
                                    shifted(place, axis, 0.5 - beyond));
  return speed * along(cell.site->inverse_spacing, axis);
}

/// Places and slopes are in cells along each axis, from the centre of the cell at hand.
template <int Dim>
struct Carriers {
  TreeView<Dim> tree;
  CutView cuts;
  StockView stocks;

  [[nodiscard]] VELIA_DEVICE bool carries(int address) const {
    return cuts.area[address] > 0 && stocks.area(address) > 0;
  }

  [[nodiscard]] VELIA_DEVICE Point<Dim> middle(int address,
                                               const Index<Dim>& direction = {}) const {
    Point<Dim> place = vector_at<Dim>(cuts.middle, address);
    for (int axis = 0; axis < Dim; ++axis) place[axis] += direction[axis];
    return place;
  }

  [[nodiscard]] VELIA_DEVICE Point<Dim> normal(int address) const {
    return vector_at<Dim>(cuts.normal, address);
  }

  /// Runs `body(address, offset, weight)` on the other facets around a cut cell's own, for a fit
  /// in its plane. The offset lies in that plane, in units of the spacing along x.
  template <class Body>
  VELIA_DEVICE void visit_plane(const Cell<Dim>& cell, Body&& body) const {
    const int own = cell.address();
    const Point<Dim> across = normal(own);
    const double inverse_area = cell.spacing(0) * cell.inverse_volume();
    visit_around(tree, cell, [&](int address, const Index<Dim>& direction) {
      // The far side of a thin sheet is another surface.
      if (address == own || !carries(address) || dot(normal(address), across) <= 0) return;
      const Point<Dim> offset = in_lengths(cell, middle(address, direction) - middle(own));
      body(address, offset - dot(offset, across) * across, inverse_area * stocks.area(address));
    });
  }

  /// Of G, by least squares. A limited one keeps G within the range of the facets around.
  [[nodiscard]] VELIA_DEVICE Point<Dim> slope(const Cell<Dim>& cell, bool is_midway,
                                              bool is_limited) const {
    const double own = stocks.cover(cell.address(), is_midway);
    LeastSquares<Dim> fit;
    double rise = 0;
    double fall = 0;
    visit_plane(cell, [&](int address, const Point<Dim>& offset, double weight) {
      const double change = stocks.cover(address, is_midway) - own;
      fit.add(offset, change, weight);
      rise = greater(rise, change);
      fall = greater(fall, -change);
    });
    const Point<Dim> found = in_lengths(cell, fit.solve(kRidge));
    const double reach = sum_of_magnitudes(found) / 2;
    const double room = lesser(lesser(rise, fall), greater(own, 0.0));
    return is_limited && reach > room ? (room / reach) * found : found;
  }

  /// From cells to units of the spacing along x. For a slope, it is the reverse.
  [[nodiscard]] VELIA_DEVICE static Point<Dim> in_lengths(const Cell<Dim>& cell,
                                                          Point<Dim> offset) {
    for (int axis = 1; axis < Dim; ++axis)
      offset[axis] *= cell.spacing(axis) * cell.inverse_spacing(0);
    return offset;
  }

  static constexpr double kRidge = 1e-4;
};

/// Runs `body(cell)` on the cells of a tile that have a positive value, or touch one that has.
template <int Dim, class T, class Body>
VELIA_DEVICE void spread_near(const CellView<T>& field, const Site<Dim>& site, Body&& body) {
  block::spread_where(
      [&](int n) {
        T sum = 0;
        unrolled<kLinks<Dim>>([&](auto link) {
          sum += field[Cell<Dim>{&site, n, link_direction<Dim>(link)}];
        });
        return sum > 0;
      },
      [&](int n) {
        body(Cell<Dim>{&site, n, {}});
      });
}

}  // namespace velia::VELIA_BACKEND

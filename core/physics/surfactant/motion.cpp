// Carrying the stocks with the interface. The part of a facet that is within a step's reach of a
// face passes through it, and all is stretched as the facets around it move apart.
#include "core/physics/surfactant/surfactant.h"
#include "core/vof/band.h"

namespace velia::VELIA_BACKEND {
namespace {

/// By the midpoint rule. No piece goes further than to the next cell.
template <int Dim>
VELIA_DEVICE Point<Dim> shift_of(const FaceView<double>& velocity, const Cell<Dim>& cell,
                                 const Point<Dim>& middle, double interval) {
  Point<Dim> shift{};
  VELIA_KEEP_ROLLED
  for (int round = 0; round < 2; ++round) {
    const Point<Dim> halfway = middle + 0.5 * shift;
    VELIA_KEEP_ROLLED
    for (int axis = 0; axis < Dim; ++axis)
      shift =
          with(shift, axis, clamped(interval * pace_at(velocity, cell, axis, halfway), -1.0, 1.0));
  }
  return shift;
}

/// The depth of the slab that leaves by a face, from the speed where the facet meets that. The
/// speed at its middle would heap up area wherever the flow parts.
template <int Dim>
VELIA_DEVICE double outflow_of(const Carriers<Dim>& facets, const FaceView<double>& velocity,
                               const Cell<Dim>& cell, const Point<Dim>& shift, int side,
                               double interval) {
  constexpr double kLeastLean = 1e-6;
  const int axis = side / 2;
  const double outward = side % 2 == 1 ? 1 : -1;
  const Point<Dim> middle = facets.middle(cell.address());
  const Point<Dim> tilt = facets.in_lengths(cell, facets.normal(cell.address()));
  const Point<Dim> tangent = shifted((-along(tilt, axis) / dot(tilt, tilt)) * tilt, axis, 1.0);
  const Point<Dim> way =
      ((outward / 2 - along(middle, axis)) / greater(along(tangent, axis), kLeastLean)) * tangent;
  // A facet that leaves the cell before it meets the face counts where it ends.
  double share = 1;
  for (int other = 0; other < Dim; ++other) {
    if (std::abs(middle[other] + share * way[other]) > 0.5 && way[other] != 0)
      share = greater((std::copysign(0.5, way[other]) - middle[other]) / way[other], 0.0);
  }
  const double pace = pace_at(velocity, cell, axis, middle + share * way - 0.5 * shift);
  return clamped(outward * interval * pace, 0.0, 1.0);
}

/// From the surface's own gradient of the shift. That of the flow in the cell would have an error
/// as large as the shear, which changes across the interface, and not one that sums to zero.
template <int Dim>
VELIA_DEVICE double stretch_of(const Carriers<Dim>& facets, const FaceView<float>& shift,
                               const Cell<Dim>& cell) {
  constexpr double kMost = 2;
  const int own = cell.address();
  const Point<Dim> normal = facets.normal(own);
  const Point<Dim> moved = vector_at<Dim>(shift, own);
  LeastSquares<Dim> fit;
  Vec<Point<Dim>, Dim> gradient{};
  facets.visit_plane(cell, [&](int address, const Point<Dim>& offset, double weight) {
    const Point<Dim> apart = facets.in_lengths(cell, vector_at<Dim>(shift, address) - moved);
    fit.add(offset, 0, weight);
    unrolled<Dim>(
        [&](int axis) { gradient[axis] = gradient[axis] + weight * apart[axis] * offset; });
  });
  unrolled<Dim>([&](int axis) {
    LeastSquares<Dim> each = fit;
    each.right = gradient[axis];
    gradient[axis] = each.solve(facets.kRidge);
  });
  const auto mapped = [&](const Point<3>& tangent) {
    Point<3> image = tangent;
    unrolled<Dim>([&](int axis) { image[axis] += dot(gradient[axis], resized<Dim>(tangent)); });
    return image;
  };
  const Point<3> across = resized<3>(normal);
  const Point<3> helper = std::abs(across[2]) < 0.7 ? Point<3>{0, 0, 1} : Point<3>{1, 0, 0};
  const Point<3> first = cross(across, helper);
  const Point<3> second = cross(across, first);
  const double flat = norm(cross(mapped(first), mapped(second))) / norm(cross(first, second));
  const double height = cell.centre(1) + facets.middle(own)[1] * cell.spacing(1);
  const double ring = greater(cell.site->ring(height), cell.ring() / 2);
  const double widening = 1 + cell.site->ring_slope * moved[1] * cell.spacing(1) / ring;
  return clamped(flat * widening, 1 / kMost, kMost);
}

/// Those depths, for the low faces and the high ones.
using Outflows = Vec<FaceView<float>, 2>;

/// A facet that is about to move.
template <int Dim>
class Donor {
 public:
  struct Piece {
    double share;
    Point<Dim> middle;
  };

  VELIA_DEVICE Donor(const Carriers<Dim>& facets, const Outflows& outflows, int address,
                     const Cell<Dim>& cell)
      : low_(vector_at<Dim>(outflows[0], address)),
        high_(vector_at<Dim>(outflows[1], address)),
        taper_(cell.taper()) {
    // A facet that lies on a face, or in a corner, counts as just within the cell.
    constexpr double kFurthest = 0.4999;
    const Point<Dim> normal = facets.in_lengths(cell, facets.normal(address));
    plane_.normal = (1 / sum_of_magnitudes(normal)) * normal;
    plane_.offset = clamped(dot(plane_.normal, facets.middle(address)), -kFurthest, kFurthest);
    whole_ = part_in(Point<Dim>{}, Point<Dim>::filled(1)).share;
  }

  /// That which lands in the cell in a direction.
  [[nodiscard]] VELIA_DEVICE Piece piece(const Index<Dim>& direction) const {
    Point<Dim> centre{};
    Point<Dim> size{};
    for (int axis = 0; axis < Dim; ++axis) {
      const double first = low_[axis] - 0.5;
      const double second = greater(0.5 - high_[axis], first);
      const double low = direction[axis] < 0 ? -0.5 : (direction[axis] == 0 ? first : second);
      const double high = direction[axis] > 0 ? 0.5 : (direction[axis] == 0 ? second : first);
      if (high <= low) return {};
      centre[axis] = (low + high) / 2;
      size[axis] = high - low;
    }
    const Piece part = part_in(centre, size);
    return {part.share / whole_, part.middle};
  }

 private:
  /// The area in a box is the rate at which the plane sweeps its volume.
  [[nodiscard]] VELIA_DEVICE Piece part_in(const Point<Dim>& centre, const Point<Dim>& size) const {
    Point<Dim> normal = plane_.normal;
    double volume = 1;
    for (int axis = 0; axis < Dim; ++axis) {
      normal[axis] *= size[axis];
      volume *= size[axis];
    }
    const double inverse = 1 / sum_of_magnitudes(normal);
    const Plane<Dim> within{inverse * normal,
                            inverse * (plane_.offset - dot(plane_.normal, centre))};
    const double rate = cut_by(within, 0).rate;
    if (rate == 0) return {};
    Point<Dim> middle = edge_crossings(within).mean();
    for (int axis = 0; axis < Dim; ++axis) middle[axis] = centre[axis] + size[axis] * middle[axis];
    return {rate * inverse * volume * (1 + taper_ * middle[1]), middle};
  }

  Plane<Dim> plane_;
  Point<Dim> low_;
  Point<Dim> high_;
  double taper_;
  double whole_;
};

/// Out of the domain, in cells in unit time. A side's own speed counts, and not that within.
template <int Dim>
VELIA_DEVICE double pace_through_side(const FaceView<double>& velocity, const Cell<Dim>& cell,
                                      int side) {
  const int axis = side / 2;
  const double speed =
      velocity.component(axis).read(*cell.site, shifted(cell.index(), axis, side % 2));
  return (side % 2 == 1 ? speed : -speed) * along(cell.site->inverse_spacing, axis);
}

/// The share of a facet's area that comes in through the sides in unit time. It is clean.
template <int Dim>
VELIA_DEVICE double entering_rate(const Carriers<Dim>& facets, const FaceView<double>& velocity,
                                  const Cell<Dim>& cell) {
  double rate = 0;
  unrolled<2 * Dim>([&](int side) {
    if (!touches_side(facets.tree.forest, cell, side)) return;
    const Index<Dim> face = shifted(cell.index(), side / 2, side % 2);
    if (is_mixed(facets.cuts.aperture.component(side / 2).read(*cell.site, face)))
      rate += greater(-pace_through_side(velocity, cell, side), 0.0);
  });
  return rate;
}

}  // namespace

template <int Dim>
void find_motion(Surfactant<Dim>& surfactant, double interval) {
  const Tree<Dim>& tree = surfactant.flow.tree;
  const Carriers<Dim> facets = surfactant.carriers();
  const FaceView<double> velocity = surfactant.flow.velocity.view();
  const FaceView<float> shift = surfactant.shift.view();
  const FaceView<float> slope = surfactant.slope.view();
  const CellView<float> stretch = surfactant.stretch.view();
  const CellView<float> mean_rise = surfactant.mean_rise.view();
  const Outflows outflows{surfactant.outflows[0].view(), surfactant.outflows[1].view()};
  for_each_tile(tree, tree.finest(), "shift facets", [=] VELIA_KERNEL(const Site<Dim>& site) {
    facets.cuts.spread(site, [&](const Cell<Dim>& cell) {
      const Point<Dim> moved = shift_of(velocity, cell, facets.middle(cell.address()), interval);
      set_vector(shift, cell, moved);
      VELIA_KEEP_ROLLED
      for (int side = 0; side < 2 * Dim; ++side) {
        const double depth =
            touches_side(facets.tree.forest, cell, side)
                ? clamped(interval * pace_through_side(velocity, cell, side), 0.0, 1.0)
                : outflow_of(facets, velocity, cell, moved, side, interval);
        (side % 2 == 1 ? outflows[1] : outflows[0]).component(side / 2).at(cell) =
            static_cast<float>(depth);
      }
      set_vector(slope, cell, facets.slope(cell, false, true));
    });
  });
  refresh(tree, kTouching.in_band(), shift, slope);
  refresh(tree, kTouching.in_band(), outflows[0], outflows[1]);
  for_each_tile(tree, tree.finest(), "stretch facets", [=] VELIA_KERNEL(const Site<Dim>& site) {
    facets.cuts.spread(site, [&](const Cell<Dim>& cell) {
      const int own = cell.address();
      stretch[own] = static_cast<float>(stretch_of(facets, shift, cell));
      const Donor<Dim> donor(facets, outflows, own, cell);
      double rise = 0;
      VELIA_KEEP_ROLLED
      for (int link = 0; link < kLinks<Dim>; ++link) {
        const auto piece = donor.piece(link_direction<Dim>(link));
        rise += piece.share * dot(vector_at<Dim>(slope, own), piece.middle - facets.middle(own));
      }
      mean_rise[own] = static_cast<float>(rise);
    });
  });
  refresh(tree, kTouching.in_band(), stretch, mean_rise);
}

template <int Dim>
void move_stocks(Surfactant<Dim>& surfactant, double interval) {
  using Sum = Tally<1, 0>;
  const Flow<Dim>& flow = surfactant.flow;
  const Carriers<Dim> facets = surfactant.carriers();
  const StockView next = surfactant.next_stocks();
  const FaceView<double> velocity = flow.velocity.view();
  const FaceView<float> slope = surfactant.slope.view();
  const CellView<float> stretch = surfactant.stretch.view();
  const CellView<float> mean_rise = surfactant.mean_rise.view();
  const Outflows outflows{surfactant.outflows[0].view(), surfactant.outflows[1].view()};
  const bool may_leave = !flow.setup.is_sealed() || flow.setup.has_side(BoundaryType::velocity);
  SurfactantTotals* result = surfactant.totals_on_device;
  reduce_tiles<Sum>(
      flow.tree, flow.tree.finest(), "move surfactant",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sum& tally) {
        clear_stocks(next, site);
        spread_near(facets.stocks.fields[kCarriedArea], site, [&](const Cell<Dim>& cell) {
          const int own = cell.address();
          Stocks stocks = facets.stocks.at(own);
          if (facets.carries(own)) {
            const double share = interval * entering_rate(facets, velocity, cell);
            stocks = {share * stocks[kCarriedArea], 0, 0, 0};
          }
          visit_around(facets.tree, cell, [&](int address, const Index<Dim>& direction) {
            if (!facets.carries(address)) return;
            for (int axis = 0; axis < Dim; ++axis) {
              const FaceView<float>& towards = direction[axis] > 0 ? outflows[0] : outflows[1];
              if (direction[axis] != 0 && towards.component(axis)[address] == 0) return;
            }
            const Donor<Dim> donor(facets, outflows, address,
                                   cell_at(site, cell.index() + direction));
            const auto piece = donor.piece(-1 * direction);
            Stocks given = piece.share * facets.stocks.at(address);
            const double rise =
                dot(vector_at<Dim>(slope, address), piece.middle - facets.middle(address));
            given[kCarriedAmount] += given[kCarriedArea] * (rise - mean_rise[address]);
            given[kCarriedArea] *= stretch[address];
            stocks = stocks + given;
          });
          next.set(own, stocks);
          tally.add(0, cell.n, stocks[kCarriedAmount] - facets.stocks.fields[kCarriedAmount][own]);
        });
      },
      [=] VELIA_KERNEL(const Sum::Result& totals) {
        result->entered = may_leave ? totals.sum(0) : 0.0;
      });
  surfactant.take_next_stocks();
}

#define VELIA_INSTANTIATE(Dim)                         \
  template void find_motion(Surfactant<Dim>&, double); \
  template void move_stocks(Surfactant<Dim>&, double);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

// The first row of cells along a solid: whether it has a contact line, and at what angle.
#pragma once

#include "core/solids/menisci.h"
#include "core/solids/meniscus.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct Shore {
  TreeView<Dim> tree;
  WallView walls;
  Hosts hosts;
  CellView<double> fraction;
  const WallLaw* laws;
  Vec<CellView<double>, Dim> feet;
  const Globals* globals;
  CoxLaw friction;
  double tension;
  double interval;
  double spacing;

  [[nodiscard]] VELIA_DEVICE const WallLaw& law_at(const Cell<Dim>& cell) const {
    return laws[greater(walls.solid.at(cell), 0)];
  }

  /// From 0 for a film or a wisp, to 1 where the first row has both fluids within two cells.
  [[nodiscard]] VELIA_DEVICE double presence_of_line(const Cell<Dim>& cell) const {
    constexpr int kSpan = 5;
    constexpr int kCells = power(kSpan, Dim);
    constexpr double kClearly = 0.4;
    double least = 1;
    double most = 0;
    VELIA_KEEP_ROLLED
    for (int n = 0; n < kCells; ++n) {
      const Index<Dim> index =
          cell.index() + unravel<Dim>(n, kSpan) - Index<Dim>::filled(kSpan / 2);
      const int address = address_through(cell.site->links, index);
      if (hosts.is_host(address) || hosts.host[address] == kNoHost) continue;
      least = lesser(least, fraction[address]);
      most = greater(most, fraction[address]);
    }
    return clamped((most - 0.5) / kClearly, 0.0, 1.0) * clamped((0.5 - least) / kClearly, 0.0, 1.0);
  }

  /// The gas fraction on the wall below a mixed cell that has no line.
  [[nodiscard]] VELIA_DEVICE double beneath(const Cell<Dim>& cell) const {
    constexpr double kLeastFilm = 0.2;
    const Point<Dim> outwards = unit(walls.slope(cell));
    Index<Dim> index = cell.index();
    for (int axis = 0; axis < Dim; ++axis)
      index[axis] += static_cast<int>(std::rint(outwards[axis]));
    const double rise = fraction.read(*cell.site, index) - fraction.at(cell);
    const bool is_gas = std::abs(rise) > kLeastFilm ? rise < 0 : fraction.at(cell) > 0.5;
    return is_gas ? 1 : 0;
  }

  /// Where the cell's foot was, or else those around it. Returns whether there was any.
  VELIA_DEVICE bool recall_foot(const Cell<Dim>& cell, Point<Dim>& foot) const {
    constexpr int kSpan = 5;
    constexpr int kCells = power(kSpan, Dim);
    const auto kept_in = [&](int address) {
      Point<Dim> kept{};
      for (int axis = 0; axis < Dim; ++axis) kept[axis] = feet[axis][address] / spacing;
      return kept;
    };
    foot = kept_in(cell.address());
    if (norm(foot) > 0) return true;
    double weights = 0;
    VELIA_KEEP_ROLLED
    for (int n = 0; n < kCells; ++n) {
      const Index<Dim> offset = unravel<Dim>(n, kSpan) - Index<Dim>::filled(kSpan / 2);
      const int address = address_through(cell.site->links, cell.index() + offset);
      if (!tree.tiles[address / kTileCells].is_real() || norm(kept_in(address)) == 0) continue;
      const double weight = square(nearness(offset));
      foot = foot + weight * (kept_in(address) + stretched(offset, proportions(*cell.site)));
      weights += weight;
    }
    foot = (1 / greater(weights, 1e-100)) * foot;
    return weights > 0;
  }

  [[nodiscard]] VELIA_DEVICE Point<Dim> place_of(const Cell<Dim>& cell,
                                                 const Point<Dim>& foot) const {
    return cell.centre() + spacing * foot;
  }

  [[nodiscard]] VELIA_DEVICE Point<Dim> carried(const Cell<Dim>& cell, Point<Dim> foot) const {
    const Point<Dim> place = place_of(cell, foot);
    VELIA_KEEP_ROLLED
    for (int axis = 0; axis < Dim; ++axis) {
      const double speed =
          law_at(cell).velocity[axis].at(place) - (*globals)[slot::kFrameVelocity + axis];
      foot = shifted(foot, axis, interval * speed / spacing);
    }
    return foot;
  }

  /// The nearest angle that the wall holds.
  [[nodiscard]] VELIA_DEVICE double held(const Cell<Dim>& cell, const MeniscusFit<Dim>& fit) const {
    const Point<Dim> place = place_of(cell, fit.foot);
    const double most = clamped(law_at(cell).advancing.at(place), kLeastAngle, 180 - kLeastAngle);
    const double least = clamped(law_at(cell).receding.at(place), kLeastAngle, most);
    return clamped(fit.angle, kDegree * least, kDegree * most);
  }

  /// The angle at which a foot comes as far as Cox's law lets it, from where it leaves `pinned`.
  [[nodiscard]] VELIA_DEVICE double slowed(const Cell<Dim>& cell, double at_rest,
                                           double pinned) const {
    constexpr int kHalvings = 32;
    constexpr double kFirstRow = 0.75;  // Its mean height, in cells.
    const double lever = kFirstRow * spacing;
    // The mesh has the friction from the first row and the slip length outwards.
    const double outer = lever + walls.slip.length(walls.solid.at(cell)) * spacing;
    const double inner = law_at(cell).molecular_length;
    if (inner == 0 || inner >= outer || friction.liquid + friction.gas == 0) return at_rest;
    const double reach = interval * tension / std::log(outer / inner);
    double angle = (at_rest + pinned) / 2;
    double step = (pinned - at_rest) / 2;
    VELIA_KEEP_ROLLED
    for (int n = 0; n < kHalvings; ++n) {
      step /= 2;
      const double advance = (1 / std::tan(angle) - 1 / std::tan(pinned)) * lever;
      angle +=
          std::abs(reach * friction.integral(at_rest, angle)) > std::abs(advance) ? -step : step;
    }
    return angle;
  }

  /// Turns a fit about the middle of the cell's facet, and makes it straight.
  VELIA_DEVICE void stand_at(double angle, const Cell<Dim>& cell, MeniscusFit<Dim>& fit) const {
    fit.angle = angle;
    fit.bend = fit.bend_along = 0;
    const Point<Dim> sides = proportions(*cell.site);
    const Meniscus<Dim> shape = fit.shape();
    const Point<Dim> normal = stretched(shape.normal, sides);
    const Plane<Dim> plane =
        plane_for((1 / sum_of_magnitudes(normal)) * normal,
                  clamped(fraction.at(cell), kTrace, 1 - kTrace), cell.taper());
    const Point<Dim> middle = stretched(edge_crossings(plane).mean(), sides);
    fit.foot = middle - (dot(middle - fit.foot, fit.wall) / std::sin(angle)) * shape.up;
    fit.land(walls, cell);
  }

  /// A line that may lag first keeps its foot. If the wall cannot hold the angle that results, the
  /// foot moves.
  [[nodiscard]] VELIA_DEVICE Meniscus<Dim> meniscus_in(const Cell<Dim>& cell,
                                                       const Point<Dim>& to_liquid) const {
    using Fit = MeniscusFit<Dim>;
    Fit fit{{}, {}, to_liquid, kStraightAngle / 2, 0, 0};
    fit.land(walls, cell);
    stand_at(held(cell, fit), cell, fit);
    double angle = held(cell, fit);
    if (law_at(cell).has_feet) {
      Point<Dim> foot{};
      const bool is_known = recall_foot(cell, foot);
      if (is_known) fit.foot = carried(cell, foot);
      fit.land(walls, cell);
      fit = refined(fit, 1U << (is_known ? Fit::kShift : Fit::kBend), walls, hosts, fraction, cell);
      angle = held(cell, fit);
      if (angle == fit.angle) return fit.shape();
      angle = slowed(cell, angle, fit.angle);
    }
    if (angle != fit.angle) stand_at(angle, cell, fit);
    return refined(fit, 1U << Fit::kTilt, walls, hosts, fraction, cell).shape();
  }

  /// On a solid that one fluid wets, the other fills a host before its guests.
  [[nodiscard]] VELIA_DEVICE double stacked(const Cell<Dim>& cell, int wetting_fluid) const {
    const double open = hosts.open.at(cell);
    double other = share_of(1 - wetting_fluid, fraction.at(cell));
    if (open > 0 && is_mixed(other)) {
      const Cell<Dim> host = hosts.host_of(cell);
      const double own = hosts.open[address_of(host)] * host.volume() / hosts.volume(host);
      other = hosts.is_host(cell.address()) ? lesser(other / own, 1.0)
                                            : greater(other - own, 0.0) / greater(1 - own, kTrace);
    }
    return share_of(1 - wetting_fluid, open * other);
  }
};

}  // namespace velia::VELIA_BACKEND

// The plane of the interface in a cell, from the gas fractions around it.
#pragma once

#include "amr/field.h"
#include "core/vof/plane.h"

namespace velia::VELIA_BACKEND {

/// A fraction this near to 0 or 1 is rounding error, and is dropped.
inline constexpr double kTrace = 1e-10;

VELIA_DEVICE double without_trace(double fraction) {
  return fraction < kTrace ? 0.0 : (fraction > 1 - kTrace ? 1.0 : fraction);
}

VELIA_DEVICE bool is_mixed(double fraction) {
  return fraction * (1 - fraction) > 0;
}

/// Whether a cell is mixed, or is pure with the other pure fluid across a face.
template <int Dim>
VELIA_DEVICE bool is_interfacial(const CellView<double>& fraction, const Cell<Dim>& cell) {
  const double own = fraction[cell];
  double largest_jump = 0;
  unrolled<2 * Dim>([&](int side) {
    const double other = fraction[cell.moved(side / 2, side % 2 == 1 ? 1 : -1)];
    largest_jump = greater(largest_jump, std::abs(other - own));
  });
  return own * (1 - own) + block::zero_if(largest_jump < 1, 1.0) > 0;
}

/// The 3^Dim fractions around a cell.
template <int Dim>
struct Neighbourhood {
  double values[kLinks<Dim>];

  VELIA_DEVICE Neighbourhood(const CellView<double>& fraction, const Site<Dim>& site,
                             const Index<Dim>& centre) {
    // An address is a sum over the axes, both of its link and of its place in that tile.
    int zones[Dim][3];
    int places[Dim][3];
    unrolled<3 * Dim>([&](int n) {
      const int axis = n / 3;
      const auto index = static_cast<unsigned>(centre[axis] + n % 3 - 1 + kWidth<Dim>);
      zones[axis][n % 3] = static_cast<int>(index / kWidth<Dim>) * power(3, axis);
      places[axis][n % 3] = static_cast<int>(index % kWidth<Dim>) * stride<Dim>(axis);
    });
    unrolled<kLinks<Dim>>([&](auto n) {
      constexpr Index<Dim> kStep = unravel<Dim>(n, 3);
      int link = 0;
      int place = 0;
      unrolled<Dim>([&](int axis) {
        link += zones[axis][kStep[axis]];
        place += places[axis][kStep[axis]];
      });
      values[n] = fraction.in_tile(site.links[link])[place];
    });
  }

  VELIA_DEVICE double operator()(const Index<Dim>& offset) const {
    return values[link_number(offset)];
  }
};

/// Youngs's normal: minus the gradient, smoothed across. `around(offset)` gives the fractions.
template <int Dim, class Fractions>
VELIA_DEVICE Point<Dim> youngs_normal(const Fractions& around) {
  Point<Dim> normal{};
  unrolled<kLinks<Dim>>([&](auto n) {
    constexpr Index<Dim> kOffset = link_direction<Dim>(n);
    const double value = around(kOffset) / (1 << dot(kOffset, kOffset));
    unrolled<Dim>([&](int axis) {
      if (kOffset[axis] != 0) normal[axis] -= kOffset[axis] * value;
    });
  });
  return normal;
}

/// The normal from the slopes of columns three cells tall along `axis`.
template <int Dim>
VELIA_DEVICE Point<Dim> column_normal(const Neighbourhood<Dim>& around, int axis,
                                      double orientation) {
  Point<Dim> normal{};
  unrolled<Dim>([&](int across) {
    const auto column = [&](int steps) {
      const Index<Dim> middle = shifted(Index<Dim>{}, across, steps);
      return around(with(middle, axis, -1)) + around(middle) + around(with(middle, axis, 1));
    };
    normal[across] =
        across == axis ? std::copysign(1.0, orientation) : (column(-1) - column(1)) / 2;
  });
  return normal;
}

/// The mixed Youngs-centred normal (Aulisa, Manservisi, Scardovelli and Zaleski 2007). Of the
/// column normals it takes the one most nearly along its columns, unless Youngs's is further off
/// any axis.
template <int Dim>
VELIA_DEVICE Point<Dim> mixed_normal(const Neighbourhood<Dim>& around) {
  const Point<Dim> youngs = youngs_normal<Dim>(around);
  Point<Dim> best{};
  double shortest = 0;
  double youngs_largest = 0;
  unrolled<Dim>([&](int axis) {
    const Point<Dim> candidate = column_normal(around, axis, youngs[axis]);
    const double length = sum_of_magnitudes(candidate);
    if (axis == 0 || length < shortest) {
      best = candidate;
      shortest = length;
    }
    youngs_largest = greater(youngs_largest, std::abs(youngs[axis]));
  });
  const double youngs_length = sum_of_magnitudes(youngs);
  if (youngs_largest * shortest < youngs_length) return (1 / youngs_length) * youngs;
  return (1 / shortest) * best;
}

/// For a pure cell, the plane just inside its edge.
template <int Dim>
VELIA_DEVICE Plane<Dim> plane_in(const CellView<double> fraction, const Site<Dim>& site,
                                 const Index<Dim> index) {
  const Neighbourhood<Dim> around(fraction, site, index);
  const double own = clamped(around(Index<Dim>{}), kTrace, 1 - kTrace);
  return plane_for(mixed_normal(around), own, cell_at(site, index).taper());
}

/// The same out of line, for kernels that spend little time in it.
template <int Dim>
VELIA_DEVICE_COLD Plane<Dim> reconstruct(const CellView<double> fraction, const Site<Dim>& site,
                                         const Index<Dim> index) {
  return plane_in(fraction, site, index);
}

/// The gradient of normal . x in physical space.
template <int Dim>
VELIA_DEVICE Point<Dim> physical_normal(Point<Dim> normal, const Site<Dim>& site) {
  for (int axis = 0; axis < Dim; ++axis) normal[axis] *= site.inverse_spacing[axis];
  return normal;
}

/// Youngs's normal is this many times the fraction's fall over a cell.
template <int Dim>
inline constexpr double kYoungsWeights = 1 << (Dim - 1);

/// That normal in physical space, around a cell at any index.
template <int Dim>
VELIA_DEVICE Point<Dim> youngs_slope(const CellView<double>& fraction, const Cell<Dim>& cell) {
  return physical_normal(youngs_normal<Dim>(Neighbourhood<Dim>(fraction, *cell.site, cell.index())),
                         *cell.site);
}

/// A cell's part of the integral of |grad f|. With Youngs's smooth gradient that is closer to the
/// interface's area than the sum of the facets is.
template <int Dim>
VELIA_DEVICE double area_by_gradient(const CellView<double>& fraction, const Cell<Dim>& cell) {
  const auto at = [&](const Index<Dim>& offset) {
    return fraction[Cell<Dim>{cell.site, cell.n, offset}];
  };
  return norm(physical_normal(youngs_normal<Dim>(at), *cell.site)) / kYoungsWeights<Dim> *
         cell.volume();
}

/// The place of a point given in a cell's own coordinates.
template <int Dim>
VELIA_DEVICE Point<Dim> physical_point(const Cell<Dim>& cell, const Point<Dim>& local) {
  Point<Dim> point = cell.centre();
  for (int axis = 0; axis < Dim; ++axis) point[axis] += local[axis] * cell.spacing(axis);
  return point;
}

}  // namespace velia::VELIA_BACKEND

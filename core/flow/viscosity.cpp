// The viscosity of the stress points that the interface cuts.
//
// Two layers resist stretching side by side, with the arithmetic mean of their viscosities, and
// shear one after the other, with the harmonic mean. On a mesh the first mean moves the interface
// up to a cell into the thinner fluid, and the second as far into the thicker one. The sharp mean
// keeps the first's stiffness, and gives the fluidity 1 / mu that it lacks to the nearest point in
// the thinner fluid. Across the interface both integrals, of mu and of 1 / mu, are then right.
#include "amr/loops.h"
#include "amr/metric.h"
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The two axes of a stress point's shear. Those of the cell itself are the same.
struct Shear {
  int first;
  int second;
};

VELIA_ANYWHERE constexpr Shear shear_of(int point) {
  return {point == 3 ? 1 : 0, point == 3 ? 2 : point};
}

/// The fractions of the four cells around a stress point.
template <int Point, int Dim>
VELIA_DEVICE Vec<float, 4> around(const CellView<float>& content, const Cell<Dim>& cell) {
  if constexpr (Point == 0) return Vec<float, 4>::filled(content[cell]);
  constexpr Shear kShear = shear_of(Point);
  const Cell<Dim> below = cell.moved(kShear.second, -1);
  return {content[cell], content[cell.moved(kShear.first, -1)], content[below],
          content[below.moved(kShear.first, -1)]};
}

VELIA_DEVICE float mean_of(const Vec<float, 4>& values) {
  return ((values[0] + values[3]) + (values[1] + values[2])) / 4;
}

struct SharpMean {
  float liquid;
  float gas;

  [[nodiscard]] VELIA_DEVICE float arithmetic(float fraction) const {
    return liquid * (1 - fraction) + gas * fraction;
  }

  /// A shear joins two faces, which resist it one after the other. So no face in the thin fluid is
  /// tied to the thick one. Being free, it would give that no stiffness, but only hinges that stall
  /// the solver.
  [[nodiscard]] VELIA_DEVICE float released(const Vec<float, 4>& corners) const {
    const auto face = [&](int one, int other) {
      return arithmetic((corners[one] + corners[other]) / 2);
    };
    const float inverse_mean = 1 / arithmetic(mean_of(corners));
    return lesser(face(0, 1) * inverse_mean * face(2, 3), face(0, 2) * inverse_mean * face(1, 3));
  }

  [[nodiscard]] VELIA_DEVICE float fluidity(float fraction) const {
    return (1 - fraction) / liquid + fraction / gas;
  }

  /// The share of what is lacking that a point takes: all in the thin fluid, and none where it
  /// would cost stiffness.
  [[nodiscard]] VELIA_DEVICE float taken(float viscosity) const {
    constexpr float kStiff = 3;
    return clamped(kStiff - viscosity / lesser(liquid, gas), 0.0F, 1.0F);
  }
};

/// The two fluids' viscosities at one kind of stress point: everywhere the same, or a module's.
struct SameFluids {
  SharpMean mean;

  template <int Dim>
  [[nodiscard]] VELIA_DEVICE SharpMean at(const Cell<Dim>& /*cell*/) const {
    return mean;
  }
};

struct LocalFluids {
  CellView<float> liquid;
  CellView<float> gas;

  template <int Dim>
  [[nodiscard]] VELIA_DEVICE SharpMean at(const Cell<Dim>& cell) const {
    return {liquid.at(cell), gas.at(cell)};
  }
};

/// Parts of work fields that are free before the forces are summed.
struct Spare {
  CellView<float> viscosity;
  CellView<float> lacking;
};

template <int Dim>
Tiles band_and_its_sides(const Tree<Dim>& tree) {
  return joined(tree.finest(), tree.boundaries(tree.layout().finest_level));
}

template <int Point, int Dim>
void mix_plainly(Flow<Dim>& flow) {
  const CellView<float> content = flow.content.view();
  const CellView<float> viscosity = flow.viscosity.view().points.component(Point);
  const Mixture mixture(flow.setup.fluids);
  for_each_cell(flow.tree, band_and_its_sides(flow.tree), "mix viscosity",
                [=] VELIA_KERNEL(const Cell<Dim>& cell) {
                  viscosity.at(cell) = mixture.viscosity(mean_of(around<Point>(content, cell)));
                });
}

template <int Point, int Dim>
void mix_locally(Flow<Dim>& flow, const LocalFluids fluids, bool is_harmonic) {
  const CellView<float> content = flow.content.view();
  const CellView<float> viscosity = flow.viscosity.view().points.component(Point);
  const Ownership tiles = flow.tree.ownership();
  for_each_tile(
      flow.tree, flow.tree.all(), "mix local viscosity", [=] VELIA_KERNEL(const Site<Dim>& site) {
        if (!tiles.has(site.number)) return;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const SharpMean mean = fluids.at(cell);
          const float fraction = mean_of(around<Point>(content, cell));
          viscosity.at(cell) =
              block::blend(is_harmonic, 1 / mean.fluidity(fraction), mean.arithmetic(fraction));
        });
      });
}

template <int Point, int Dim, class Fluids>
void find_lack(Flow<Dim>& flow, const Fluids fluids, const Spare spare) {
  const Tree<Dim>& tree = flow.tree;
  const CellView<float> content = flow.content.view();
  for_each_cell(tree, tree.halos(tree.layout().finest_level), "viscosity around band",
                [=] VELIA_KERNEL(const Cell<Dim>& cell) {
                  spare.viscosity.at(cell) = fluids.at(cell).arithmetic(content.at(cell));
                  spare.lacking.at(cell) = 0;
                });
  for_each_cell(
      tree, band_and_its_sides(tree), "lacking fluidity", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        const SharpMean mean = fluids.at(cell);
        const Vec<float, 4> corners = around<Point>(content, cell);
        const float fraction = mean_of(corners);
        const float viscosity = mean.released(corners);
        spare.viscosity.at(cell) = viscosity;
        spare.lacking.at(cell) =
            block::zero_if(fraction * (1 - fraction) == 0, mean.fluidity(fraction) - 1 / viscosity);
      });
}

constexpr int kGatheredRow = 3;

/// What the stiff points next to a point lack. Each row of them ends in one point that takes it
/// all, and each axis counts by the square of the normal's component.
template <int Dim>
VELIA_DEVICE float gathered(const SharpMean& mean, const Spare& spare, const Cell<Dim>& cell) {
  const float inverse_range = 1 / greater(mean.liquid, mean.gas);
  float sum = 0;
  float weights = 0;
  unrolled<Dim>([&](int axis) {
    Vec<float, 2> weight{};
    unrolled<2>([&](int high) {
      const int step = high == 1 ? 1 : -1;
      float row = 0;
      float passed = 1;
      float rise = 0;
      unrolled<kGatheredRow>([&](int n) {
        const Cell<Dim> other = cell.moved(axis, step * (n + 1));
        const float viscosity = spare.viscosity[other];
        passed *= 1 - mean.taken(viscosity);
        row += passed * spare.lacking[other];
        if (n < kGatheredRow - 1) rise += viscosity - spare.viscosity[cell];
      });
      weight[high] = square(greater(rise, 0.0F) * inverse_range);
      sum += weight[high] * row;
    });
    weights += greater(weight[0], weight[1]);
  });
  return sum / greater(weights, 1e-30F);
}

template <int Dim, class Fluids>
void make_up_lack(Flow<Dim>& flow, int point, const Fluids fluids, const Spare spare) {
  const CellView<float> viscosity = flow.viscosity.view().points.component(point);
  refresh(flow.tree, Reach{kGatheredRow, false}.in_band(), spare.viscosity, spare.lacking);
  for_each_tile(
      flow.tree, band_and_its_sides(flow.tree), "sharpen viscosity",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        const bool is_near = any_cell(site, [&](const Cell<Dim>& cell) {
          float lacking = std::abs(spare.lacking[cell]);
          unrolled<2 * Dim>([&](int side) {
            lacking += std::abs(spare.lacking[cell.moved(side / 2, side % 2 == 1 ? 1 : -1)]);
          });
          return lacking > 0;
        });
        if (!is_near) {
          spread_cells(
              site, [&](const Cell<Dim>& cell) { viscosity.at(cell) = spare.viscosity.at(cell); });
          return;
        }
        spread_cells_short(site, [&](const Cell<Dim>& cell) {
          const SharpMean mean = fluids.at(cell);
          const float own = spare.viscosity.at(cell);
          const float lacking = spare.lacking.at(cell) + gathered(mean, spare, cell);
          viscosity.at(cell) = own / (1 + own * mean.taken(own) * greater(lacking, 0.0F));
        });
      });
}

/// A fixed interface is a liquid's surface. The arithmetic mean carries the liquid's profile
/// through it unbent, so that its speed can be read there.
bool is_sharp(const Case::Fluids& fluids) {
  return fluids.viscosity_mean == ViscosityMean::sharp && !fluids.has_fixed_interface &&
         std::min(fluids.liquid.viscosity, fluids.gas.viscosity) > 0;
}

template <int Dim>
Spare spare_of(const Flow<Dim>& flow) {
  return {flow.force.view().component(0), flow.force.view().component(1)};
}

}  // namespace

template <int Dim>
void fill_viscosity(Flow<Dim>& flow) {
  const CellView<double> fraction = flow.interface.fraction.view();
  const FaceView<float> points = flow.viscosity.view().points;
  const Case::Fluids& fluids = flow.setup.fluids;
  const Mixture mixture(fluids);
  // Like fluids are never mixed again, and would keep the rounding of where the interface is now.
  const bool are_alike =
      static_cast<float>(fluids.liquid.viscosity) == static_cast<float>(fluids.gas.viscosity);
  for_each_cell(
      flow.tree, flow.tree.all(), "fill viscosity", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        const float viscosity =
            mixture.viscosity(block::zero_if(are_alike, static_cast<float>(fraction.at(cell))));
        unrolled<kStressPoints<Dim>>(
            [&](int point) { points.component(point).at(cell) = viscosity; });
      });
}

template <int Dim>
void mix_viscosity(Flow<Dim>& flow) {
  const Case::Fluids& fluids = flow.setup.fluids;
  const SharpMean mean{static_cast<float>(fluids.liquid.viscosity),
                       static_cast<float>(fluids.gas.viscosity)};
  if (mean.liquid == mean.gas) return;
  const auto launches = [&] {
    for (int point = 0; point < kStressPoints<Dim>; ++point) {
      with_axis<kStressPoints<Dim>>(point, [&](auto known) {
        constexpr int kPoint = decltype(known)::kValue;
        is_sharp(fluids) ? find_lack<kPoint>(flow, SameFluids{mean}, spare_of(flow))
                         : mix_plainly<kPoint>(flow);
      });
      if (is_sharp(fluids)) make_up_lack(flow, point, SameFluids{mean}, spare_of(flow));
    }
  };
  // A law changes the fluids' numbers from step to step.
  flow.terms.viscosity != nullptr
      ? launches()
      : flow.mixing.run(flow.tree.queue(), flow.tree.version(), launches);
  refresh_points(flow.tree, kTouching.in_band(), flow.viscosity.view().points);
}

template <int Dim>
void follow_viscosity_law(Flow<Dim>& flow) {
  const Phase phase(flow.tree.queue(), "viscosity law");
  const Case::Fluids& fluids = flow.setup.fluids;
  ViscosityLaw<Dim>& law = *flow.terms.viscosity;
  law.evaluate();
  const bool is_harmonic = fluids.viscosity_mean == ViscosityMean::harmonic &&
                           std::min(fluids.liquid.viscosity, fluids.gas.viscosity) > 0;
  const bool sharpens = is_sharp(fluids) && flow.setup.has_gas();
  for (int point = 0; point < kStressPoints<Dim>; ++point) {
    const LocalFluids local{law.of(kLiquid).points.component(point),
                            law.of(kGas).points.component(point)};
    with_axis<kStressPoints<Dim>>(point, [&](auto known) {
      constexpr int kPoint = decltype(known)::kValue;
      mix_locally<kPoint>(flow, local, is_harmonic);
      if (sharpens) find_lack<kPoint>(flow, local, spare_of(flow));
    });
    if (sharpens) make_up_lack(flow, point, local, spare_of(flow));
  }
  refresh_points(flow.tree, kTouching, flow.viscosity.view().points);
}

#define VELIA_INSTANTIATE(Dim)              \
  template void fill_viscosity(Flow<Dim>&); \
  template void mix_viscosity(Flow<Dim>&);  \
  template void follow_viscosity_law(Flow<Dim>&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

// A surface tension that varies: its local jump, and the tangential force grad_s(sigma).
#include "amr/loops.h"
#include "amr/metric.h"
#include "core/physics/phase_change/surface.h"
#include "core/vof/band.h"
#include "core/vof/surface_fit.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
void set_tension(Flow<Dim>& flow, const GasState& gas) {
  using Largest = Tally<0, 1>;
  const Surface<Dim> surface(flow, gas);
  const Expression given = flow.library.load(flow.setup.fluids.tension_formula, Scope::surface);
  const CellView<double> tension = flow.tension.view();
  const CellView<double> jump = flow.interface.jump.view();
  const CellView<float> curvature = flow.interface.curvature.view();
  const bool has_heat = flow.setup.has_heat();
  const bool moves = !flow.setup.fluids.holds_interface;
  HeatTotals* result = flow.heat.totals.data();
  reduce_tiles<Largest>(
      flow.tree, flow.tree.finest(), "surface tension",
      [=] VELIA_KERNEL(const Site<Dim>& site, Largest& tally) {
        spread_interfacial(surface.fraction, site, [&](const Cell<Dim>& cell) {
          const int address = cell.address();
          Locals locals{};
          if (has_heat)
            locals[slot::kTemperature] = surface.cuts.area[address] > 0
                                             ? surface.exchange(cell).temperature
                                             : surface.gas[address];
          const double value = greater(
              0.0,
              given.at(physical_point(cell, vector_at<Dim>(surface.cuts.middle, address)), locals));
          tension[address] = value;
          tally.raise(0, cell.n, value);
          if (moves) jump[address] += value * curvature[address];
        });
      },
      [=] VELIA_KERNEL(const Largest::Result& totals) {
        result->largest_tension = totals.maximum(0);
      });
}

/// By least squares in the tangent plane, over the facets around.
template <int Dim>
VELIA_DEVICE Point<Dim> surface_gradient(const TreeView<Dim>& tree, const CutView& cuts,
                                         const CellView<double>& values, const Cell<Dim>& cell) {
  constexpr double kRidge = 1e-4;
  const int own = cell.address();
  const Point<Dim> normal = vector_at<Dim>(cuts.normal, own);
  LeastSquares<Dim> fit;
  visit_around(tree, cell, [&](int address, const Index<Dim>& direction) {
    // The far side of a thin sheet is another surface.
    if (dot(vector_at<Dim>(cuts.normal, address), normal) <= 0) return;
    Point<Dim> offset = vector_at<Dim>(cuts.middle, address) - vector_at<Dim>(cuts.middle, own);
    for (int axis = 0; axis < Dim; ++axis)
      offset[axis] =
          (offset[axis] + direction[axis]) * cell.spacing(axis) * cell.inverse_spacing(0);
    fit.add(offset - dot(offset, normal) * normal, values[address] - values[own],
            cuts.area[address] * cell.spacing(0) / cell.volume());
  });
  return cell.inverse_spacing(0) * fit.solve(kRidge);
}

template <int Dim>
void set_slopes(Flow<Dim>& flow) {
  const TreeView<Dim> tree = flow.tree.view();
  const CutView cuts = flow.cuts.view();
  const CellView<double> tension = flow.tension.view();
  const FaceView<float> slope = flow.tension_slope.view();
  for_each_tile(flow.tree, flow.tree.finest(), "slope of tension",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  cuts.spread(site, [&](const Cell<Dim>& cell) {
                    set_vector(slope, cell, surface_gradient(tree, cuts, tension, cell));
                  });
                });
}

/// The interface near a face.
template <int Dim>
struct Nearby {
  Point<Dim> slope;
  Point<Dim> normal;
};

/// From the face's two cells if they are cut, or else from the nearest that are.
template <int Dim>
VELIA_DEVICE Nearby<Dim> interface_near(const TreeView<Dim>& tree, const CutView& cuts,
                                        const FaceView<float>& slope, const Face<Dim>& face) {
  constexpr double kFalloff = 0.03;
  Nearby<Dim> sum{};
  double weights = 1e-300;
  VELIA_KEEP_ROLLED
  for (int back = 0; back < 2; ++back) {
    visit_around(tree, face.above.moved(face.axis, -back),
                 [&](int address, const Index<Dim>& direction) {
                   double weight = cuts.area[address];
                   for (int axis = 0; axis < Dim; ++axis)
                     weight *= direction[axis] == 0 ? 1 : kFalloff;
                   sum.slope = sum.slope + weight * vector_at<Dim>(slope, address);
                   sum.normal = sum.normal + weight * vector_at<Dim>(cuts.normal, address);
                   weights += weight;
                 });
  }
  return {(1 / weights) * sum.slope, (1 / weights) * sum.normal};
}

/// The gas's share g of each stress point, in the sense that mu = mu_liquid + g (mu_gas -
/// mu_liquid).
template <int Dim>
struct GasShare {
  CellView<float> content;
  ViscosityView<Dim> viscosity;
  float inverse_range;  ///< Zero if the viscosities are too alike to tell.

  /// From the stress point on the low side of a face to that on its high side.
  [[nodiscard]] VELIA_DEVICE float rise(const Face<Dim>& face, int direction) const {
    const Face<Dim> next = face.moved(direction, 1);
    if (direction == face.axis) {
      return block::blend(inverse_range == 0, content[face.above] - content[face.below()],
                          inverse_range * (viscosity.in(face.above) - viscosity.in(face.below())));
    }
    return block::blend(
        inverse_range == 0,
        mean_at_edge(content, next, direction) - mean_at_edge(content, face, direction),
        inverse_range * (viscosity.beside(next, direction) - viscosity.beside(face, direction)));
  }
};

template <int Dim>
GasShare<Dim> gas_share_of(const Flow<Dim>& flow) {
  constexpr double kAlike = 0.01;
  const Case::Fluids& fluids = flow.setup.fluids;
  const double range = fluids.gas.viscosity - fluids.liquid.viscosity;
  return {flow.content.view(), flow.viscosity.view(),
          static_cast<float>(std::abs(range) > kAlike * fluids.liquid.viscosity ? 1 / range : 0)};
}

// The force is -(t n + n t) . grad g, for the tension's slope t. The stress then changes from one
// fluid's to the other's just as the viscosity does, and the velocity has no false slip between
// them.
template <int Axis, int Dim>
void set_traction(Flow<Dim>& flow) {
  const TreeView<Dim> tree = flow.tree.view();
  const CutView cuts = flow.cuts.view();
  const GasShare<Dim> share = gas_share_of(flow);
  const FaceView<float> slope = flow.tension_slope.view();
  const FaceView<float> traction = flow.traction.view();
  for_each_tile(
      flow.tree, flow.tree.finest(), "Marangoni traction", [=] VELIA_KERNEL(const Site<Dim>& site) {
        VELIA_SHARED float gradients[Dim][kTileCells];
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const Face<Dim> face = cell.low_face(Axis);
          unrolled<Dim>([&](int direction) {
            gradients[direction][cell.n] =
                share.rise(face, direction) * static_cast<float>(cell.inverse_spacing(direction));
          });
          traction.at(face) = 0;
        });
        const auto gradient_at = [&](int n) {
          Point<Dim> gradient{};
          for (int direction = 0; direction < Dim; ++direction)
            gradient[direction] = gradients[direction][n];
          return gradient;
        };
        block::spread_where([&](int n) { return sum_of_magnitudes(gradient_at(n)) > 0; },
                            [&](int n) {
                              const Face<Dim> face = Cell<Dim>{&site, n, {}}.low_face(Axis);
                              const Nearby<Dim> near = interface_near(tree, cuts, slope, face);
                              traction.at(face) = -static_cast<float>(
                                  near.slope[Axis] * dot(near.normal, gradient_at(n)) +
                                  near.normal[Axis] * dot(near.slope, gradient_at(n)));
                            });
      });
}

}  // namespace

template <int Dim>
void vary_tension(Flow<Dim>& flow, const GasState& gas) {
  set_tension(flow, gas);
  set_slopes(flow);
  copy_cells(flow.tree, flow.tree.all(), flow.interface.fraction.view(), flow.content.view());
  mix_viscosity(flow);
  for (int axis = 0; axis < Dim; ++axis)
    with_axis<Dim>(axis, [&](auto known) { set_traction<decltype(known)::kValue>(flow); });
}

template <int Dim>
void add_traction(Flow<Dim>& flow) {
  const FaceView<float> traction = flow.traction.view();
  const FaceView<float> force = flow.force.view();
  for_each_face(flow.tree, flow.tree.finest(), "Marangoni force",
                [=] VELIA_KERNEL(const Face<Dim>& face) {
                  force.at(face) += traction.at(face) * static_cast<float>(face.volume());
                });
}

#define VELIA_INSTANTIATE(Dim)                             \
  template void vary_tension(Flow<Dim>&, const GasState&); \
  template void add_traction(Flow<Dim>&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

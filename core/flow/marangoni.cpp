// A surface tension that varies: its local jump, and the tangential force grad_s(sigma) |grad f|.
#include "amr/loops.h"
#include "core/heat/surface.h"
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

/// A cut cell's own, or else that of the nearest ones.
template <int Dim>
VELIA_DEVICE Point<Dim> slope_near(const TreeView<Dim>& tree, const CutView& cuts,
                                   const FaceView<float>& slope, const Cell<Dim>& cell) {
  constexpr double kFalloff = 0.03;
  Point<Dim> sum{};
  double weights = 1e-300;
  visit_around(tree, cell, [&](int address, const Index<Dim>& direction) {
    double weight = cuts.area[address];
    for (int axis = 0; axis < Dim; ++axis) weight *= direction[axis] == 0 ? 1 : kFalloff;
    sum = sum + weight * vector_at<Dim>(slope, address);
    weights += weight;
  });
  return (1 / weights) * sum;
}

// With the arithmetic mean of the viscosity, this spread continues a sheared liquid's profile
// through the interface unbent.
template <int Dim>
void set_traction(Flow<Dim>& flow) {
  constexpr double kYoungsWeights = 1 << (Dim - 1);
  const TreeView<Dim> tree = flow.tree.view();
  const CutView cuts = flow.cuts.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const FaceView<float> slope = flow.tension_slope.view();
  const FaceView<float> traction = flow.traction.view();
  for_each_tile(
      flow.tree, flow.tree.finest(), "Marangoni traction", [=] VELIA_KERNEL(const Site<Dim>& site) {
        VELIA_SHARED double delta[kTileCells];
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const auto at = [&](const Index<Dim>& offset) {
            return fraction[Cell<Dim>{&site, cell.n, offset}];
          };
          delta[cell.n] = norm(physical_normal(youngs_normal<Dim>(at), site)) / kYoungsWeights;
          unrolled<Dim>([&](int axis) { traction.at(cell.low_face(axis)) = 0; });
        });
        block::spread_where([&](int n) { return delta[n] > 0; },
                            [&](int n) {
                              const Cell<Dim> cell{&site, n, {}};
                              set_vector(traction, cell,
                                         delta[n] * slope_near(tree, cuts, slope, cell));
                            });
      });
}

}  // namespace

template <int Dim>
void vary_tension(Flow<Dim>& flow, const GasState& gas) {
  set_tension(flow, gas);
  set_slopes(flow);
  set_traction(flow);
}

template <int Dim>
void add_traction(Flow<Dim>& flow) {
  const FaceView<float> traction = flow.traction.view();
  const FaceView<float> force = flow.force.view();
  for_each_face(
      flow.tree, flow.tree.finest(), "Marangoni force", [=] VELIA_KERNEL(const Face<Dim>& face) {
        force.at(face) +=
            mean_at(traction.component(face.axis), face) * static_cast<float>(face.volume());
      });
}

#define VELIA_INSTANTIATE(Dim)                             \
  template void vary_tension(Flow<Dim>&, const GasState&); \
  template void add_traction(Flow<Dim>&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

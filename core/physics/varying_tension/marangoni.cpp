// A surface tension that varies: its local jump, and the tangential force grad_s(sigma).
#include "amr/loops.h"
#include "amr/metric.h"
#include "core/physics/module_kind.h"
#include "core/physics/varying_tension/keys.h"
#include "core/vof/band.h"
#include "core/vof/surface_fit.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The largest values on the interface.
struct Stiffness {
  double tension = 0;
  double elasticity = 0;
};

template <int Dim>
void evaluate_tension(Flow<Dim>& flow, const Formula& formula, Stiffness* largest) {
  constexpr double kStretch = 1e-4;
  using Largest = Tally<0, 2>;
  ShownFields variables;
  // The slot of what lies on the facets, and so thins as they stretch.
  int thinning = -1;
  for (const std::string& variable : flow.library.fields_in(formula, Scope::surface)) {
    if (find_variable(flow.fields, variable).first->declaration.is_on_facets())
      thinning = slot::kFirstModuleLocal + variables.count;
    for (const auto& module : flow.modules) {
      if (const CellView<double> values = module->show_surface(variable); values.data != nullptr)
        variables.add({Place::cells, {values}});
    }
  }
  const Expression given = flow.library.load(formula, Scope::surface);
  const CellView<double> fraction = flow.interface.fraction.view();
  const FaceView<float> middle = flow.cuts.middle.view();
  const CellView<double> tension = flow.terms.tension->view();
  const CellView<double> jump = flow.interface.jump.view();
  const CellView<float> curvature = flow.interface.curvature.view();
  const bool moves = !flow.setup.fluids.has_fixed_interface;
  reduce_tiles<Largest>(
      flow.tree, flow.tree.finest(), "surface tension",
      [=] VELIA_KERNEL(const Site<Dim>& site, Largest& tally) {
        spread_interfacial(fraction, site, [&](const Cell<Dim>& cell) {
          const int address = cell.address();
          Locals locals{};
          variables.set_locals(address, fraction[address], locals);
          const Point<Dim> place = physical_point(cell, vector_at<Dim>(middle, address));
          const double value = greater(0.0, given.at(place, locals));
          tension[address] = value;
          tally.raise(0, cell.n, value);
          if (moves) jump[address] += value * curvature[address];
          if (thinning < 0) return;
          locals[thinning] *= 1 - kStretch;
          tally.raise(1, cell.n, (given.at(place, locals) - value) / kStretch);
        });
      },
      [=] VELIA_KERNEL(const Largest::Result& totals) {
        *largest = {totals.maximum(0), totals.maximum(1)};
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
void set_slopes(Flow<Dim>& flow, const FaceView<float> slope) {
  const TreeView<Dim> tree = flow.tree.view();
  const CutView cuts = flow.cuts.view();
  const CellView<double> tension = flow.terms.tension->view();
  refresh(flow.tree, kTouching.in_band(), tension);
  for_each_tile(flow.tree, flow.tree.finest(), "slope of tension",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  cuts.spread(site, [&](const Cell<Dim>& cell) {
                    set_vector(slope, cell, surface_gradient(tree, cuts, tension, cell));
                  });
                });
  refresh(flow.tree, kAround.in_band(), slope);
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
void set_traction(Flow<Dim>& flow, const FaceView<float> slope) {
  const TreeView<Dim> tree = flow.tree.view();
  const CutView cuts = flow.cuts.view();
  const GasShare<Dim> share = gas_share_of(flow);
  const FaceView<float> traction = flow.terms.traction->view();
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

template <int Dim>
class VaryingTension final : public Module<Dim>, public Account {
 public:
  explicit VaryingTension(Flow<Dim>& flow)
      : flow_(flow),
        given_(tension_formula(flow.setup)),
        tension_(flow.tree.queue()),
        slope_(flow.tree.queue()),
        traction_(flow.tree.queue()),
        largest_on_device_(flow.readings.add(tried_)) {
    flow.has_cuts = true;
    flow.terms.tension = &tension_;
    flow.terms.traction = &traction_;
  }

  void resize() override {
    tension_.resize(flow_.tree.size());
    slope_.resize(flow_.tree.size());
    traction_.resize(flow_.tree.size());
  }

  void start() override { set_tension(); }

  void set_tension() override {
    evaluate_tension(flow_, given_, largest_on_device_);
    set_slopes(flow_, slope_.view());
    copy_cells(flow_.tree, flow_.tree.all(), flow_.interface.fraction.view(), flow_.content.view());
    // The traction goes by how the fluids' numbers mix, which a law has overwritten.
    if (flow_.terms.viscosity != nullptr) fill_viscosity(flow_);
    mix_viscosity(flow_);
    for (int axis = 0; axis < Dim; ++axis)
      with_axis<Dim>(
          axis, [&](auto known) { set_traction<decltype(known)::kValue>(flow_, slope_.view()); });
  }

  void open(const Standing& /*now*/) override { largest_ = tried_; }
  void record(const Standing& /*now*/, const Step& /*step*/) override { largest_ = tried_; }

  void add_demands(const Standing& now, Demands& demands) const override {
    // A held interface has no beta, so its elasticity is explicit.
    const Case::Fluids& fluids = flow_.setup.fluids;
    if (!fluids.has_fixed_interface || fluids.elasticity == 0) return;
    const double viscous =
        (fluids.liquid.viscosity + fluids.gas.viscosity) * now.spacing / fluids.elasticity;
    const double inertial =
        std::sqrt((fluids.liquid.density + fluids.gas.density) * std::pow(now.spacing, 3) /
                  (2 * std::numbers::pi * fluids.elasticity));
    demands.longest_step = std::min(demands.longest_step, std::max(viscous, inertial));
  }

  /// A number stays, as the clean tension of a surfactant's law.
  void update_fluids(const Standing& /*now*/, Case::Fluids& fluids) const override {
    if (!flow_.setup.modules.template of<TensionSettings>().formula.empty())
      fluids.surface_tension = largest_.tension;
    fluids.elasticity = largest_.elasticity;
  }

  std::vector<Memory> memory() override {
    return {{"heat/largest_tension", largest_.tension},
            Memory("tension/largest_elasticity", largest_.elasticity).if_there()};
  }

 private:
  Flow<Dim>& flow_;
  Formula given_;
  CellField<double> tension_;
  FaceField<float, Dim> slope_;
  FaceField<float, Dim> traction_;
  Stiffness tried_;    ///< In the step last tried.
  Stiffness largest_;  ///< In the last that stood.
  Stiffness* largest_on_device_;
};

}  // namespace

ModuleKind varying_tension_module() {
  return module_kind<VaryingTension>(varying_tension_physics());
}

}  // namespace velia::VELIA_BACKEND

// Solving a step's coupled equations to a tolerance.
//
// A linear pass maps the velocity and the pressure x to g + G x, and the solution is its fixed
// point. GMRES solves (1 - G) d = g + G x - x for what x still lacks. Its residual is the change
// that one more pass would make, so it has the size of an error. Being the true equations, with the
// full stress, its operator also lets a viscous drop turn, which passes alone all but forbid.
#include <algorithm>

#include "amr/packed_loops.h"
#include "core/flow/importance.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The velocity's components, then the pressure, and then a constraint's multiplier.
template <int Dim>
struct Packing {
  Forest<Dim> forest;
  FaceView<double> velocity;
  CellView<double> pressure;
  CellView<double> multiplier;
  bool is_constrained;
  CellView<float> content;
  Mixture mixture;
  CellView<float> viscosity;  ///< Null unless it follows a law.
  double dt;

  /// The speed that a unit of pressure in one cell gives.
  [[nodiscard]] VELIA_DEVICE double compliance(const Cell<Dim>& cell) const {
    const double fraction = content.at(cell);
    const double length = cell.spacing(0);
    const double own = viscosity.data != nullptr ? viscosity.at(cell) : mixture.viscosity(fraction);
    return 1 / (own / length + mixture.density(fraction) * length / dt);
  }

  /// Whether a face of a face holder has a value of its own, that no filling of halos sets.
  [[nodiscard]] VELIA_DEVICE bool is_unknown(const Face<Dim>& face) const {
    const Tile<Dim>& tile = *face.above.site->tile;
    const bool has_first_layer = tile.kind == TileKind::halo
                                     ? has_bit(tile.seams, side_number(face.axis, false))
                                     : forest.outside(tile, face.axis) > 0;
    const int layers = tile.kind == TileKind::leaf ? kWidth<Dim> : (has_first_layer ? 1 : 0);
    return face.above.index(face.axis) < layers;
  }

  /// Runs `body(component, cell, field, weight)`. The weight makes each value a speed.
  template <class Body>
  VELIA_DEVICE void spread(const Site<Dim>& site, Body&& body) const {
    unrolled<Dim>([&](auto axis) {
      spread_cells(site, [&](const Cell<Dim>& cell) {
        const Face<Dim> face = cell.low_face(axis);
        body(axis, cell, velocity.component(axis), block::zero_if(!is_unknown(face), 1.0));
      });
    });
    const bool is_leaf = site.tile->kind == TileKind::leaf;
    const auto add = [&](int component, const CellView<double>& field) {
      spread_cells(site, [&](const Cell<Dim>& cell) {
        body(component, cell, field, block::zero_if(!is_leaf, compliance(cell)));
      });
    };
    add(Dim, pressure);
    if (is_constrained) add(Dim + 1, multiplier);
  }
};

template <int Dim>
Packing<Dim> packing_of(const Flow<Dim>& flow, const Step& step, const Pass<Dim>& pass) {
  const Case::Fluids& fluids = flow.setup.fluids;
  return {flow.tree.view().forest,
          pass.velocity,
          pass.pressure,
          pass.multiplier,
          flow.terms.constraint != nullptr,
          flow.content.view(),
          Mixture(fluids),
          flow.varying_viscosity(),
          step.dt};
}

/// fields = kept * fields + share * vector
template <int Dim>
void unpack(const Tree<Dim>& tree, const Packed vector, double kept, const Packing<Dim> fields,
            double share = 1) {
  for_each_packed(tree, tree.face_holders(), "unpack",
                  [=] VELIA_KERNEL(const Site<Dim>& site, int place) {
                    fields.spread(site, [&](int component, const Cell<Dim>& cell,
                                            const CellView<double>& field, double weight) {
                      const double value = share * vector.at(place, component, cell.n) / weight;
                      field.at(cell) = kept * field.at(cell) + block::zero_if(weight == 0, value);
                    });
                  });
  if (fields.is_constrained) refresh(tree, kBeside.in_band(), fields.multiplier);
}

/// image = vector - fields
template <int Dim>
void pack_remainder(const Tree<Dim>& tree, const Packed vector, const Packing<Dim> fields,
                    const Packed image) {
  for_each_packed(
      tree, tree.face_holders(), "pack", [=] VELIA_KERNEL(const Site<Dim>& site, int place) {
        fields.spread(site, [&](int component, const Cell<Dim>& cell, const CellView<double>& field,
                                double weight) {
          image.at(place, component, cell.n) =
              static_cast<float>(vector.at(place, component, cell.n) - weight * field.at(cell));
        });
      });
}

/// vector = fields - those of `before`
template <int Dim>
void pack_change(const Tree<Dim>& tree, const Packing<Dim> before, const Packing<Dim> fields,
                 const Packed vector) {
  for_each_packed(
      tree, tree.face_holders(), "pack change", [=] VELIA_KERNEL(const Site<Dim>& site, int place) {
        fields.spread(site, [&](int component, const Cell<Dim>& cell, const CellView<double>& field,
                                double weight) {
          const CellView<double> old =
              component < Dim ? before.velocity.component(component)
                              : (component == Dim ? before.pressure : before.multiplier);
          vector.at(place, component, cell.n) =
              static_cast<float>(weight * (field.at(cell) - old.at(cell)));
        });
      });
}

/// With no outflow, a constant in the pressure means nothing. This takes that which makes a vector
/// shortest.
template <int Dim>
void level_pressure(Flow<Dim>& flow, const Packing<Dim> fields, const Packed vector) {
  using Sums = Tally<2, 0>;
  if (flow.boundaries.has_outlet()) return;
  const Tiles tiles = flow.tree.face_holders();
  FlowScalars* scalars = flow.scalars.data();
  reduce_packed<Sums>(
      flow.tree, tiles, "mean pressure",
      [=] VELIA_KERNEL(const Cell<Dim>& cell, int place, Sums& tally) {
        const double weight = fields.compliance(cell);
        tally.add(0, cell.n, weight * vector.at(place, Dim, cell.n));
        tally.add(1, cell.n, square(weight));
      },
      [=] VELIA_KERNEL(const Sums::Result& totals) {
        scalars->integral = totals.sum(0) / totals.sum(1);
      });
  for_each_packed(
      flow.tree, tiles, "level pressure", [=] VELIA_KERNEL(const Site<Dim>& site, int place) {
        if (site.tile->kind != TileKind::leaf) return;
        const double level = scalars->integral;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          vector.at(place, Dim, cell.n) -= static_cast<float>(level * fields.compliance(cell));
        });
      });
}

/// The root of the mean square of a vector's first components, weighted as the step's variation is.
template <int Dim>
double size_of(Flow<Dim>& flow, const Packed vector, int components) {
  using Sums = Tally<2, 0>;
  const Importance weights(flow);
  FlowScalars* scalars = flow.scalars.data();
  reduce_packed<Sums>(
      flow.tree, flow.tree.face_holders(), "size of correction",
      [=] VELIA_KERNEL(const Cell<Dim>& cell, int place, Sums& tally) {
        const double weight = weights(cell);
        unrolled<Dim + 1>([&](int component) {
          const double value = vector.at(place, component, cell.n);
          tally.add(0, cell.n, block::zero_if(component >= components, weight * square(value)));
        });
        tally.add(1, cell.n, weight);
      },
      [=] VELIA_KERNEL(const Sums::Result& totals) {
        scalars->integral = std::sqrt(totals.sum(0) / totals.sum(1));
      });
  return flow.scalars.read().integral;
}

/// The least share of an error that a pass may show. An iteration would stop long before it came
/// upon such an error, unless it knew to look that deep.
double weakest_response(const Case& setup, const Layout& layout, const Step& step) {
  constexpr double kUsual = 0.7;
  // A multigrid cycle moves a stiff body that lies across coarse cells about this weakly.
  constexpr double kMoving = 0.01;
  constexpr double kCellsAcross = 8;
  if (!step.has_gas) return kUsual;
  // A pass resists a body's turning with the body's own viscosity, where in truth only the fluid
  // around it and its inertia do. About an axis nothing can turn.
  const Case::Fluids& fluids = setup.fluids;
  const bool gas_is_thick = fluids.gas.viscosity > fluids.liquid.viscosity;
  const Fluid& thick = gas_is_thick ? fluids.gas : fluids.liquid;
  const Fluid& thin = gas_is_thick ? fluids.liquid : fluids.gas;
  const double inertia = thick.density * square(kCellsAcross * layout.finest_spacing()) / step.dt;
  const double turning = thick.viscosity > 0 ? (thin.viscosity + inertia) / thick.viscosity : 1.0;
  // The body holds only some of the cells, so its error shows less in their mean.
  constexpr double kShareOfCells = 0.2;
  const double body = layout.axisymmetric ? std::max(turning, kMoving) : kShareOfCells * turning;
  // A fixed interface answers the longest wave of its multiplier least.
  const double fixing =
      fluids.has_fixed_interface ? layout.finest_spacing() / norm(layout.size) : 1.0;
  // The passes' single precision shows no less.
  constexpr double kLeast = 1e-5;
  return std::clamp(std::min(body, fixing), kLeast, kUsual);
}

/// Work space, which only a step that is solved again holds.
template <int Dim>
struct Trial {
  explicit Trial(Flow<Dim>& flow)
      : velocity(flow.tree.queue()),
        pressure(flow.tree.queue()),
        multiplier(flow.tree.queue()),
        resistance(flow.tree.queue()) {
    velocity.resize(flow.tree.size());
    pressure.resize(flow.tree.size());
    resistance.resize(flow.tree.size());
    if (flow.terms.constraint != nullptr) multiplier.resize(flow.tree.size());
  }

  [[nodiscard]] Pass<Dim> pass(bool is_increment) const {
    return {velocity.view(),   pressure.view(), multiplier.view(),
            resistance.view(), is_increment,    true};
  }

  FaceField<double, Dim> velocity;
  CellField<double> pressure;
  CellField<double> multiplier;
  CellField<float> resistance;
};

}  // namespace

template <int Dim>
bool converge(Flow<Dim>& flow, const Step& step, Effort& effort, double share) {
  // The basis is as long as the weakest response needs, and a restart finds the residual anew.
  constexpr int kShortestBasis = 3;
  constexpr int kBasisPerDecade = 14;
  constexpr int kMostIterations = 200;
  // The error is an estimate, so the goal has a margin.
  constexpr double kMargin = 0.5;
  const Tree<Dim>& tree = flow.tree;
  Trial<Dim> trial(flow);
  effort.viscous += measure_resistance(flow, step, trial.resistance.view());
  const Packing<Dim> state = packing_of(flow, step, own_pass(flow));
  const Packing<Dim> work = packing_of(flow, step, trial.pass(true));
  Gmres gmres(tree.queue(), tree.face_holders().count, state.is_constrained ? Dim + 2 : Dim + 1);
  const auto apply = [&](Packed vector, Packed image) {
    unpack(tree, vector, 0, work);
    flow.still_boundaries.fill(tree, work.velocity);
    sum_resisting_forces(flow, step, trial.pass(true));
    make_pass(flow, step, trial.pass(true), effort);
    pack_remainder(tree, vector, work, image);
    level_pressure(flow, work, image);
  };

  GmresGoal goal{.weakest = weakest_response(flow.setup, tree.layout(), step)};
  const auto allowed = [&] {
    survey_step(flow, step);
    return step.tolerance * flow.scalars.read().velocity.scale(step.least_range);
  };
  double tolerance = allowed();
  for (int iterations = 0; iterations < kMostIterations;) {
    trial.velocity.copy_from(flow.velocity);
    trial.pressure.copy_from(flow.pressure);
    if (state.is_constrained) trial.multiplier.copy_from(flow.terms.constraint->multiplier());
    flow.force.copy_from(flow.mass_flux);
    add_forces(flow, step);
    make_pass(flow, step, trial.pass(false), effort);
    pack_change(tree, state, work, gmres.vector());
    level_pressure(flow, work, gmres.vector());
    if (iterations == 0 && !state.is_constrained) {
      // Most checks end here: what one more pass would change is too little to matter.
      const double error = size_of(flow, gmres.vector(), Dim + 1) / goal.weakest / tolerance;
      if (error <= 1) {
        effort.first_pass_error = error;
        return false;
      }
    }
    goal.error = kMargin * tolerance;
    goal.most_iterations =
        kShortestBasis - static_cast<int>(kBasisPerDecade * std::log10(goal.weakest));
    goal.negligible = iterations == 0 ? tolerance : 0;
    const GmresOutcome outcome = gmres.solve(goal, apply);
    if (iterations == 0 && outcome.iterations == 0) {
      effort.first_pass_error = outcome.error / tolerance;
      return false;
    }
    iterations += outcome.iterations;
    goal.weakest = outcome.weakest;
    unpack(tree, gmres.vector(), 1, state, share);
    flow.boundaries.fill(tree, flow.velocity.view());
    tolerance = allowed();
    effort.first_pass_error += size_of(flow, gmres.vector(), Dim) / tolerance;
    effort.last_pass_error = outcome.error / tolerance;
    if (effort.last_pass_error <= 1) break;
  }
  Pass<Dim> last = own_pass(flow);
  last.resistance = trial.pass(false).resistance;
  effort.pressure +=
      project(flow, {step.speed, estimated_resistance(flow.setup, step), 0}, last).iterations;
  if (flow.is_floating()) restore_momentum(flow, last);
  return true;
}

template bool converge(Flow<2>&, const Step&, Effort&, double);
template bool converge(Flow<3>&, const Step&, Effort&, double);

}  // namespace velia::VELIA_BACKEND

// The flow's mesh: the first one, and its adaptation.
#include <algorithm>

#include "amr/halo.h"
#include "amr/loops.h"
#include "amr/transfer.h"
#include "core/flow/flow.h"
#include "gpu/errors.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Along a sequence of meshes all that the case asks of one scales with its finest cells.
template <int Dim>
double coarsening_of(const Flow<Dim>& flow) {
  const Layout& layout = flow.tree.layout();
  return flow.setup.coarsening(layout.largest_spacing(layout.finest_level));
}

template <int Dim>
void mark_cell_size(const Tree<Dim>& tree, const SplitMarks<Dim> marks, const Expression cell_size,
                    double scale) {
  const Tiles splittable{0, tree.real().count - tree.finest().count};
  for_each_tile(tree, splittable, "mark cell size", [=] VELIA_KERNEL(const Site<Dim>& site) {
    double size = 0;
    for (int axis = 0; axis < Dim; ++axis) size = greater(size, site.spacing[axis]);
    const bool coarse = any_cell(site, [&](const Cell<Dim>& cell) {
      return scale * cell_size.at(cell.centre()) < size * (1 - kSizeRounding);
    });
    if (coarse) marks.split(site.number);
  });
}

/// With the marks that the case asks for by place.
template <int Dim>
Refinement<Dim> begin_refinement(Flow<Dim>& flow) {
  const Case::Mesh& mesh = flow.setup.mesh;
  Refinement<Dim> refinement(flow.tree, flow.tree.layout().level_for(mesh.coarsest));
  if (!mesh.cell_size.empty()) {
    mark_cell_size(flow.tree, refinement.marks(),
                   flow.library.load(mesh.cell_size, Scope::position), coarsening_of(flow));
  }
  flow.walls.mark(refinement.marks());
  return refinement;
}

template <int Dim>
std::optional<Tree<Dim>> adapted_tree(Flow<Dim>& flow, double tolerance) {
  Refinement<Dim> refinement = begin_refinement(flow);
  mark_band(flow.interface, refinement.marks());
  mark_inlets(flow, refinement.marks());
  const double scale = coarsening_of(flow);
  if (tolerance > 0) refinement.mark_interpolation_error(flow.velocity.view(), scale * tolerance);
  for (const auto& module : flow.modules) module->mark(refinement, scale);
  flow.walls.spare_solids(refinement.marks());
  return refinement.build();
}

/// Sets the starting velocity, and returns its largest component.
template <int Dim>
double set_velocity(Flow<Dim>& flow) {
  using Largest = Tally<1, 1>;
  Vec<Expression, Dim> given{};
  for (int axis = 0; axis < Dim; ++axis)
    given[axis] = flow.library.load(flow.setup.initial.velocity.at(axis), Scope::position);
  flow.walls.settle();
  flow.velocity.resize(flow.tree.size());
  const FaceView<double> velocity = flow.velocity.view();
  const Forest<Dim> forest = flow.tree.view().forest;
  const Buffer<Largest::Result> result(flow.tree.queue(), 1);
  reduce_cells<Largest>(
      flow.tree, flow.tree.face_holders(), "starting velocity",
      [=] VELIA_KERNEL(const Cell<Dim>& cell, Largest& tally) {
        for (int axis = 0; axis < Dim; ++axis) {
          const Face<Dim> face = cell.low_face(axis);
          const bool on_boundary =
              forest.outside(*cell.site->tile, axis) > 0 && cell.index(axis) == 0;
          if (cell.site->tile->kind == TileKind::boundary && !on_boundary) continue;
          velocity.at(face) = mean_over_face(given[axis], *cell.site, face.centre(), axis);
          tally.add(0, cell.n, velocity.at(face));
          tally.raise(0, cell.n, std::abs(velocity.at(face)));
        }
      },
      KeepIn<Largest::Result>{result.data()});
  const Largest::Result totals = result.read();
  if (!std::isfinite(totals.entries[0]))
    throw InputError("initial.velocity is not finite everywhere in the domain");
  flow.boundaries.reconcile(flow.tree, velocity);
  return totals.entries[1];
}

/// An impulsive start: the flow that the boundaries drive at once.
template <int Dim>
void make_solenoidal(Flow<Dim>& flow, double speed) {
  const Case::Fluids& fluids = flow.setup.fluids;
  const bool has_inertia = fluids.liquid.density > 0 && fluids.gas.density > 0;
  copy_cells(flow.tree, flow.tree.all(), flow.interface.fraction.view(), flow.content.view());
  const Mixture inertia = has_inertia ? Mixture(fluids) : Mixture({}, {}, {});
  Convergence convergence{};
  try {
    convergence = project(flow, {speed, inertia, 0}, own_pass(flow));
  } catch (const RunError& error) {
    if (!flow.walls.exist()) throw;
    throw InputError(std::string(error.what()) +
                     " at the start. Most likely a solid, or a gap of less than a cell, cuts an "
                     "inlet off from every outflow");
  }
  flow.pressure.zero();  // It holds the impulse.
  // The error of Gauss's rule on a coarse boundary stays far below this.
  constexpr double kMostImbalance = 1e-2;
  const Point<Dim> size = resized<Dim>(flow.tree.layout().size);
  const double imbalance =
      std::abs(convergence.removed_mean) * *std::max_element(size.items, size.items + Dim);
  if (imbalance > kMostImbalance * std::max(speed, convergence.first_norm)) {
    throw InputError(
        "the boundaries' velocities do not add up to zero flow, and there is no outflow to take "
        "the rest");
  }
}

template <int Dim>
void move_to(Flow<Dim>& flow, Tree<Dim> adapted) {
  restrict_cells(flow.tree, flow.interface.fraction.view());
  restrict_cells(flow.tree, flow.pressure.view());
  transfer_cells(flow.tree, adapted, Prolongation::constant, flow.interface.fraction);
  transfer_cells(flow.tree, adapted, Prolongation::linear, flow.pressure);
  transfer_fields(flow, adapted);
  transfer_faces(flow.tree, adapted, flow.velocity);
  transfer_faces(flow.tree, adapted, flow.previous);
  flow.tree = std::move(adapted);
  settle(flow.interface);
  settle(flow);
  flow.boundaries.fill(flow.tree, flow.velocity.view());
  flow.boundaries.fill(flow.tree, flow.previous.view());
  fill_fields(flow);
}

template <int Dim>
void start_modules(Flow<Dim>& flow) {
  resize_fields(flow.fields, flow.tree.size());
  settle(flow);
  for (const auto& module : flow.modules) module->start();
}

template <int Dim>
void split_parents_and(const Tree<Dim>& tree, const SplitMarks<Dim> marks, const Tiles band) {
  launch_items(tree.queue(), "split band", tree.real().count, [=] VELIA_KERNEL(int tile) {
    if (marks.tree.tiles[tile].kind == TileKind::parent || tile >= band.first) marks.split(tile);
  });
}

}  // namespace

template <int Dim>
void settle(Flow<Dim>& flow) {
  const int size = flow.tree.size();
  flow.solver.resize();
  flow.outlets.forget_mesh();
  flow.content.resize(size);
  flow.viscosity.resize(size);
  fill_viscosity(flow);
  flow.damping.resize(size);
  flow.spare_pressure.resize(flow.tree.real().count);
  for (auto* field : {&flow.lead, &flow.carried, &flow.strained, &flow.mass_flux, &flow.force})
    field->resize(size);
  if (flow.setup.fluids.surface_tension > 0 || flow.terms.tension != nullptr)
    flow.pieces.resize(flow.tree, flow.tree.finest().first);
  flow.walls.settle();
  flow.menisci.settle();
  if (flow.has_cuts) {
    flow.cuts.resize(size);
    cut(flow.interface, flow.cuts);
  }
  if (flow.walls.exist()) measure_wall_friction(flow);
  resize_spares(flow.fields, size);
  for (const auto& module : flow.modules) module->resize();
}

template <int Dim>
void initialise(Flow<Dim>& flow) {
  const Expression shape = flow.library.load_shape(flow.setup.initial.gas);
  for (std::optional<Tree<Dim>> coarser;;) {
    Refinement<Dim> refinement = begin_refinement(flow);
    mark_shape(flow.tree, refinement.marks(), shape, coarser ? coarser->real_keys() : KeyList{});
    flow.walls.spare_solids(refinement.marks());
    std::optional<Tree<Dim>> finer = refinement.build();
    if (!finer) break;
    coarser = std::exchange(flow.tree, std::move(*finer));
    rebalance_tree(flow);
  }
  // Each round may add a level, and the last only fills the mesh.
  const int rounds = flow.tree.layout().finest_level + 2;
  double speed = 0;
  fill(flow.interface, shape);
  flow.walls.settle();
  flow.menisci.settle();
  pool_with_guests(flow.interface);
  for (int round = 0;; ++round) {
    rebalance_interface(flow);
    speed = set_velocity(flow);
    flow.boundaries.fill(flow.tree, flow.velocity.view());
    if (!flow.modules.empty()) start_modules(flow);
    if (round == rounds) break;
    std::optional<Tree<Dim>> better = adapted_tree(flow, flow.setup.mesh.velocity_error * speed);
    if (!better) break;
    transfer_cells(flow.tree, *better, Prolongation::constant, flow.interface.fraction);
    flow.tree = std::move(*better);
    settle(flow.interface);
  }
  if (flow.modules.empty()) settle(flow);
  flow.pressure.resize(flow.tree.size());
  make_solenoidal(flow, speed);
  flow.boundaries.fill(flow.tree, flow.velocity.view());
  flow.previous.resize(flow.tree.size());
  flow.previous.copy_from(flow.velocity);
}

template <int Dim>
void adapt(Flow<Dim>& flow, double tolerance) {
  if (std::optional<Tree<Dim>> adapted = adapted_tree(flow, tolerance))
    move_to(flow, std::move(*adapted));
}

template <int Dim>
void add_level(Flow<Dim>& flow) {
  const Tiles band = flow.tree.finest();
  Layout deeper = flow.tree.layout();
  ++deeper.finest_level;
  // The same tiles with the same numbers, so the fields stay valid.
  flow.tree = flow.tree.with_layout(deeper);
  Refinement<Dim> refinement(flow.tree, 0);
  split_parents_and(flow.tree, refinement.marks(), band);
  if (std::optional<Tree<Dim>> finer = refinement.build()) move_to(flow, std::move(*finer));
  if (flow.setup.fluids.has_fixed_interface) {
    // It would keep the coarse mesh's corners for good.
    fill(flow.interface, flow.library.load_shape(flow.setup.initial.gas));
  } else {
    sharpen(flow.interface);
    pool_with_guests(flow.interface);
  }
  settle(flow);
  for (const auto& module : flow.modules) module->follow_split();
}

#define VELIA_INSTANTIATE(Dim)          \
  template void add_level(Flow<Dim>&);  \
  template void settle(Flow<Dim>&);     \
  template void initialise(Flow<Dim>&); \
  template void adapt(Flow<Dim>&, double);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

#include "amr/multigrid.h"

#include "amr/cycle_stages.h"
#include "amr/root_cycle.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The stages of one level, on the way down or up.
struct Leg {
  int count;
  Vec<Stage, 4> stages;
};

template <int Dim>
Leg descent(bool thorough) {
  const Stage first{StageKind::first_sweeps, sweep_weight<Dim>(1), false, false};
  const Stage last{StageKind::restriction, 0, false, false};
  if (!thorough) return {2, {first, last}};
  return {4,
          {first,
           {StageKind::sweep, further_sweep_weight<Dim>(1), false, false},
           {StageKind::sweep, further_sweep_weight<Dim>(0), true, false},
           last}};
}

/// The same sweeps in reverse, which makes the cycle symmetric.
template <int Dim>
Leg ascent(bool thorough) {
  if (!thorough) {
    return {2,
            {Stage{StageKind::corrected_sweep, sweep_weight<Dim>(1), false, true},
             {StageKind::sweep, sweep_weight<Dim>(0), true, true}}};
  }
  return {4,
          {Stage{StageKind::corrected_sweep, further_sweep_weight<Dim>(0), false, true},
           {StageKind::sweep, further_sweep_weight<Dim>(1), true, true},
           {StageKind::sweep, sweep_weight<Dim>(1), false, true},
           {StageKind::sweep, sweep_weight<Dim>(0), true, true}}};
}

template <StageKind Kind, int Dim>
void launch_stage(const Tree<Dim>& tree, const CycleView<Dim> cycle, const Stage stage,
                  const Tiles tiles) {
  constexpr const char* kNames[kStageKinds] = {"first sweeps", "smooth", "restrict residual",
                                               "correct and smooth"};
  for_each_tile(tree, tiles, kNames[static_cast<int>(Kind)],
                [=] VELIA_KERNEL(const Site<Dim>& site) { cycle.template run<Kind>(stage, site); });
}

/// Gives other ranks what they need of a stage's result.
template <int Dim>
void pass_on(const Tree<Dim>& tree, const CycleView<Dim>& cycle, const Stage& stage, int level) {
  const Reach real = kBeside.on(level).of_real();
  if (stage.kind == StageKind::restriction) {
    pass_to_parents(tree, level, cycle.source);
  } else if (stage.kind == StageKind::corrected_sweep) {
    refresh(tree, kBeside.on(level), cycle.scratch);
  } else {
    const bool wrote_scratch = stage.kind == StageKind::sweep && !stage.reads_scratch;
    refresh(tree, real, wrote_scratch ? cycle.scratch : cycle.solution);
  }
}

template <int Dim>
void launch_leg(const Tree<Dim>& tree, const CycleView<Dim>& cycle, const Leg& leg, int level) {
  for (int n = 0; n < leg.count; ++n) {
    const Stage& stage = leg.stages[n];
    if (stage.kind == StageKind::first_sweeps)
      refresh(tree, kBeside.on(level).of_real(), cycle.source);
    with_axis<kStageKinds>(static_cast<int>(stage.kind), [&](auto kind) {
      launch_stage<StageKind{decltype(kind)::kValue}>(
          tree, cycle, stage, stage.tiles(tree.real(level), tree.halos(level)));
    });
    pass_on(tree, cycle, stage, level);
  }
}

/// `Kinds` are those that the leg may have.
template <StageKind... Kinds, int Dim>
VELIA_DEVICE void run_leg_in_block(const CycleView<Dim>& cycle, const Leg& leg,
                                   const SmallLevels& small, int level) {
  VELIA_KEEP_ROLLED
  for (int n = 0; n < leg.count; ++n) {
    const Stage stage = leg.stages[n];
    for_each_tile_in_block(
        cycle.tree, stage.tiles(small.real(level), small.halos(level)), [&](const Site<Dim>& site) {
          ((stage.kind == Kinds ? cycle.template run<Kinds>(stage, site) : void()), ...);
        });
  }
}

template <int Dim>
void cycle_small_levels(Queue& queue, const CycleView<Dim> cycle, const RootGridView<Dim> roots,
                        const SmallLevels small, const Leg down, const Leg up) {
  // The 3D stencils need more registers.
  constexpr int kBlocks = wide_block::kMostBlocks / (Dim - 1);
  launch_one_block<kBlocks>(queue, "cycle small levels", [=] VELIA_KERNEL() {
    for (int level = small.depth; level > 0; --level) {
      run_leg_in_block<StageKind::first_sweeps, StageKind::sweep, StageKind::restriction>(
          cycle, down, small, level);
    }
    cycle_in_block(roots, cycle.tree, cycle.source, cycle.solution);
    for (int level = 1; level <= small.depth; ++level)
      run_leg_in_block<StageKind::corrected_sweep, StageKind::sweep>(cycle, up, small, level);
  });
}

template <int Dim>
void coarsen(const Tree<Dim>& tree, const TiledOperator<Dim> tiled) {
  const TreeView<Dim> view = tree.view();
  const auto pass_up = [&](int level) {
    pass_to_parents(tree, level, tiled.matrix.mass, tiled.matrix.conductance);
    pass_faces_beyond_parents(tree, level, tiled.matrix.conductance);
    refresh(tree, kBeside.on(level - 1), tiled.matrix.conductance);
  };
  refresh(tree, kBeside.on(tree.depth()), tiled.matrix.conductance);
  for_each_tile_upwards(
      tree, "coarsen operator",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        const EllipticOperator& matrix = tiled.matrix;
        prefetch_both_faces(site, matrix.conductance);
        prefetch(site, matrix.mass, tiled.inverse_diagonal);
        tiled.describe(site);
        block::Lanes mass;
        spread_cells(site, [&](const Cell<Dim>& cell) { mass[cell.n] = matrix.mass.at(cell); });
        float* coarse_mass = &matrix.mass[start_in_parent(*site.tile)];
        sum_families<Dim>(mass, [&](int place, float sum) { coarse_mass[place] = sum; });
        // Sums in pairs are exact for equal values, so the parent of uniform tiles is uniform.
        using Fine = Vec<float, kChildren<Dim> / 2>;
        merge_faces(view, site, matrix.conductance, [](const Fine& fine, const Index<Dim>&, int) {
          if constexpr (Dim == 2) {
            return (fine[0] + fine[1]) / 2;
          } else {
            return ((fine[0] + fine[1]) + (fine[2] + fine[3])) / 2;
          }
        });
      },
      pass_up);
  refresh(tree, kBeside.of_real(), tiled.inverse_diagonal);
}

}  // namespace

template <int Dim>
Multigrid<Dim>::Multigrid(const Tree<Dim>& tree)
    : tree_(tree),
      mass_(tree.queue()),
      conductance_(tree.queue()),
      inverse_diagonal_(tree.queue()),
      coefficients_(tree.queue()),
      source_(tree.queue()),
      solution_(tree.queue()),
      scratch_(tree.queue()) {
  if (tree.is_cut()) {
    coarse_ = std::make_unique<Multigrid>(gathered_.emplace(tree).tree());
  } else {
    roots_.emplace(tree.queue(), tree.layout());
  }
  resize();
}

template <int Dim>
void Multigrid<Dim>::resize() {
  if (gathered_) {
    gathered_->resize();
    coarse_->resize();
  } else {
    roots_->clear();
  }
  conductance_.resize(tree_.size());
  coefficients_.resize(tree_.real_size());
  inverse_diagonal_.resize(tree_.real_size());
  for (CellField<float>* field : {&mass_, &source_, &solution_, &scratch_})
    field->resize(tree_.size());
}

template <int Dim>
TiledOperator<Dim> Multigrid<Dim>::tiled() const {
  return {matrix(), inverse_diagonal_.view(), coefficients_.data(), tree_.real_size(),
          tree_.size() - 1};
}

template <int Dim>
CycleView<Dim> Multigrid<Dim>::view() const {
  return {tree_.view(), tiled(), source(), solution(), scratch_.view()};
}

template <int Dim>
void Multigrid<Dim>::prepare() {
  coarsen(tree_, tiled());
  if (!gathered_) return roots_->prepare(tree_, matrix());
  const EllipticOperator coarse = coarse_->matrix();
  gathered_->gather_real(matrix().mass, coarse.mass);
  for (int axis = 0; axis < Dim; ++axis)
    gathered_->gather_all(matrix().conductance.component(axis), coarse.conductance.component(axis));
  coarse_->prepare();
}

template <int Dim>
void Multigrid<Dim>::smooth(int level) {
  const Stage there{StageKind::sweep, sweep_weight<Dim>(1), false, true};
  const Stage back{StageKind::sweep, sweep_weight<Dim>(0), true, true};
  launch_leg(tree_, view(), {2, {there, back}}, level);
}

template <int Dim>
void Multigrid<Dim>::cycle(bool thorough) {
  const Leg down = descent<Dim>(thorough);
  const Leg up = ascent<Dim>(thorough);
  const SmallLevels small =
      gathered_ || roots_->has_large_levels() ? SmallLevels{} : tree_.small_levels();
  const int bottom = gathered_ ? gathered_->tree().depth() : small.depth;
  for (int level = tree_.depth(); level > bottom; --level) launch_leg(tree_, view(), down, level);
  if (gathered_) {
    gathered_->gather_real(source(), coarse_->source());
    coarse_->cycle(thorough);
    gathered_->scatter(coarse_->solution(), solution());
  } else {
    roots_->descend_large_levels(tree_, source());
    cycle_small_levels(tree_.queue(), view(), roots_->view(), small, down, up);
    roots_->ascend_large_levels(tree_, solution());
  }
  for (int level = bottom + 1; level <= tree_.depth(); ++level)
    launch_leg(tree_, view(), up, level);
}

template class Multigrid<2>;
template class Multigrid<3>;

}  // namespace velia::VELIA_BACKEND

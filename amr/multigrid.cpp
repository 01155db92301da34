#include "amr/multigrid.h"

#include "amr/family.h"
#include "amr/loops.h"

namespace velia::VELIA_BACKEND {
namespace {

/// A halo that touches a level only at an edge or a corner takes no part.
template <int Dim>
VELIA_DEVICE bool is_idle(const Site<Dim>& site) {
  return site.tile->kind == TileKind::halo && site.seams == 0;
}

template <int Dim>
Tiles with_halos(const Tree<Dim>& tree, int level) {
  return joined(tree.real(level), tree.halos(level));
}

template <int Dim>
VELIA_DEVICE float sum_of(const float* values, const Family<Dim>& family) {
  float sum = 0;
  for (int child = 0; child < kChildren<Dim>; ++child) sum += values[family.member(child)];
  return sum;
}

template <int Dim>
void coarsen(const Tree<Dim>& tree, int level, const EllipticOperator matrix) {
  const TreeView<Dim> view = tree.view();
  for_each_tile(
      tree, tree.real(level), "coarsen operator", [=] VELIA_KERNEL(const Site<Dim>& site) {
        float* coarse_mass = &matrix.mass[start_in_parent(*site.tile)];
        spread_families<Dim>([&](const Family<Dim>& family) {
          coarse_mass[family.coarse()] = sum_of(matrix.mass.in_tile(site.number), family);
        });
        using Fine = Vec<float, kChildren<Dim> / 2>;
        merge_faces(view, site, matrix.conductance, [](const Fine& fine, const Index<Dim>&, int) {
          return dot(fine, Fine::filled(0.5F));
        });
      });
}

/// The first sweep, from zero. It also clears the halos.
template <int Dim>
void start(const Tree<Dim>& tree, int level, const EllipticOperator matrix,
           const CellView<float> source, const CellView<float> first,
           const CellView<float> second) {
  for_each_tile(tree, with_halos(tree, level), "first sweep",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  if (site.tile->is_real()) {
                    spread_cells_short(site, [&](const Cell<Dim>& cell) {
                      first.at(cell) = sweep_weight<Dim>(0) * source[cell] / matrix.diagonal(cell);
                    });
                  } else if (!is_idle(site)) {
                    spread_cells_short(
                        site, [&](const Cell<Dim>& cell) { first.at(cell) = second.at(cell) = 0; });
                  }
                });
}

template <int Dim>
void sweep(const Tree<Dim>& tree, int level, const EllipticOperator matrix,
           const CellView<float> source, float weight, const CellView<float> from,
           const CellView<float> to) {
  for_each_tile(tree, tree.real(level), "smooth", [=] VELIA_KERNEL(const Site<Dim>& site) {
    spread_cells_short(site, [&](const Cell<Dim>& cell) {
      const float residual = source[cell] - matrix.apply(from, cell);
      to.at(cell) = from[cell] + weight * residual / matrix.diagonal(cell);
    });
  });
}

/// A halo's residual is the flux that the level sends across its seams, to the coarser leaf.
template <int Dim>
void restrict_residual(const Tree<Dim>& tree, int level, const EllipticOperator matrix,
                       const CellView<float> source, const CellView<float> solution) {
  for_each_tile(tree, with_halos(tree, level), "restrict residual",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  if (is_idle(site)) return;
                  VELIA_SHARED float residual[kTileCells];
                  spread_cells_short(site, [&](const Cell<Dim>& cell) {
                    residual[cell.n] = source[cell] - matrix.apply(solution, cell);
                  });
                  block::barrier();
                  float* coarse = &source[start_in_parent(*site.tile)];
                  const bool adds = site.tile->kind == TileKind::halo;
                  spread_families<Dim>([&](const Family<Dim>& family) {
                    coarse[family.coarse()] =
                        sum_of(residual, family) + block::zero_if(!adds, coarse[family.coarse()]);
                  });
                });
}

template <int Dim>
void prolong(const Tree<Dim>& tree, int level, const CellView<float> solution,
             const CellView<float> scratch) {
  for_each_tile(tree, with_halos(tree, level), "prolong", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (is_idle(site)) return;
    const float* coarse = &solution[start_in_parent(*site.tile)];
    VELIA_SHARED float correction[kTileCells];
    block::spread_unrolled<kTileCells>([&](int n) { correction[n] = coarse[covering<Dim>(n)]; });
    if (site.tile->is_real()) {
      spread_cells_short(site,
                         [&](const Cell<Dim>& cell) { solution.at(cell) += correction[cell.n]; });
    } else {
      spread_cells_short(site, [&](const Cell<Dim>& cell) {
        solution.at(cell) = scratch.at(cell) = correction[cell.n];
      });
    }
  });
}

}  // namespace

template <int Dim>
Multigrid<Dim>::Multigrid(const Tree<Dim>& tree)
    : tree_(tree),
      mass_(tree.queue()),
      conductance_(tree.queue()),
      source_(tree.queue()),
      solution_(tree.queue()),
      scratch_(tree.queue()),
      roots_(tree.queue(), tree.layout()) {
  resize();
}

template <int Dim>
void Multigrid<Dim>::resize() {
  roots_.clear();
  conductance_.resize(tree_.size());
  for (CellField<float>* field : {&mass_, &source_, &solution_, &scratch_})
    field->resize(tree_.size());
}

template <int Dim>
void Multigrid<Dim>::prepare() {
  for (int level = tree_.depth(); level > 0; --level) coarsen(tree_, level, matrix());
  roots_.prepare(tree_, matrix());
}

template <int Dim>
void Multigrid<Dim>::sweep_twice(int level, float first_weight, float second_weight) {
  sweep(tree_, level, matrix(), source(), first_weight, solution(), scratch_.view());
  sweep(tree_, level, matrix(), source(), second_weight, scratch_.view(), solution());
}

template <int Dim>
void Multigrid<Dim>::smooth(int level) {
  sweep_twice(level, sweep_weight<Dim>(1), sweep_weight<Dim>(0));
}

template <int Dim>
void Multigrid<Dim>::cycle(bool thorough) {
  for (int level = tree_.depth(); level > 0; --level) {
    start(tree_, level, matrix(), source(), scratch_.view(), solution());
    sweep(tree_, level, matrix(), source(), sweep_weight<Dim>(1), scratch_.view(), solution());
    if (thorough) sweep_twice(level, further_sweep_weight<Dim>(1), further_sweep_weight<Dim>(0));
    restrict_residual(tree_, level, matrix(), source(), solution());
  }
  roots_.cycle(tree_, source(), solution());
  for (int level = 1; level <= tree_.depth(); ++level) {
    prolong(tree_, level, solution(), scratch_.view());
    if (thorough) sweep_twice(level, further_sweep_weight<Dim>(0), further_sweep_weight<Dim>(1));
    smooth(level);
  }
}

template class Multigrid<2>;
template class Multigrid<3>;

}  // namespace velia::VELIA_BACKEND

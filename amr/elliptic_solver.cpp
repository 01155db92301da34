// Flexible conjugate gradients (Notay 2000), arranged as by Chronopoulos and Gear (1989) so that an
// iteration applies the operator to the single-precision guess z and has one set of dot products.
#include "amr/elliptic_solver.h"

#include <string>

#include "amr/loops.h"
#include "amr/metric.h"
#include "amr/seam_fluxes.h"
#include "amr/tile_operator.h"
#include "gpu/errors.h"

namespace velia::VELIA_BACKEND {
namespace {

constexpr int kMostIterations = 200;

struct Vectors {
  CellView<double> p;
  CellView<float> r;
  CellView<float> q;       ///< A p
  CellView<float> z;       ///< The preconditioned residual.
  CellView<float> w;       ///< A z. In tiles with seams, zero between iterations.
  CellView<float> source;  ///< The multigrid's copy of r.
  CellView<float> inverse_diagonal;
  KrylovState* state;

  template <int Dim>
  [[nodiscard]] VELIA_DEVICE bool is_hole(const Cell<Dim>& cell) const {
    return inverse_diagonal.at(cell) == 0;
  }
};

/// The residual's sum, which also carries any NaN that the maximum would drop, and its norm.
using NormTally = Tally<1, 1>;

template <int Dim>
VELIA_DEVICE void add_to_norm(NormTally& tally, const Metric<Dim>& metric, const Cell<Dim>& cell,
                              float residual) {
  tally.add(0, cell.n, residual);
  // A cycle would round what is smaller to nothing.
  constexpr float kUnderflow = 1e-30F;
  const float size = block::zero_if(std::abs(residual) < kUnderflow, std::abs(residual));
  const float inverse_area = 1 / (metric.box * metric.inverse_spacing[0] * metric.ring(cell));
  tally.raise(0, cell.n, size * inverse_area);
}

VELIA_DEVICE void record_norm(KrylovState& state, const NormTally::Result& totals) {
  Convergence& convergence = state.convergence;
  state.stray_mean = state.volume > 0 ? totals.sum(0) / state.volume : 0.0;
  convergence.norm = std::isfinite(totals.sum(0)) ? totals.maximum(0) : totals.sum(0);
  convergence.done = !(convergence.norm > convergence.target && std::isfinite(convergence.norm));
}

/// The multigrid has found the inverse diagonal on all levels but that of the roots.
template <int Dim>
void find_holes_in_roots(const Tree<Dim>& tree, const EllipticOperator matrix, const Vectors v) {
  for_each_cell(tree, tree.real(0), "holes in roots", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    v.inverse_diagonal.at(cell) = matrix.inverse_diagonal(cell);
  });
}

template <int Dim>
void find_mean(const Tree<Dim>& tree, const Vectors v, bool has_holes) {
  using Sums = Tally<2, 0>;
  reduce_tiles<Sums>(
      tree, tree.leaves(), "mean of source",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        // With no holes, the residual is read twice in place of the diagonal.
        const CellView<float> coupling = has_holes ? v.inverse_diagonal : v.r;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const bool is_hole = has_holes & (coupling.at(cell) == 0);
          tally.add(0, cell.n, block::zero_if(is_hole, v.r.at(cell)));
          tally.add(1, cell.n, block::zero_if(is_hole, cell.volume()));
        });
      },
      [=] VELIA_KERNEL(const Sums::Result& totals) {
        v.state->convergence.removed_mean = totals.sum(0) / totals.sum(1);
        v.state->volume = totals.sum(1);
      });
}

template <int Dim>
void begin(const Tree<Dim>& tree, const Vectors v, const Goal goal, const CellView<double> x) {
  reduce_tiles<NormTally>(
      tree, tree.leaves(), "begin solve",
      [=] VELIA_KERNEL(const Site<Dim>& site, NormTally& tally) {
        const Metric<Dim> metric(site);
        prefetch(site, v.r, v.source, v.w);
        if (goal.singular) {
          const double mean = v.state->convergence.removed_mean;
          spread_cells(site, [&](const Cell<Dim>& cell) {
            v.r.at(cell) -= static_cast<float>(mean * cell.volume());
          });
        }
        if (goal.has_holes) {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            v.r.at(cell) = block::zero_if(v.is_hole(cell), v.r.at(cell));
          });
        }
        spread_cells(site, [&](const Cell<Dim>& cell) {
          v.source.at(cell) = v.r.at(cell);
          add_to_norm(tally, metric, cell, v.r.at(cell));
        });
        if (site.seams != 0) spread_cells(site, [&](const Cell<Dim>& cell) { v.w.at(cell) = 0; });
      },
      [=] VELIA_KERNEL(const NormTally::Result& totals) {
        Convergence& convergence = v.state->convergence;
        convergence.first_norm = totals.maximum(0);
        convergence.target = clamped(goal.small_enough, goal.reduction * convergence.first_norm,
                                     Goal::kLeastReduction * convergence.first_norm);
        convergence.iterations = 0;
        v.state->x = x;
        v.state->has_holes = goal.has_holes;
        v.state->x_counts = goal.onto.data != nullptr;
        if (!goal.singular) convergence.removed_mean = v.state->volume = 0;
        record_norm(*v.state, totals);
      });
}

template <int Dim>
void find_step(const Tree<Dim>& tree, const TiledOperator<Dim> matrix, const Vectors v) {
  using Products = Tally<3, 0>;
  reduce_tiles<Products>(
      tree, tree.leaves(), "apply operator",
      [=] VELIA_KERNEL(const Site<Dim>& site, Products& tally) {
        prefetch_around(site, matrix.amid_zeros(v.z));
        prefetch(site, v.r, v.w, v.q);
        matrix.prefetch_coefficients(site);
        const auto z = star<1>(matrix.amid_zeros(v.z), site);
        matrix.visit(site, [&](const auto& stencil, const auto& /*inverse_diagonal*/) {
          if (site.seams == 0) {
            spread_cells_short(
                site, [&](const Cell<Dim>& cell) { v.w.at(cell) = stencil.apply(z, cell); });
          } else {
            spread_cells_short(site, [&](const Cell<Dim>& cell) {
              v.w.at(cell) += stencil.template apply<true>(z, cell);
            });
          }
        });
        // The first iteration has no earlier direction, and the product goes unused.
        const CellView<float> q = v.state->convergence.iterations == 0 ? v.w : v.q;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const double guess = v.z.at(cell);
          tally.add(0, cell.n, guess * v.r.at(cell));
          tally.add(1, cell.n, guess * v.w.at(cell));
          tally.add(2, cell.n, guess * q.at(cell));
        });
      },
      [=] VELIA_KERNEL(const Products::Result& totals) {
        KrylovState& state = *v.state;
        state.beta = state.convergence.iterations == 0 ? 0.0 : -totals.sum(2) / state.energy;
        state.energy = totals.sum(1) + state.beta * totals.sum(2);
        state.alpha = totals.sum(0) / state.energy;
      });
}

template <int Dim>
void take_step(const Tree<Dim>& tree, const Vectors v) {
  reduce_tiles<NormTally>(
      tree, tree.leaves(), "update solution",
      [=] VELIA_KERNEL(const Site<Dim>& site, NormTally& tally) {
        const KrylovState state = *v.state;
        if (state.convergence.done) return;
        prefetch(site, v.z, v.p, v.w, v.q, v.r, v.source, state.x);
        const auto alpha = static_cast<float>(state.alpha);
        const auto beta = static_cast<float>(state.beta);
        const bool is_first = state.convergence.iterations == 0;
        if (is_first) {
          spread_cells(site, [&](const Cell<Dim>& cell) { v.p.at(cell) = v.q.at(cell) = 0; });
          if (!state.x_counts)
            spread_cells(site, [&](const Cell<Dim>& cell) { state.x.at(cell) = 0; });
        }
        const Metric<Dim> metric(site);
        const auto stray = static_cast<float>(state.stray_mean * site.box);
        if (state.has_holes) {
          // A hole gets what the next loop takes from every cell.
          spread_cells(site, [&](const Cell<Dim>& cell) {
            v.r.at(cell) = block::blend(v.is_hole(cell), stray * metric.ring(cell), v.r.at(cell));
          });
        }
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const double direction = v.z[cell] + double{beta} * v.p[cell];
          const float image = v.w[cell] + beta * v.q[cell];
          const float residual = v.r[cell] - alpha * image - stray * metric.ring(cell);
          v.p.at(cell) = direction;
          v.q.at(cell) = image;
          state.x.at(cell) += double{alpha} * direction;
          v.r.at(cell) = v.source.at(cell) = residual;
          add_to_norm(tally, metric, cell, residual);
        });
        if (site.seams != 0) spread_cells(site, [&](const Cell<Dim>& cell) { v.w.at(cell) = 0; });
      },
      [=] VELIA_KERNEL(const NormTally::Result& totals) {
        Convergence& convergence = v.state->convergence;
        if (convergence.done) return;
        ++convergence.iterations;
        record_norm(*v.state, totals);
      });
}

/// The cells whose fraction is on one side of a half.
struct Half {
  CellView<double> fraction;
  double sense;

  template <int Dim>
  [[nodiscard]] VELIA_DEVICE bool lacks(const Cell<Dim>& cell) const {
    return sense * (fraction[cell] - 0.5) <= 0;
  }
};

/// One step of a line search along the region's indicator c: x += c (c . r) / (c . A c).
template <int Dim>
void deflate(const Tree<Dim>& tree, const EllipticOperator matrix, const CellView<float> residual,
             const CellView<double> solution, const Half region, KrylovState* state) {
  using Sums = Tally<2, 0>;
  const Forest<Dim> forest = tree.view().forest;
  reduce_tiles<Sums>(
      tree, tree.leaves(), "sum over region",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        if (!any_cell(site, [&](const Cell<Dim>& cell) { return !region.lacks(cell); })) return;
        const double mean = state->convergence.removed_mean;
        Vec<int, 2 * Dim> edges{};
        unrolled<2 * Dim>([&](int side) {
          const bool high = side % 2 == 1;
          edges[side] =
              forest.ends_at(*site.tile, side / 2, high) ? (high ? kWidth<Dim> - 1 : 0) : -1;
        });
        spread_cells(site, [&](const Cell<Dim>& cell) {
          float energy = matrix.mass[cell];
          unrolled<2 * Dim>([&](int side) {
            const int axis = side / 2;
            const bool high = side % 2 == 1;
            const float across =
                matrix.conductance[high ? cell.high_face(axis) : cell.low_face(axis)];
            const float to_region = block::zero_if(cell.index(axis) == edges[side], across);
            energy +=
                across - block::zero_if(region.lacks(cell.moved(axis, high ? 1 : -1)), to_region);
          });
          tally.add(0, cell.n,
                    block::zero_if(region.lacks(cell), residual[cell] + mean * cell.volume()));
          tally.add(1, cell.n, block::zero_if(region.lacks(cell), double{energy}));
        });
      },
      [=] VELIA_KERNEL(const Sums::Result& totals) {
        state->alpha = totals.sum(1) > 0 ? totals.sum(0) / totals.sum(1) : 0.0;
      });
  for_each_tile(tree, tree.leaves(), "shift region", [=] VELIA_KERNEL(const Site<Dim>& site) {
    const double amount = state->alpha;
    spread_cells(site, [&](const Cell<Dim>& cell) {
      solution.at(cell) += block::zero_if(region.lacks(cell), amount);
    });
  });
}

}  // namespace

template <int Dim>
EllipticSolver<Dim>::EllipticSolver(const Tree<Dim>& tree)
    : tree_(tree),
      multigrid_(tree),
      solution_(tree.queue()),
      direction_(tree.queue()),
      residual_(tree.queue()),
      direction_image_(tree.queue()),
      guess_image_(tree.queue()),
      state_(tree.queue(), 1) {
  resize();
}

template <int Dim>
void EllipticSolver<Dim>::resize() {
  multigrid_.resize();
  solution_.resize(tree_.size());
  direction_.resize(tree_.real_size());
  for (CellField<float>* field : {&residual_, &direction_image_, &guess_image_})
    field->resize(tree_.real_size());
}

template <int Dim>
void EllipticSolver<Dim>::prepare() {
  preparation_.run(tree_.queue(), tree_.version(), [&] { multigrid_.prepare(); });
}

template <int Dim>
Convergence EllipticSolver<Dim>::solve(const Goal& goal) {
  const Vectors vectors{direction_.view(),
                        residual(),
                        direction_image_.view(),
                        multigrid_.solution(),
                        guess_image_.view(),
                        multigrid_.source(),
                        multigrid_.tiled().inverse_diagonal,
                        state_.data()};
  const bool keeps_solution = goal.onto.data == nullptr;
  if (goal.has_holes) find_holes_in_roots(tree_, matrix(), vectors);
  if (goal.singular) find_mean(tree_, vectors, goal.has_holes);
  begin(tree_, vectors, goal, keeps_solution ? solution() : goal.onto);
  // A wait costs a GPU far less than an idle iteration would, so the host looks after each. Only
  // a source of zero needs none at all.
  Convergence convergence = Queue::kAsynchronous ? Convergence{} : state_.read().convergence;
  while (!convergence.done && convergence.iterations < kMostIterations) {
    const bool thorough = convergence.iterations >= goal.light_iterations;
    (thorough ? thorough_iteration_ : light_iteration_).run(tree_.queue(), tree_.version(), [&] {
      multigrid_.cycle(thorough);
      apply_on_seams(tree_, matrix(), vectors.z, 1, vectors.w);
      find_step(tree_, multigrid_.tiled(), vectors);
      take_step(tree_, vectors);
    });
    convergence = state_.read().convergence;
  }
  if (convergence.iterations == 0 && keeps_solution) solution_.zero();
  if (!std::isfinite(convergence.norm)) throw RunError("the solution is no longer finite");
  if (!convergence.done) {
    throw RunError("a linear solve did not converge in " + std::to_string(kMostIterations) +
                   " iterations");
  }
  return convergence;
}

template <int Dim>
void EllipticSolver<Dim>::estimate() {
  estimation_.run(tree_.queue(), tree_.version(), [&] {
    copy_cells(tree_, tree_.leaves(), residual(), multigrid_.source());
    multigrid_.cycle(false);
    copy_cells(tree_, tree_.leaves(), multigrid_.solution(), solution());
  });
}

template <int Dim>
void EllipticSolver<Dim>::cancel_residual_in(CellView<double> fraction, bool exceeds) {
  deflate(tree_, matrix(), residual(), solution(), {fraction, exceeds ? 1.0 : -1.0}, state_.data());
}

template class EllipticSolver<2>;
template class EllipticSolver<3>;

}  // namespace velia::VELIA_BACKEND

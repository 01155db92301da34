// The stages of a multigrid cycle on one level of the tree. Each is a tile program with no barrier,
// so that it can be a kernel of its own or a phase of one that runs all the small levels.
//
// On the way down a level lies amid zeros. On the way up it lies amid the correction of the level
// above, which the scratch field's halos hold.
#pragma once

#include "amr/family.h"
#include "amr/tile_operator.h"

namespace velia::VELIA_BACKEND {

enum class StageKind {
  first_sweeps,     ///< Two from zero.
  sweep,            ///< One.
  restriction,      ///< Of the residual, into the source of the level above.
  corrected_sweep,  ///< One, after adding the correction of the level above.
};
inline constexpr int kStageKinds = 4;

struct Stage {
  StageKind kind;
  float weight;
  bool reads_scratch;  ///< A sweep goes from the solution to the scratch field, or back.
  bool is_ascending;

  [[nodiscard]] VELIA_ANYWHERE Tiles tiles(const Tiles& real, const Tiles& halos) const {
    const bool needs_halos = kind == StageKind::restriction || kind == StageKind::corrected_sweep;
    return needs_halos ? joined(real, halos) : real;
  }
};

/// What a sweep of weight 1 makes of zero.
struct Relaxed {
  LevelView source;
  LevelView inverse_diagonal;

  template <int Dim>
  VELIA_DEVICE float operator[](const Cell<Dim>& cell) const {
    return source[cell] * inverse_diagonal[cell];
  }
};

/// A field plus that of the level above, for a site's cells and those across its sides.
template <int Dim>
struct Corrected {
  LevelView field;
  /// The tree is balanced, so all the parent's neighbours are real or beyond the boundary.
  const int* parents_links;
  int parent;
  Index<Dim> corner;

  VELIA_DEVICE Corrected(const TreeView<Dim>& tree, const LevelView& values, const Tile<Dim>& tile)
      : field(values),
        parents_links(tree.links_of(tile.parent)),
        parent(tile.parent),
        corner(corner_in_parent(tile)) {}

  /// The `start_in_parent` of the tile `side` tiles along `axis`.
  [[nodiscard]] VELIA_DEVICE int coarse_start(int axis, int side) const {
    constexpr int kHalf = kWidth<Dim> / 2;
    const bool is_sibling = side == 0 || (side > 0) == (along(corner, axis) == 0);
    const int tile =
        is_sibling ? parent
                   : block::unchanging(parents_links[kLinks<Dim> / 2 + side * power(3, axis)]);
    return address_of(tile, corner) ^ (side == 0 ? 0 : kHalf * stride<Dim>(axis));
  }

  VELIA_DEVICE float operator[](const Cell<Dim>& cell) const {
    int start = coarse_start(0, 0);
    Index<Dim> index = cell.index();
    unrolled<Dim>([&](int axis) {
      if (cell.offset[axis] == 0 || (index[axis] >= 0 && index[axis] < kWidth<Dim>)) return;
      start = coarse_start(axis, cell.offset[axis]);
      index[axis] -= cell.offset[axis] * kWidth<Dim>;
    });
    return field[cell] + field.real[start + covering<Dim>(ravel(index, kWidth<Dim>))];
  }
};

#ifndef __CUDACC__

template <int Dim>
void load(Pack& pack, const Relaxed& field, const Site<Dim>& site, int axis, int side, int first) {
  Pack factor;
  load(factor, field.inverse_diagonal, site, axis, side, first);
  load(pack, field.source, site, axis, side, first);
  pack.values *= factor.values;
}

template <int Dim>
void load(Pack& pack, const Corrected<Dim>& sum, const Site<Dim>& site, int axis, int side,
          int first) {
  Pack coarse;
  coarse.load(&sum.field.real[sum.coarse_start(axis, side) + covering<Dim>(first)]);
  coarse.pick(coarse, coarse, [](int lane) { return covering<Dim>(lane); });
  load(pack, sum.field, site, axis, side, first);
  pack.values += coarse.values;
}

#endif

template <int Dim>
struct CycleView {
  TreeView<Dim> tree;
  TiledOperator<Dim> matrix;
  CellView<float> source;
  CellView<float> solution;
  CellView<float> scratch;

  template <StageKind Kind>
  VELIA_DEVICE void run(const Stage& stage, const Site<Dim>& site) const {
    matrix.prefetch_coefficients(site);
    if constexpr (Kind == StageKind::first_sweeps) {
      sweep_from_zero(site, stage.weight);
    } else if constexpr (Kind == StageKind::sweep) {
      const CellView<float> from = stage.reads_scratch ? scratch : solution;
      const CellView<float> to = stage.reads_scratch ? solution : scratch;
      const LevelView x = stage.is_ascending ? matrix.amid(scratch, from) : matrix.amid_zeros(from);
      prefetch_around(site, x);
      prefetch(site, source, to);
      sweep(site, stage.weight, x, to);
    } else if (site.tile->kind == TileKind::halo) {
      // A halo that touches a level only at an edge or a corner takes no part.
      if (site.seams == 0) return;
      Kind == StageKind::restriction ? restrict_seam_fluxes(site) : prolong(site);
    } else if constexpr (Kind == StageKind::restriction) {
      restrict_residual(site);
    } else {
      prefetch_around(site, matrix.amid_zeros(solution));
      prefetch(site, source, scratch);
      sweep(site, stage.weight, corrected(site), scratch);
    }
  }

 private:
  [[nodiscard]] VELIA_DEVICE Corrected<Dim> corrected(const Site<Dim>& site) const {
    return {tree, matrix.amid_zeros(solution), *site.tile};
  }

  VELIA_DEVICE void prolong(const Site<Dim>& site) const {
    const auto x = star<0>(corrected(site), site);
    spread_cells_short(site, [&](const Cell<Dim>& cell) { scratch.at(cell) = x[cell]; });
  }

  template <class Field>
  VELIA_DEVICE void sweep(const Site<Dim>& site, float weight, const Field& from,
                          const CellView<float>& to) const {
    const auto x = star<1>(from, site);
    matrix.visit(site, [&](const auto& stencil, const auto& inverse_diagonal) {
      spread_cells_short(site, [&](const Cell<Dim>& cell) {
        const float residual = source.at(cell) - stencil.apply(x, cell);
        to.at(cell) = x[cell] + weight * inverse_diagonal[cell] * residual;
      });
    });
  }

  /// With s = b / D, sweeps of the weights v and w give (v + w) s - v w A s / D.
  VELIA_DEVICE void sweep_from_zero(const Site<Dim>& site, float weight) const {
    constexpr float kFirst = sweep_weight<Dim>(0);
    const Relaxed first{matrix.amid_zeros(source), matrix.amid_zeros(matrix.inverse_diagonal)};
    prefetch_around(site, first.source, first.inverse_diagonal);
    prefetch(site, solution);
    const auto relaxed = star<1>(first, site);
    matrix.visit(site, [&](const auto& stencil, const auto& inverse_diagonal) {
      spread_cells_short(site, [&](const Cell<Dim>& cell) {
        solution.at(cell) = (kFirst + weight) * relaxed[cell] -
                            kFirst * weight * inverse_diagonal[cell] * stencil.apply(relaxed, cell);
      });
    });
  }

  VELIA_DEVICE void restrict_residual(const Site<Dim>& site) const {
    prefetch_around(site, matrix.amid_zeros(solution));
    prefetch(site, source);
    const auto x = star<1>(matrix.amid_zeros(solution), site);
    block::Lanes residual;
    matrix.visit(site, [&](const auto& stencil, const auto& /*inverse_diagonal*/) {
      spread_cells_short(site, [&](const Cell<Dim>& cell) {
        residual[cell.n] = source.at(cell) - stencil.apply(x, cell);
      });
    });
    float* coarse = &source[start_in_parent(*site.tile)];
    sum_families<Dim>(residual, [&](int place, float sum) { coarse[place] = sum; });
  }

  /// A halo's residual is the flux that the level sends across its seams, to the coarser leaf.
  VELIA_DEVICE void restrict_seam_fluxes(const Site<Dim>& site) const {
    block::Lanes flux{};
    unrolled<2 * Dim>([&](auto side) {
      constexpr int kAxis = decltype(side)::kValue / 2;
      constexpr bool kHigh = decltype(side)::kValue % 2 == 1;
      if (!has_bit(site.seams, side)) return;
      const int real = site.linked(kLinks<Dim> / 2 + (kHigh ? 1 : -1) * power(3, kAxis));
      // The real cell is at the other end of its tile's row, and so is a high face.
      constexpr int kAcross = (kHigh ? -1 : 1) * (kWidth<Dim> - 1) * stride<Dim>(kAxis);
      const float* values = solution.in_tile(real) + kAcross;
      const CellView<float> faces = matrix.matrix.conductance.component(kAxis);
      const float* conductances =
          kHigh ? faces.in_tile(real) + kAcross : faces.in_tile(site.number);
      spread_cells(site, [&](const Cell<Dim>& cell) {
        flux[cell.n] += block::zero_if(cell.index(kAxis) != (kHigh ? kWidth<Dim> - 1 : 0),
                                       conductances[cell.n] * values[cell.n]);
      });
    });
    float* coarse = &source[start_in_parent(*site.tile)];
    sum_families<Dim>(flux, [&](int place, float sum) { coarse[place] += sum; });
  }
};

}  // namespace velia::VELIA_BACKEND

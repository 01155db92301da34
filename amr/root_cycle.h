// The phases of a V-cycle on the root grid. Each says which places it covers, and what it does at
// one of them, so that a launch or the loop of a wide block can run it.
#pragma once

#include "amr/loops.h"
#include "amr/root_grid.h"

namespace velia::VELIA_BACKEND {

/// Index 0 is the first cell, and -1 a ghost.
template <int Dim>
VELIA_ANYWHERE int place_of(const GridLevel<Dim>& level, const Index<Dim>& index) {
  return level.start + dot(index + Index<Dim>::filled(1), level.strides);
}

/// The place of a root tile's cell on the finest level.
template <int Dim>
VELIA_DEVICE int place_of(const GridLevel<Dim>& finest, const Cell<Dim>& cell) {
  return place_of(finest, kWidth<Dim> * cell.site->tile->position + cell.index());
}

struct Places {
  int first;
  int count;
};

/// A level less its first and last slab, so that neighbours are in bounds.
template <int Dim>
VELIA_ANYWHERE Places inner_places(const GridLevel<Dim>& level) {
  const int slab = level.strides[Dim - 1];
  return {level.start + slab, level.size - 2 * slab};
}

/// What a phase works on.
template <int Dim>
struct GridWork {
  RootGridView<Dim> grid;
  GridLevel<Dim> fine;
  GridLevel<Dim> coarse;

  [[nodiscard]] VELIA_DEVICE float* vector(bool is_scratch) const {
    return is_scratch ? grid.scratch : grid.solution;
  }

  [[nodiscard]] VELIA_DEVICE float residual(const float* x, int place) const {
    float sum = grid.source[place] - grid.mass[place] * x[place];
    unrolled<Dim>([&](int axis) {
      const int step = fine.strides[axis];
      sum += grid.conductance[axis][place] * (x[place - step] - x[place]) +
             grid.conductance[axis][place + step] * (x[place + step] - x[place]);
    });
    return sum;
  }

  /// Over the fine cells of a coarse place, or over those on its low side along `flat_axis`.
  [[nodiscard]] VELIA_DEVICE float sum_children(const float* values, int place,
                                                int flat_axis = -1) const {
    const int first = grid.first_children[place];
    float sum = 0;
    unrolled<kChildren<Dim>>([&](int child) {
      const Index<Dim> offset = unravel<Dim>(child, 2);
      if (flat_axis < 0 || along(offset, flat_axis) == 0)
        sum += values[first + dot(offset, fine.strides)];
    });
    return sum;
  }
};

namespace grid_phase {

struct OnFineLevel {
  template <int Dim>
  VELIA_ANYWHERE static Places places(const GridWork<Dim>& work) {
    return inner_places(work.fine);
  }
};

struct OnWraps {
  template <int Dim>
  VELIA_ANYWHERE static Places places(const GridWork<Dim>& work) {
    return {work.fine.first_wrap, work.fine.wraps};
  }
};

struct FirstSweep : OnFineLevel {
  template <int Dim>
  VELIA_DEVICE static void at(const GridWork<Dim>& work, int place) {
    const RootGridView<Dim>& grid = work.grid;
    grid.scratch[place] = sweep_weight<Dim>(0) * grid.inverse_diagonal[place] * grid.source[place];
  }
};

template <bool OfScratch>
struct FillWraps : OnWraps {
  template <int Dim>
  VELIA_DEVICE static void at(const GridWork<Dim>& work, int n) {
    const Wrap wrap = work.grid.wraps[n];
    work.vector(OfScratch)[wrap.ghost] = work.vector(OfScratch)[wrap.source];
  }
};

/// The residual's ghosts must hold zero: where a level has an odd number of cells, they count as
/// children.
struct ClearWraps : OnWraps {
  template <int Dim>
  VELIA_DEVICE static void at(const GridWork<Dim>& work, int n) {
    work.grid.scratch[work.grid.wraps[n].ghost] = 0;
  }
};

template <int Weight, bool FromScratch>
struct Sweep : OnFineLevel {
  template <int Dim>
  VELIA_DEVICE static void at(const GridWork<Dim>& work, int place) {
    const float* from = work.vector(FromScratch);
    work.vector(!FromScratch)[place] = from[place] + sweep_weight<Dim>(Weight) *
                                                         work.grid.inverse_diagonal[place] *
                                                         work.residual(from, place);
  }
};

struct Residual : OnFineLevel {
  template <int Dim>
  VELIA_DEVICE static void at(const GridWork<Dim>& work, int place) {
    const RootGridView<Dim>& grid = work.grid;
    grid.scratch[place] =
        block::zero_if(grid.inverse_diagonal[place] == 0, work.residual(grid.solution, place));
  }
};

struct Restriction {
  template <int Dim>
  VELIA_ANYWHERE static Places places(const GridWork<Dim>& work) {
    return inner_places(work.coarse);
  }

  template <int Dim>
  VELIA_DEVICE static void at(const GridWork<Dim>& work, int place) {
    if (work.grid.inverse_diagonal[place] != 0)
      work.grid.source[place] = work.sum_children(work.grid.scratch, place);
  }
};

struct Prolongation : OnFineLevel {
  template <int Dim>
  VELIA_DEVICE static void at(const GridWork<Dim>& work, int place) {
    work.grid.solution[place] += work.grid.solution[work.grid.parents[place]];
  }
};

template <class... Phases>
struct Sequence {};

using Descent = Sequence<FirstSweep, FillWraps<true>, Sweep<1, true>, FillWraps<false>, ClearWraps,
                         Residual, Restriction>;
using Ascent =
    Sequence<Prolongation, FillWraps<false>, Sweep<1, false>, FillWraps<true>, Sweep<0, true>>;

template <int Dim, class Phase, class... Later>
VELIA_DEVICE void run_in_block(Sequence<Phase, Later...> /*phases*/, const GridWork<Dim>& work) {
  if (const Places places = Phase::places(work); places.count > 0)
    wide_block::for_each(places.count, [&](int n) { Phase::at(work, places.first + n); });
  if constexpr (sizeof...(Later) > 0) run_in_block(Sequence<Later...>{}, work);
}

}  // namespace grid_phase

/// The part of a V-cycle that is on the small levels. If all are small, it goes from `source` on
/// the root tiles to `solution` there.
template <int Dim>
VELIA_DEVICE void cycle_in_block(const RootGridView<Dim>& roots, const TreeView<Dim>& tree,
                                 const CellView<float>& source, const CellView<float>& solution) {
  VELIA_SHARED float vectors[3][kMostSmallPlaces];
  RootGridView<Dim> grid = roots;
  grid.source = vectors[0];
  grid.solution = vectors[1];
  grid.scratch = vectors[2];
  const int top = roots.small_levels - 1;
  const GridLevel<Dim> finest = roots.levels[top];
  const bool has_tiles = roots.small_levels == roots.level_count;
  wide_block::for_each(finest.start + finest.size, [&](int place) {
    grid.source[place] = roots.source[place];
    grid.solution[place] = grid.scratch[place] = 0;
  });
  for_each_tile_in_block(tree, {0, has_tiles ? roots.roots : 0}, [&](const Site<Dim>& site) {
    spread_cells_unrolled(site, [&](const Cell<Dim>& cell) {
      grid.source[place_of(finest, cell)] = source.at(cell);
    });
  });
  const auto work_on = [&](int level) {
    return GridWork<Dim>{grid, roots.levels[level], roots.levels[level - 1]};
  };
  for (int level = top; level > 0; --level) run_in_block(grid_phase::Descent{}, work_on(level));
  wide_block::for_each(roots.levels[0].size, [&](int place) {
    grid.solution[place] = grid.inverse_diagonal[place] * grid.source[place];
  });
  for (int level = 1; level <= top; ++level) run_in_block(grid_phase::Ascent{}, work_on(level));
  if (!has_tiles) {
    wide_block::for_each(finest.size, [&](int n) {
      roots.solution[finest.start + n] = grid.solution[finest.start + n];
    });
    return;
  }
  for_each_tile_in_block(tree, {0, roots.roots}, [&](const Site<Dim>& site) {
    spread_cells_unrolled(site, [&](const Cell<Dim>& cell) {
      solution.at(cell) = grid.solution[place_of(finest, cell)];
    });
  });
}

}  // namespace velia::VELIA_BACKEND

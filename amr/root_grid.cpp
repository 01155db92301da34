#include "amr/root_grid.h"

#include <algorithm>

#include "amr/root_cycle.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
VELIA_ANYWHERE Index<Dim> index_of(const GridLevel<Dim>& level, int n) {
  Index<Dim> index{};
  for (int axis = 0; axis < Dim; ++axis) {
    index[axis] = n % (level.cells[axis] + 2) - 1;
    n /= level.cells[axis] + 2;
  }
  return index;
}

/// On how many axes an index lies in the ghost layer.
template <int Dim>
VELIA_ANYWHERE int ghost_axes(const GridLevel<Dim>& level, const Index<Dim>& index) {
  int count = 0;
  for (int axis = 0; axis < Dim; ++axis)
    count += index[axis] < 0 || index[axis] >= level.cells[axis] ? 1 : 0;
  return count;
}

template <int Dim>
std::vector<GridLevel<Dim>> plan_levels(const Layout& layout) {
  std::vector<GridLevel<Dim>> levels;
  GridLevel<Dim> level{};
  level.cells = kWidth<Dim> * resized<Dim>(layout.roots);
  for (bool last = false; !last;) {
    level.size = 1;
    for (int axis = 0; axis < Dim; ++axis) {
      level.strides[axis] = level.size;
      level.size *= level.cells[axis] + 2;
    }
    levels.push_back(level);
    last = level.size == power(3, Dim);
    for (int axis = 0; axis < Dim; ++axis) level.cells[axis] = (level.cells[axis] + 1) / 2;
  }
  std::reverse(levels.begin(), levels.end());
  for (std::size_t n = 1; n < levels.size(); ++n)
    levels[n].start = levels[n - 1].start + levels[n - 1].size;
  return levels;
}

template <int Dim>
void list_wraps(const Layout& layout, GridLevel<Dim>& level, std::vector<Wrap>& wraps) {
  level.first_wrap = static_cast<int>(wraps.size());
  for (int n = 0; n < level.size; ++n) {
    Index<Dim> index = index_of(level, n);
    if (ghost_axes(level, index) != 1) continue;
    for (int axis = 0; axis < Dim; ++axis) {
      if (layout.periodic[axis])
        index[axis] = (index[axis] + level.cells[axis]) % level.cells[axis];
    }
    if (ghost_axes(level, index) == 0) wraps.push_back({level.start + n, place_of(level, index)});
  }
  level.wraps = static_cast<int>(wraps.size()) - level.first_wrap;
}

template <int Dim>
void link_levels(const GridLevel<Dim>& fine, const GridLevel<Dim>& coarse,
                 std::vector<int>& parents, std::vector<int>& first_children) {
  for (int n = 0; n < fine.size; ++n) {
    Index<Dim> index = index_of(fine, n);
    const bool ghost = ghost_axes(fine, index) > 0;
    for (int axis = 0; axis < Dim; ++axis) index[axis] = ghost ? -1 : index[axis] / 2;
    parents[fine.start + n] = place_of(coarse, index);
  }
  for (int n = 0; n < coarse.size; ++n) {
    Index<Dim> index = index_of(coarse, n);
    for (int axis = 0; axis < Dim; ++axis)
      index[axis] = clamped(2 * index[axis], -1, fine.cells[axis]);
    first_children[coarse.start + n] = place_of(fine, index);
  }
}

struct CoarsenGrid {
  template <int Dim>
  VELIA_ANYWHERE static Places places(const GridWork<Dim>& work) {
    return {work.coarse.start, work.coarse.size};
  }

  template <int Dim>
  VELIA_DEVICE static void at(const GridWork<Dim>& work, int place) {
    const RootGridView<Dim>& grid = work.grid;
    const GridLevel<Dim>& coarse = work.coarse;
    const Index<Dim> index = index_of(coarse, place - coarse.start);
    const int ghosts = ghost_axes(coarse, index);
    if (ghosts == 0) grid.mass[place] = work.sum_children(grid.mass, place);
    unrolled<Dim>([&](int axis) {
      if (ghosts != (index[axis] == coarse.cells[axis] ? 1 : 0)) return;
      // The spacing doubles unless the axis is down to one cell. That cell is its own periodic
      // neighbour, which is no coupling at all.
      const bool alone = coarse.cells[axis] == 1 && grid.periodic[axis];
      const float factor = alone ? 0.0F : (work.fine.cells[axis] > 1 ? 0.5F : 1.0F);
      float* conductance = grid.conductance[axis];
      conductance[place] = factor * work.sum_children(conductance, place, axis);
    });
  }
};

struct InvertDiagonal : grid_phase::OnFineLevel {
  template <int Dim>
  VELIA_DEVICE static void at(const GridWork<Dim>& work, int place) {
    const RootGridView<Dim>& grid = work.grid;
    float sum = grid.mass[place];
    unrolled<Dim>([&](int axis) {
      sum +=
          grid.conductance[axis][place] + grid.conductance[axis][place + work.fine.strides[axis]];
    });
    const bool is_ghost = grid.parents[place] == work.coarse.start;
    grid.inverse_diagonal[place] = block::zero_if(is_ghost || sum == 0, 1 / sum);
  }
};

using Preparation = grid_phase::Sequence<InvertDiagonal, CoarsenGrid>;

template <class Phase, int Dim>
void launch_phase(Queue& queue, const GridWork<Dim> work) {
  const Places places = Phase::places(work);
  const int blocks = (places.count + block::kThreads - 1) / block::kThreads;
  launch_blocks(queue, "root grid", blocks, [=] VELIA_KERNEL(int number) {
    const int done = number * block::kThreads;
    block::spread(lesser(places.count - done, int{block::kThreads}),
                  [&](int n) { Phase::at(work, places.first + done + n); });
  });
}

template <int Dim, class... Phases>
void launch_phases(Queue& queue, grid_phase::Sequence<Phases...> /*phases*/,
                   const GridWork<Dim>& work) {
  (launch_phase<Phases>(queue, work), ...);
}

template <int Dim>
VELIA_DEVICE void take_operator(const RootGridView<Dim>& grid, const EllipticOperator& matrix,
                                const Site<Dim>& site) {
  const GridLevel<Dim> finest = grid.levels[grid.level_count - 1];
  spread_cells(site, [&](const Cell<Dim>& cell) {
    const int place = place_of(finest, cell);
    grid.mass[place] = matrix.mass.at(cell);
    unrolled<Dim>([&](int axis) {
      grid.conductance[axis][place] = matrix.conductance.at(cell.low_face(axis));
      if (kWidth<Dim> * site.tile->position[axis] + cell.index(axis) + 1 < finest.cells[axis])
        return;
      grid.conductance[axis][place + finest.strides[axis]] =
          matrix.conductance[cell.high_face(axis)];
    });
  });
}

template <int Dim>
void launch_taking(const Tree<Dim>& tree, const RootGridView<Dim> grid,
                   const EllipticOperator matrix) {
  for_each_tile(tree, tree.real(0), "take root operator",
                [=] VELIA_KERNEL(const Site<Dim>& site) { take_operator(grid, matrix, site); });
}

template <int Dim>
void prepare_small_levels(const Tree<Dim>& tree, const RootGridView<Dim> grid,
                          const EllipticOperator matrix) {
  const TreeView<Dim> view = tree.view();
  launch_one_block(tree.queue(), "prepare root grid", [=] VELIA_KERNEL() {
    for_each_tile_in_block(view, {0, grid.small_levels == grid.level_count ? grid.roots : 0},
                           [&](const Site<Dim>& site) { take_operator(grid, matrix, site); });
    for (int level = grid.small_levels - 1; level > 0; --level)
      run_in_block(Preparation{}, GridWork<Dim>{grid, grid.levels[level], grid.levels[level - 1]});
    run_in_block(grid_phase::Sequence<InvertDiagonal>{},
                 GridWork<Dim>{grid, grid.levels[0], grid.levels[0]});
  });
}

template <int Dim>
void gather_source(const Tree<Dim>& tree, const GridLevel<Dim> finest, const CellView<float> from,
                   float* to) {
  for_each_tile(tree, tree.real(0), "take root source", [=] VELIA_KERNEL(const Site<Dim>& site) {
    spread_cells_unrolled(
        site, [&](const Cell<Dim>& cell) { to[place_of(finest, cell)] = from.at(cell); });
  });
}

template <int Dim>
void scatter_solution(const Tree<Dim>& tree, const GridLevel<Dim> finest, const float* from,
                      const CellView<float> to) {
  for_each_tile(tree, tree.real(0), "give root solution", [=] VELIA_KERNEL(const Site<Dim>& site) {
    spread_cells_unrolled(
        site, [&](const Cell<Dim>& cell) { to.at(cell) = from[place_of(finest, cell)]; });
  });
}

}  // namespace

template <int Dim>
RootGrid<Dim>::RootGrid(Queue& queue, const Layout& layout)
    : host_levels_(plan_levels<Dim>(layout)),
      levels_(queue),
      wraps_(queue),
      parents_(queue),
      first_children_(queue),
      values_(queue) {
  std::vector<GridLevel<Dim>>& levels = host_levels_;
  const std::size_t size = levels.back().start + levels.back().size;
  std::vector<Wrap> wraps;
  std::vector<int> parents(size);
  std::vector<int> first_children(size);
  // The single cell is its own parent, which tells it from its ghosts.
  parents[levels[0].size / 2] = levels[0].size / 2;
  view_.small_levels = 1;
  for (std::size_t level = 1; level < levels.size(); ++level) {
    list_wraps(layout, levels[level], wraps);
    link_levels(levels[level], levels[level - 1], parents, first_children);
    if (levels[level].start + levels[level].size <= kMostSmallPlaces) ++view_.small_levels;
  }
  levels_.upload(levels);
  wraps_.upload(wraps);
  parents_.upload(parents);
  first_children_.upload(first_children);

  view_.levels = levels_.data();
  view_.level_count = static_cast<int>(levels.size());
  view_.roots = layout.roots[0] * layout.roots[1] * layout.roots[2];
  view_.periodic = resized<Dim>(layout.periodic);
  view_.wraps = wraps_.data();
  view_.parents = parents_.data();
  view_.first_children = first_children_.data();
  std::vector<float**> arrays{&view_.mass, &view_.inverse_diagonal, &view_.source, &view_.solution,
                              &view_.scratch};
  for (int axis = 0; axis < Dim; ++axis) arrays.push_back(&view_.conductance[axis]);
  values_.resize(arrays.size() * size);
  for (std::size_t n = 0; n < arrays.size(); ++n) *arrays[n] = values_.data() + n * size;
}

template <int Dim>
void RootGrid<Dim>::prepare(const Tree<Dim>& tree, const EllipticOperator& matrix) {
  if (has_large_levels()) launch_taking(tree, view_, matrix);
  for (int level = view_.level_count - 1; level >= view_.small_levels; --level)
    launch_phases(tree.queue(), Preparation{},
                  GridWork<Dim>{view_, host_levels_[level], host_levels_[level - 1]});
  prepare_small_levels(tree, view_, matrix);
}

template <int Dim>
void RootGrid<Dim>::descend_large_levels(const Tree<Dim>& tree, CellView<float> source) const {
  if (has_large_levels()) gather_source(tree, host_levels_.back(), source, view_.source);
  for (int level = view_.level_count - 1; level >= view_.small_levels; --level)
    launch_phases(tree.queue(), grid_phase::Descent{},
                  GridWork<Dim>{view_, host_levels_[level], host_levels_[level - 1]});
}

template <int Dim>
void RootGrid<Dim>::ascend_large_levels(const Tree<Dim>& tree, CellView<float> solution) const {
  for (int level = view_.small_levels; level < view_.level_count; ++level)
    launch_phases(tree.queue(), grid_phase::Ascent{},
                  GridWork<Dim>{view_, host_levels_[level], host_levels_[level - 1]});
  if (has_large_levels()) scatter_solution(tree, host_levels_.back(), view_.solution, solution);
}

template class RootGrid<2>;
template class RootGrid<3>;

}  // namespace velia::VELIA_BACKEND

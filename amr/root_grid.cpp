#include "amr/root_grid.h"

#include "amr/loops.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Index 0 is the first cell, and -1 a ghost.
template <int Dim>
VELIA_ANYWHERE int place_of(const GridLevel<Dim>& level, const Index<Dim>& index) {
  return level.start + dot(index + Index<Dim>::filled(1), level.strides);
}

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
  for (bool last = false; !last; level.start += level.size) {
    level.size = 1;
    for (int axis = 0; axis < Dim; ++axis) {
      level.strides[axis] = level.size;
      level.size *= level.cells[axis] + 2;
    }
    levels.push_back(level);
    last = level.size == power(3, Dim);
    for (int axis = 0; axis < Dim; ++axis) level.cells[axis] = (level.cells[axis] + 1) / 2;
  }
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

/// Runs `body(place)` over a level less its first and last slab, so that neighbours are in bounds.
template <int Dim, class Body>
VELIA_DEVICE void for_each_place(const GridLevel<Dim>& level, Body&& body) {
  const int slab = level.strides[Dim - 1];
  const int first = level.start + slab;
  block::for_each(level.size - 2 * slab, [&](int n) { body(first + n); });
}

template <int Dim>
VELIA_DEVICE float sum_children(const float* values, const GridLevel<Dim>& fine, int first,
                                int flat_axis = -1) {
  float sum = 0;
  unrolled<kChildren<Dim>>([&](int child) {
    const Index<Dim> offset = unravel<Dim>(child, 2);
    if (flat_axis < 0 || along(offset, flat_axis) == 0)
      sum += values[first + dot(offset, fine.strides)];
  });
  return sum;
}

template <int Dim>
VELIA_DEVICE void coarsen(const RootGridView<Dim>& grid, const GridLevel<Dim> fine,
                          const GridLevel<Dim> coarse) {
  block::for_each(coarse.size, [&](int n) {
    const int place = coarse.start + n;
    const Index<Dim> index = index_of(coarse, n);
    const int ghosts = ghost_axes(coarse, index);
    if (ghosts == 0) grid.mass[place] = sum_children(grid.mass, fine, grid.first_children[place]);
    unrolled<Dim>([&](int axis) {
      if (ghosts != (index[axis] == coarse.cells[axis] ? 1 : 0)) return;
      // The spacing doubles unless the axis is down to one cell. That cell is its own periodic
      // neighbour, which is no coupling at all.
      const bool alone = coarse.cells[axis] == 1 && grid.periodic[axis];
      const float factor = alone ? 0.0F : (fine.cells[axis] > 1 ? 0.5F : 1.0F);
      float* conductance = grid.conductance[axis];
      conductance[place] =
          factor * sum_children(conductance, fine, grid.first_children[place], axis);
    });
  });
}

template <int Dim>
VELIA_DEVICE void invert_diagonal(const RootGridView<Dim>& grid, const GridLevel<Dim> level,
                                  bool last) {
  for_each_place(level, [&](int place) {
    float sum = grid.mass[place];
    unrolled<Dim>([&](int axis) {
      sum += grid.conductance[axis][place] + grid.conductance[axis][place + level.strides[axis]];
    });
    const bool ghost = last ? place != level.start + level.size / 2
                            : grid.parents[place] == level.start + level.size;
    grid.inverse_diagonal[place] = ghost || sum == 0 ? 0.0F : 1 / sum;
  });
}

template <int Dim>
VELIA_DEVICE float residual(const RootGridView<Dim>& grid, const GridLevel<Dim>& level,
                            const float* x, int place) {
  float sum = grid.source[place] - grid.mass[place] * x[place];
  unrolled<Dim>([&](int axis) {
    const int step = level.strides[axis];
    sum += grid.conductance[axis][place] * (x[place - step] - x[place]) +
           grid.conductance[axis][place + step] * (x[place + step] - x[place]);
  });
  return sum;
}

template <int Dim>
VELIA_DEVICE void wrap(const RootGridView<Dim>& grid, const GridLevel<Dim>& level, float* x) {
  if (level.wraps == 0) return;
  const Wrap* wraps = grid.wraps + level.first_wrap;
  block::for_each(level.wraps, [&](int n) { x[wraps[n].ghost] = x[wraps[n].source]; });
}

template <int Dim>
VELIA_DEVICE void sweep(const RootGridView<Dim>& grid, const GridLevel<Dim>& level, float weight,
                        float* from, float* to) {
  wrap(grid, level, from);
  for_each_place(level, [&](int place) {
    to[place] =
        from[place] + weight * grid.inverse_diagonal[place] * residual(grid, level, from, place);
  });
}

template <int Dim>
VELIA_DEVICE void descend(const RootGridView<Dim>& grid, const GridLevel<Dim> fine,
                          const GridLevel<Dim> coarse) {
  for_each_place(fine, [&](int place) {
    grid.scratch[place] = sweep_weight<Dim>(0) * grid.inverse_diagonal[place] * grid.source[place];
  });
  sweep(grid, fine, sweep_weight<Dim>(1), grid.scratch, grid.solution);
  wrap(grid, fine, grid.solution);
  // Ghosts must hold zero: where a level has an odd number of cells, they count as children.
  block::for_each(fine.size, [&](int n) { grid.scratch[fine.start + n] = 0; });
  for_each_place(fine, [&](int place) {
    grid.scratch[place] = block::zero_if(grid.inverse_diagonal[place] == 0,
                                         residual(grid, fine, grid.solution, place));
  });
  for_each_place(coarse, [&](int place) {
    if (grid.inverse_diagonal[place] == 0) return;
    grid.source[place] = sum_children(grid.scratch, fine, grid.first_children[place]);
  });
}

template <int Dim>
VELIA_DEVICE void ascend(const RootGridView<Dim>& grid, const GridLevel<Dim> level) {
  for_each_place(level,
                 [&](int place) { grid.solution[place] += grid.solution[grid.parents[place]]; });
  sweep(grid, level, sweep_weight<Dim>(1), grid.solution, grid.scratch);
  sweep(grid, level, sweep_weight<Dim>(0), grid.scratch, grid.solution);
}

/// Runs `body(tile, place of its first cell, cell's index)` for each cell of each root tile.
template <int Dim, class Body>
VELIA_DEVICE void for_each_root_cell(const TreeView<Dim>& tree, int roots,
                                     const GridLevel<Dim> level, Body&& body) {
  block::for_each(roots * (kTileCells / kWidth<Dim>), [&](int row) {
    const int tile = row / (kTileCells / kWidth<Dim>);
    const Index<Dim> first = unravel_layer<Dim>(row % (kTileCells / kWidth<Dim>), kWidth<Dim>, 0);
    const int place = place_of(level, kWidth<Dim> * tree.tiles[tile].position + first);
    for (int i = 0; i < kWidth<Dim>; ++i) body(tile, shifted(first, 0, i), place + i);
  });
}

template <int Dim>
void prepare_levels(const Tree<Dim>& tree, const RootGridView<Dim> grid,
                    const EllipticOperator matrix) {
  const TreeView<Dim> view = tree.view();
  const int roots = tree.real(0).count;
  launch_one_block(tree.queue(), "prepare root grid", [=] VELIA_KERNEL(int) {
    const GridLevel<Dim> top = grid.levels[0];
    for_each_root_cell(view, roots, top, [&](int tile, const Index<Dim>& index, int place) {
      grid.mass[place] = matrix.mass[address_of(tile, index)];
      unrolled<Dim>([&](int axis) {
        const CellView<float> faces = matrix.conductance.component(axis);
        grid.conductance[axis][place] = faces[address_of(tile, index)];
        if (kWidth<Dim> * view.tiles[tile].position[axis] + index[axis] + 1 < top.cells[axis])
          return;
        grid.conductance[axis][place + top.strides[axis]] =
            faces[view.locate(tile, shifted(index, axis, 1))];
      });
    });
    for (int level = 0; level < grid.level_count; ++level) {
      if (level > 0) coarsen(grid, grid.levels[level - 1], grid.levels[level]);
      invert_diagonal(grid, grid.levels[level], level == grid.level_count - 1);
    }
  });
}

template <int Dim>
void run_cycle(const Tree<Dim>& tree, const RootGridView<Dim> grid, const CellView<float> source,
               const CellView<float> solution) {
  const TreeView<Dim> view = tree.view();
  const int roots = tree.real(0).count;
  launch_one_block(tree.queue(), "root cycle", [=] VELIA_KERNEL(int) {
    const int last = grid.level_count - 1;
    for_each_root_cell(view, roots, grid.levels[0],
                       [&](int tile, const Index<Dim>& index, int place) {
                         grid.source[place] = source[address_of(tile, index)];
                       });
    for (int level = 0; level < last; ++level)
      descend(grid, grid.levels[level], grid.levels[level + 1]);
    for_each_place(grid.levels[last], [&](int place) {
      grid.solution[place] = grid.inverse_diagonal[place] * grid.source[place];
    });
    for (int level = last - 1; level >= 0; --level) ascend(grid, grid.levels[level]);
    for_each_root_cell(view, roots, grid.levels[0],
                       [&](int tile, const Index<Dim>& index, int place) {
                         solution[address_of(tile, index)] = grid.solution[place];
                       });
  });
}

}  // namespace

template <int Dim>
RootGrid<Dim>::RootGrid(Queue& queue, const Layout& layout)
    : levels_(queue), wraps_(queue), parents_(queue), first_children_(queue), values_(queue) {
  std::vector<GridLevel<Dim>> levels = plan_levels<Dim>(layout);
  const std::size_t size = levels.back().start + levels.back().size;
  std::vector<Wrap> wraps;
  std::vector<int> parents(size);
  std::vector<int> first_children(size);
  for (std::size_t level = 0; level + 1 < levels.size(); ++level) {
    list_wraps(layout, levels[level], wraps);
    link_levels(levels[level], levels[level + 1], parents, first_children);
  }
  levels_.upload(levels);
  wraps_.upload(wraps);
  parents_.upload(parents);
  first_children_.upload(first_children);

  view_.levels = levels_.data();
  view_.level_count = static_cast<int>(levels.size());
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
  prepare_levels(tree, view_, matrix);
}

template <int Dim>
void RootGrid<Dim>::cycle(const Tree<Dim>& tree, CellView<float> source, CellView<float> solution) {
  run_cycle(tree, view_, source, solution);
}

template class RootGrid<2>;
template class RootGrid<3>;

}  // namespace velia::VELIA_BACKEND

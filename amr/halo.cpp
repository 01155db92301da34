#include "amr/halo.h"

#include "amr/family.h"
#include "amr/interpolation.h"
#include "amr/loops.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
void restrict_cells(const Tree<Dim>& tree, const CellView<double> field) {
  for_each_tile_upwards(
      tree, "restrict cells",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        const int start = start_in_parent(*site.tile);
        block::spread(kFamilies<Dim>, [&](int number) {
          const Family<Dim> family{number};
          double sum = 0;
          double weights = 0;
          for (int child = 0; child < kChildren<Dim>; ++child) {
            const Cell<Dim> cell{&site, family.member(child), {}};
            sum += cell.ring() * field[cell];
            weights += cell.ring();
          }
          field[start + family.coarse()] = sum / weights;
        });
      },
      [&](int level) { pass_to_parents(tree, level, field); });
}

template <int Dim>
void inject_into_halos(const Tree<Dim>& tree, const CellView<double> field) {
  for_each_cell(tree, tree.halos(), "inject into halos", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    field.at(cell) = field[start_in_parent(*cell.site->tile) + covering<Dim>(cell.n)];
  });
}

template <int Dim>
void mirror_into(const Tree<Dim>& tree, const Tiles boundaries, const CellView<double> field) {
  const TreeView<Dim> view = tree.view();
  for_each_tile(tree, boundaries, "mirror", [=] VELIA_KERNEL(const Site<Dim>& site) {
    Index<Dim> inward{};
    int flips = 0;  // Reversing an index inverts its bits.
    for (int axis = 0; axis < Dim; ++axis) {
      inward[axis] = -view.forest.outside(*site.tile, axis);
      if (inward[axis] != 0) flips |= (kWidth<Dim> - 1) * stride<Dim>(axis);
    }
    const double* source = field.in_tile(view.neighbour(site.number, inward));
    spread_cells(site, [&](const Cell<Dim>& cell) { field.at(cell) = source[cell.n ^ flips]; });
  });
}

template <int Dim>
void fill_cells(const Tree<Dim>& tree, const CellView<double> field) {
  const TreeView<Dim> view = tree.view();
  const Tiles halos = tree.halos();
  restrict_cells(tree, field);
  mirror_into(tree, tree.boundaries(), field);
  refresh(tree, kAround, field);
  if (!tree.has_halos()) return;
  launch_blocks(tree.queue(), "interpolate halo cells", halos.count, [=] VELIA_KERNEL(int n) {
    const Tile<Dim>& tile = view.tiles[halos[n]];
    block::spread(kFamilies<Dim>, [&](int number) {
      if (!has_bit(tile.needed_families, number)) return;
      const Family<Dim> family{number};
      const auto coarse = [&](int axis, int steps) {
        return field[view.locate(tile.parent,
                                 shifted(corner_in_parent(tile) + family.index(), axis, steps))];
      };
      Point<Dim> quarters{};
      unrolled<Dim>([&](int axis) { quarters[axis] = (coarse(axis, 1) - coarse(axis, -1)) / 8; });
      unrolled<kChildren<Dim>>([&](int child) {
        double value = coarse(0, 0);
        unrolled<Dim>(
            [&](int axis) { value += has_bit(child, axis) ? quarters[axis] : -quarters[axis]; });
        field.in_tile(halos[n])[family.member(child)] = value;
      });
    });
  });
  mirror_into(tree, tree.boundaries(), field);
  refresh(tree, kAround.of_others(), field);
}

template <int Dim>
void restrict_faces(const Tree<Dim>& tree, const FaceView<double> field) {
  const TreeView<Dim> view = tree.view();
  for_each_tile_upwards(
      tree, "restrict faces",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        prefetch(site, field);
        // The outer of two rings has the larger area, by this much, in each row of families.
        double lean[kWidth<Dim> / 2];
        for (int row = 0; row < kWidth<Dim> / 2; ++row) {
          lean[row] = site.taper(site.corner[1] + (2 * row + 1) * site.spacing[1]) / 4;
        }
        merge_faces(
            view, site, field, [&](const FineFaces<Dim>& fine, const Index<Dim>& index, int axis) {
              const double mean = dot(fine, FineFaces<Dim>::filled(2.0 / kChildren<Dim>));
              return Dim == 2 && axis == 0 ? mean + lean[index[1]] * (fine[1] - fine[0]) : mean;
            });
      },
      [&](int level) {
        pass_to_parents(tree, level, field);
        pass_faces_beyond_parents(tree, level, field);
      });
}

template <int Dim>
void interpolate_halo_faces(const Tree<Dim>& tree, const FaceView<double> field) {
  const TreeView<Dim> view = tree.view();
  for_each_tile(tree, tree.halos(), "interpolate halos", [=] VELIA_KERNEL(const Site<Dim>& site) {
    prefetch(site, field);
    const Tile<Dim>& tile = *site.tile;
    const Site<Dim> parent = view.site(tile.parent);
    block::spread(kFamilies<Dim>, [&](int number) {
      if (!has_bit(tile.needed_families, number)) return;
      const Family<Dim> family{number};
      const Index<Dim> index = corner_in_parent(tile) + family.index();
      unrolled<Dim>([&](int axis) {
        const CellView<double> component = field.component(axis);
        const FineFaces<Dim> low = split_face(component, parent, index, axis);
        const FineFaces<Dim> high = split_face(component, parent, shifted(index, axis, 1), axis);
        const FineFaces<Dim> middle = middle_faces(component, parent, index, axis, low, high);
        const bool on_seam =
            family.index()[axis] == 0 && has_bit(tile.seams, side_number(axis, false));
        double* own = component.in_tile(site.number);
        for (int part = 0; part < kChildren<Dim> / 2; ++part) {
          if (!on_seam) own[family.low_face(axis, part)] = low[part];
          own[family.low_face(axis, part) + stride<Dim>(axis)] = middle[part];
        }
      });
    });
  });
}

template <int Dim>
void interpolate_seams(const Tree<Dim>& tree, const FaceView<double> field) {
  const TreeView<Dim> view = tree.view();
  for_each_seam(
      tree.queue(), tree.seams(), "interpolate seams", [=] VELIA_KERNEL(const Seam<Dim>& seam) {
        const CellView<double> component = field.component(seam.axis);
        const Index<Dim> index = unravel<Dim>(seam.coarse_face % kTileCells, kWidth<Dim>);
        const FineFaces<Dim> fine =
            split_face(component, view.site(seam.coarse_face / kTileCells), index, seam.axis);
        for (int part = 0; part < Seam<Dim>::kParts; ++part)
          component[seam.fine_face(part)] = fine[part];
      });
}

#define VELIA_INSTANTIATE(Dim)                                              \
  template void restrict_cells(const Tree<Dim>&, CellView<double>);         \
  template void inject_into_halos(const Tree<Dim>&, CellView<double>);      \
  template void mirror_into(const Tree<Dim>&, Tiles, CellView<double>);     \
  template void fill_cells(const Tree<Dim>&, CellView<double>);             \
  template void restrict_faces(const Tree<Dim>&, FaceView<double>);         \
  template void interpolate_halo_faces(const Tree<Dim>&, FaceView<double>); \
  template void interpolate_seams(const Tree<Dim>&, FaceView<double>);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

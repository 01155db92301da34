#include "amr/transfer.h"

#include "amr/family.h"
#include "amr/interpolation.h"
#include "amr/loops.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Finds a new tile, or its parent, in the old tree.
template <int Dim>
struct Ancestry {
  TreeView<Dim> old_tree;
  KeyList old_keys;
  KeyList new_keys;

  [[nodiscard]] VELIA_DEVICE int before(int tile) const {
    return old_keys.find(new_keys.keys[tile]);
  }
};

template <int Dim>
VELIA_DEVICE double linear_value(const double* coarse, const Index<Dim>& corner,
                                 const Cell<Dim>& cell) {
  const int place = ravel(corner, kWidth<Dim>) + covering<Dim>(cell.n);
  double value = coarse[place];
  for (int axis = 0; axis < Dim; ++axis) {
    const int index = corner[axis] + cell.index(axis) / 2;
    const int down = index > 0 ? 1 : 0;
    const int up = index < kWidth<Dim> - 1 ? 1 : 0;
    const double change =
        coarse[place + up * stride<Dim>(axis)] - coarse[place - down * stride<Dim>(axis)];
    // The halves' centres are a quarter of a cell either way; the outer half of a ring is larger.
    const double side = cell.index(axis) % 2 == 0 ? -1 : 1;
    const double lean =
        axis == 1 ? cell.site->taper(cell.centre(1) - side * cell.spacing(1) / 2) / 2 : 0.0;
    value += (side - lean) / 4 * change / (up + down);
  }
  return value;
}

/// The fine faces on one side of an old leaf's cell: those that finer neighbours had, if any.
template <int Dim>
VELIA_DEVICE FineFaces<Dim> outer_faces(const TreeView<Dim>& tree,
                                        const CellView<double>& component, const Site<Dim>& leaf,
                                        const Index<Dim>& cell, int axis, bool high) {
  const int across = tree.neighbour(leaf.number, axis, high ? 1 : -1);
  const bool on_side = along(cell, axis) == (high ? kWidth<Dim> - 1 : 0);
  if (!on_side || tree.tiles[across].kind != TileKind::parent) {
    return split_face(component, leaf, shifted(cell, axis, high ? 1 : 0), axis);
  }
  Index<Dim> first = with(cell, axis, high ? 0 : kWidth<Dim> - 1);
  const int child = tree.descend(across, first);
  first = with(first, axis, high ? 0 : kWidth<Dim>);
  FineFaces<Dim> fine{};
  for (int part = 0; part < kChildren<Dim> / 2; ++part) {
    fine[part] = component[tree.locate(child, first + unravel_layer<Dim>(part, 2, axis))];
  }
  return fine;
}

/// The faces of a family: on each axis, the low, middle and high planes.
template <int Dim>
struct FamilyFaces {
  FineFaces<Dim> planes[Dim][3];
};

/// The number among the fine faces normal to `axis` of those that touch `child`.
VELIA_DEVICE int part_of(int child, int axis) {
  const int lower_bits = (1 << axis) - 1;
  return (child & lower_bits) | (child >> 1 & ~lower_bits);
}

/// Replaces values on the corners of a cube by their Walsh-Hadamard transform.
template <int Dim>
VELIA_DEVICE void hadamard(Vec<double, kChildren<Dim>>& values) {
  for (int axis = 0; axis < Dim; ++axis) {
    for (int low = 0; low < kChildren<Dim>; ++low) {
      if (has_bit(low, axis)) continue;
      const int high = low | 1 << axis;
      const double difference = values[low] - values[high];
      values[low] += values[high];
      values[high] = difference;
    }
  }
}

/// Changes the middle faces by the least flux that gives all the family's cells one divergence.
/// That is a Poisson problem on the graph of a cube, whose eigenvectors are Walsh functions.
template <int Dim>
VELIA_DEVICE void level_divergence(FamilyFaces<Dim>& faces, const Site<Dim>& site,
                                   const Family<Dim>& family) {
  Vec<double, kChildren<Dim>> excess{};
  Vec<double, kChildren<Dim>> volumes{};
  for (int child = 0; child < kChildren<Dim>; ++child) {
    const Cell<Dim> cell{&site, family.member(child), {}};
    volumes[child] = cell.volume();
    for (int axis = 0; axis < Dim; ++axis) {
      const FineFaces<Dim>* plane = &faces.planes[axis][child >> axis & 1];
      excess[child] += plane[1][part_of(child, axis)] * cell.high_face(axis).area() -
                       plane[0][part_of(child, axis)] * cell.low_face(axis).area();
    }
  }
  const auto ones = Vec<double, kChildren<Dim>>::filled(1);
  auto potential = excess - (dot(excess, ones) / dot(volumes, ones)) * volumes;
  hadamard<Dim>(potential);
  for (int mode = 1; mode < kChildren<Dim>; ++mode) {
    const int sign_changes = (mode & 1) + (mode >> 1 & 1) + (mode >> 2);
    potential[mode] /= 2 * sign_changes * kChildren<Dim>;
  }
  hadamard<Dim>(potential);
  for (int axis = 0; axis < Dim; ++axis) {
    for (int child = 0; child < kChildren<Dim>; ++child) {
      if (has_bit(child, axis)) continue;
      const double area = Cell<Dim>{&site, family.member(child), {}}.high_face(axis).area();
      faces.planes[axis][1][part_of(child, axis)] +=
          (potential[child | 1 << axis] - potential[child]) / area;
    }
  }
}

template <int Dim>
VELIA_DEVICE bool writes_high_side(const TreeView<Dim>& tree, int leaf, int axis) {
  return !tree.tiles[tree.neighbour(leaf, axis, 1)].is_real();
}

template <int Dim>
VELIA_DEVICE void refine_faces(const Ancestry<Dim>& ancestry, const TreeView<Dim>& tree,
                               const Site<Dim>& site, const FaceView<double>& old_field,
                               const FaceView<double>& field) {
  const Site<Dim> parent = ancestry.old_tree.site(ancestry.before(site.tile->parent));
  block::spread(kFamilies<Dim>, [&](int number) {
    const Family<Dim> family{number};
    const Index<Dim> index = corner_in_parent(*site.tile) + family.index();
    FamilyFaces<Dim> faces{};
    for (int axis = 0; axis < Dim; ++axis) {
      const CellView<double> component = old_field.component(axis);
      FineFaces<Dim>* plane = faces.planes[axis];
      plane[0] = outer_faces(ancestry.old_tree, component, parent, index, axis, false);
      plane[2] = outer_faces(ancestry.old_tree, component, parent, index, axis, true);
      plane[1] = middle_faces(component, parent, index, axis, plane[0], plane[2]);
    }
    level_divergence(faces, site, family);
    for (int axis = 0; axis < Dim; ++axis) {
      const bool last = family.index()[axis] == kWidth<Dim> / 2 - 1;
      const int planes = last && writes_high_side(tree, site.number, axis) ? 3 : 2;
      for (int n = 0; n < planes * kChildren<Dim> / 2; ++n) {
        const int plane = n / (kChildren<Dim> / 2);
        const int part = n % (kChildren<Dim> / 2);
        const Index<Dim> face =
            2 * family.index() + with(unravel_layer<Dim>(part, 2, axis), axis, plane);
        field.component(axis)[tree.locate(site.number, face)] = faces.planes[axis][plane][part];
      }
    }
  });
}

}  // namespace

template <int Dim>
void transfer_cells(const Tree<Dim>& from, const Tree<Dim>& to, const Prolongation prolongation,
                    CellField<double>& field) {
  CellField<double> moved(to.queue());
  moved.resize(to.size());
  const Ancestry<Dim> ancestry{from.view(), from.real_keys(), to.real_keys()};
  const CellView<double> old_values = field.view();
  const CellView<double> values = moved.view();
  for_each_tile(to, to.leaves(), "transfer cells", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (const int same = ancestry.before(site.number); same >= 0) {
      spread_cells(
          site, [&](const Cell<Dim>& cell) { values.at(cell) = old_values.in_tile(same)[cell.n]; });
      return;
    }
    const double* coarse = old_values.in_tile(ancestry.before(site.tile->parent));
    const Index<Dim> corner = corner_in_parent(*site.tile);
    spread_cells(site, [&](const Cell<Dim>& cell) {
      values.at(cell) = prolongation == Prolongation::linear
                            ? linear_value(coarse, corner, cell)
                            : coarse[ravel(corner, kWidth<Dim>) + covering<Dim>(cell.n)];
    });
  });
  field = std::move(moved);
}

template <int Dim>
void transfer_faces(const Tree<Dim>& from, const Tree<Dim>& to, FaceField<double, Dim>& field) {
  FaceField<double, Dim> moved(to.queue());
  moved.resize(to.size());
  const Ancestry<Dim> ancestry{from.view(), from.real_keys(), to.real_keys()};
  const TreeView<Dim> tree = to.view();
  const FaceView<double> old_values = field.view();
  const FaceView<double> values = moved.view();
  for_each_tile(to, to.leaves(), "transfer faces", [=] VELIA_KERNEL(const Site<Dim>& site) {
    const int same = ancestry.before(site.number);
    if (same < 0) {
      refine_faces(ancestry, tree, site, old_values, values);
      return;
    }
    for (int axis = 0; axis < Dim; ++axis) {
      const CellView<double> source = old_values.component(axis);
      const CellView<double> target = values.component(axis);
      spread_cells(site,
                   [&](const Cell<Dim>& cell) { target.at(cell) = source.in_tile(same)[cell.n]; });
      if (!writes_high_side(tree, site.number, axis)) continue;
      block::spread(kTileCells / kWidth<Dim>, [&](int n) {
        const Index<Dim> face = with(unravel_layer<Dim>(n, kWidth<Dim>, axis), axis, kWidth<Dim>);
        target[tree.locate(site.number, face)] = source[ancestry.old_tree.locate(same, face)];
      });
    }
  });
  pass_faces_to_halos(to, values);
  field = std::move(moved);
}

template void transfer_cells(const Tree<2>&, const Tree<2>&, Prolongation, CellField<double>&);
template void transfer_cells(const Tree<3>&, const Tree<3>&, Prolongation, CellField<double>&);
template void transfer_faces(const Tree<2>&, const Tree<2>&, FaceField<double, 2>&);
template void transfer_faces(const Tree<3>&, const Tree<3>&, FaceField<double, 3>&);

}  // namespace velia::VELIA_BACKEND

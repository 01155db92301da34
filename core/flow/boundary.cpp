#include "core/flow/boundary.h"

#include "amr/halo.h"
#include "amr/loops.h"

namespace velia::VELIA_BACKEND {
namespace {

/// A row of faces across the boundary: `inner[0]` and `ghost[0]` are the stored ones nearest to it.
struct Row {
  double* inner;
  double* ghost;
  int inward;  ///< The distance in memory to the next face inside.
};

/// Faces along the boundary hold means over a cell's width. Two of them and the boundary's value
/// fix a parabola, which makes the wall stress second order.
VELIA_DEVICE void extend_parabola(const Row& row, double value, double outward_taper) {
  const double first = row.inner[0];
  const double ghost =
      3 * value - 2.5 * first + 0.5 * row.inner[row.inward] + outward_taper / 2 * (value - first);
  row.ghost[0] = ghost;
  row.ghost[-row.inward] = 3 * (ghost - first) + row.inner[row.inward];
}

/// Navier's condition u = wall + L du/dn, with the slope of that parabola. `slip` is L / h.
VELIA_DEVICE double slipping_value(const Row& row, double wall, double slip, double outward_taper) {
  const double pull = (3.5 + outward_taper / 2) * row.inner[0] - 0.5 * row.inner[row.inward];
  return (wall + slip * pull) / (1 + slip * (3 + outward_taper / 2));
}

VELIA_DEVICE void reflect(const Row& row) {
  row.ghost[0] = row.inner[0];
  row.ghost[-row.inward] = row.inner[row.inward];
}

/// The face on the boundary is stored inside on the low side, and outside on the high side.
VELIA_DEVICE void set_normal(const Row& row, bool high, BoundaryType type, double value,
                             bool beside_real) {
  double& boundary = high ? row.ghost[0] : row.inner[0];
  double& ghost = high ? row.ghost[-row.inward] : row.ghost[0];
  const double* inside = high ? row.inner : row.inner + row.inward;
  if (is_outlet(type)) {
    if (high && !beside_real) boundary = inside[0];
    ghost = boundary;
    return;
  }
  boundary = value;
  const bool mirrors = type == BoundaryType::slip || type == BoundaryType::axis;
  ghost = mirrors ? -inside[0] : 3 * (value - inside[0]) + inside[row.inward];
}

/// The mean over a face that the edge of a hole may cross. Gauss's rule stands where another rule
/// of its order agrees.
template <int Dim>
VELIA_DEVICE_COLD double mean_of_rough(const Expression expression, const FaceParts<Dim> face,
                                       double by_gauss) {
  using Parts = FaceParts<Dim>;
  constexpr double kAgreement = 1e-4;
  constexpr double kEndWeight = 1 / (24 * Parts::kReach * Parts::kReach);
  double sum = 0;
  double weights = 0;
  const auto add = [&](const Point<Dim>& point, double weight) {
    sum += weight * face.weight(point) * expression.at(point);
    weights += weight * face.weight(point);
  };
  VELIA_KEEP_ROLLED
  for (int n = 0; n < Parts::kNodes; ++n) {
    const auto weight_of = [](int place) { return place == 1 ? 1 - 2 * kEndWeight : kEndWeight; };
    add(face.node(n), weight_of(n % 3) * weight_of(n / 3));
  }
  if (std::abs(sum / weights - by_gauss) <= kAgreement * std::abs(by_gauss)) return by_gauss;
  sum = weights = 0;
  VELIA_KEEP_ROLLED
  for (int n = 0; n < Parts::kCount; ++n) add(face.part(n), 1);
  return sum / weights;
}

/// The boundary's value of one component, in the mesh's frame, beside the ghost `face`.
template <int Axis, int Dim>
VELIA_DEVICE double value_beside(const Face<Dim>& face, const Side<Dim>& side,
                                 const Forest<Dim>& forest, const Globals& globals) {
  if (!side.sets_velocity() || side.is_still) return 0;
  const Expression& expression = side.velocity[face.axis];
  const double frame = globals[slot::kFrameVelocity + face.axis];
  if (expression.is_constant()) return expression.constant - frame;
  Point<Dim> point = face.centre();
  for (int axis = 0; axis < Dim; ++axis) {
    // A ghost beyond a corner takes the value of the last face, where the expression is defined.
    const double margin = axis == Axis || axis == face.axis ? 0.0 : face.above.spacing(axis) / 2;
    point[axis] =
        clamped(point[axis], forest.origin[axis] + margin, forest.far_side(axis) - margin);
  }
  if (face.axis != Axis) return expression.at(point) - frame;
  const Site<Dim>& site = *face.above.site;
  const double mean = mean_over_face(expression, site, point, Axis);
  return (expression.is_rough ? mean_of_rough<Dim>(expression, {site, point, Axis}, mean) : mean) -
         frame;
}

/// Whether the tile inside the domain that a boundary tile extends is real.
template <int Dim>
VELIA_DEVICE bool extends_real(const Forest<Dim>& forest, const Tile<Dim>& tile) {
  Index<Dim> inward{};
  for (int axis = 0; axis < Dim; ++axis) inward[axis] = -forest.outside(tile, axis);
  return has_bit(tile.real_neighbours, link_number(inward));
}

/// Fills the tiles beyond the ends of one axis. Those beyond a corner wait for its last axis.
template <int Axis, int Dim>
void fill_ends(const Tree<Dim>& tree, const FaceView<double> velocity, const Side<Dim> low_side,
               const Side<Dim> high_side, const Globals* globals, bool beside_real) {
  const TreeView<Dim> view = tree.view();
  const Tiles tiles = tree.boundaries();
  launch_blocks(tree.queue(), "boundary condition", tiles.count, [=] VELIA_KERNEL(int number) {
    const Tile<Dim>& tile = view.tiles[tiles[number]];
    const int outside = view.forest.outside(tile, Axis);
    if (outside == 0 || extends_real(view.forest, tile) != beside_real) return;
    for (int later = Axis + 1; later < Dim; ++later) {
      if (view.forest.outside(tile, later) != 0) return;
    }
    const Site<Dim> site = view.site(tiles[number]);
    const int source = view.neighbour(site.number, Axis, -outside);
    if (view.tiles[source].kind == TileKind::none) return;
    const bool high = outside > 0;
    const Side<Dim>& side = high ? high_side : low_side;
    const bool tapers = Axis == 1 && side.sets_velocity();
    const double taper =
        tapers ? outside * site.taper(high ? view.forest.far_side(1) : view.forest.origin[1]) : 0.0;
    block::spread(kTileCells / kWidth<Dim>, [&](int n) {
      const Index<Dim> across = unravel_layer<Dim>(n, kWidth<Dim>, Axis);
      const Index<Dim> ghost = with(across, Axis, high ? 0 : kWidth<Dim> - 1);
      const Index<Dim> inner = with(across, Axis, high ? kWidth<Dim> - 1 : 0);
      unrolled<Dim>([&](int axis) {
        const CellView<double> component = velocity.component(axis);
        const Row row{&component[address_of(source, inner)],
                      &component[address_of(site.number, ghost)], -outside * stride<Dim>(Axis)};
        const double value =
            value_beside<Axis>(cell_at(site, ghost).low_face(axis), side, view.forest, *globals);
        if (axis == Axis) {
          set_normal(row, high, side.type, value, view.tiles[source].is_real());
        } else if (side.sets_velocity()) {
          const double slip = side.slip_length * site.inverse_spacing[Axis];
          extend_parabola(row, slip > 0 ? slipping_value(row, value, slip, taper) : value, taper);
        } else {
          reflect(row);
        }
      });
    });
  });
}

}  // namespace

template <int Dim>
Boundaries<Dim>::Boundaries(const Case& setup, ExpressionLibrary& library, const Walls<Dim>& walls)
    : globals_(library.globals()), walls_(&walls) {
  for (int number = 0; number < 2 * Dim; ++number) {
    const Boundary& boundary = setup.boundary.at(number);
    sides_[number].type = boundary.type;
    sides_[number].slip_length = boundary.slip_length;
    for (int axis = 0; axis < Dim; ++axis) {
      sides_[number].velocity[axis] = library.load(boundary.velocity.at(axis), Scope::position);
    }
    if (is_outlet(boundary.type)) outlets_ |= 1U << number;
  }
}

template <int Dim>
Boundaries<Dim> Boundaries<Dim>::still() const {
  Boundaries copy = *this;
  for (Side<Dim>& side : copy.sides_.items) side.is_still = true;
  return copy;
}

template <int Dim>
void Boundaries<Dim>::apply(const Tree<Dim>& tree, FaceView<double> velocity,
                            bool beside_real) const {
  for (int axis = 0; axis < Dim; ++axis) {
    if (tree.layout().periodic[axis]) continue;
    with_axis<Dim>(axis, [&](auto known) {
      fill_ends<decltype(known)::kValue>(tree, velocity, side(axis, false), side(axis, true),
                                         globals_, beside_real);
    });
  }
}

template <int Dim>
void Boundaries<Dim>::fill(const Tree<Dim>& tree, FaceView<double> velocity) const {
  hold_solids(velocity);
  restrict_faces(tree, velocity);
  apply(tree, velocity, true);
  hold_solids(velocity);  // A side may have set faces within one.
  refresh(tree, kAround, velocity);
  if (!tree.has_halos()) return;
  interpolate_halo_faces(tree, velocity);
  apply(tree, velocity, false);
  refresh(tree, kAround.of_others(), velocity);
}

template <int Dim>
void Boundaries<Dim>::reconcile(const Tree<Dim>& tree, FaceView<double> velocity) const {
  hold_solids(velocity);
  restrict_faces(tree, velocity);
  apply(tree, velocity, true);
  hold_solids(velocity);  // A side may have set faces within one.
  refresh(tree, kTouching, velocity);
  interpolate_seams(tree, velocity);
}

template class Boundaries<2>;
template class Boundaries<3>;

}  // namespace velia::VELIA_BACKEND

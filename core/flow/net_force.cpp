// Surface tension exerts no net force on a closed interface, but curvature error does: it pins a
// small bubble to the mesh, and drives a coasting drop. So each connected piece of the interface
// has that multiple of its normal taken from its jump which cancels its net force.
#include "amr/loops.h"
#include "amr/shared_sums.h"
#include "core/flow/flow.h"
#include "core/flow/jump.h"
#include "core/flow/pieces.h"
#include "core/vof/band.h"
#include "core/vof/surface_fit.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Sums are in fixed point, so that their order is no matter. This is one cell's worth.
constexpr double kUnit = 0x1p38;

/// Only its smoothness matters, and that it points to the gas.
template <int Dim>
VELIA_DEVICE Point<Dim> normal_of(const CellView<double>& fraction, const Cell<Dim>& cell) {
  const Point<Dim> slope = youngs_slope(fraction, cell);
  return (-1 / greater(norm(slope), 1e-100)) * slope;
}

/// The force that a unit jump in this cell exerts, through its share in the mean of each face.
template <int Dim>
VELIA_DEVICE Point<Dim> area_of(const Pieces<Dim>& pieces, const CellView<double>& fraction,
                                const Cell<Dim>& cell) {
  const Site<Dim>& site = *cell.site;
  Point<Dim> area{};
  unrolled<2 * Dim>([&](int side) {
    const int axis = side / 2;
    const int outward = side % 2 == 1 ? 1 : -1;
    const double other = fraction.read(site, shifted(cell.index(), axis, outward));
    const int link = link_number(shifted(Index<Dim>{}, axis, outward));
    InterfacialMean share;
    share.add(1, fraction.at(cell), true);
    share.add(0, other, pieces.neighbour(cell, link) >= 0);
    area[axis] += share.value() * outward * (other - fraction.at(cell)) *
                  cell_at(site, shifted(cell.index(), axis, side % 2)).low_face(axis).area();
  });
  return area;
}

/// Makes forces and areas near one for a cell.
struct Scales {
  double force;
  double area;
};

/// A plane of symmetry closes an interface, and takes up the force across it. Any other side may
/// exert a force in any direction.
template <int Dim>
VELIA_DEVICE void note_sides(const Forest<Dim>& forest, std::uint32_t mirrors,
                             const Cell<Dim>& cell, PieceSums<Dim>& piece) {
  unrolled<2 * Dim>([&](int side) {
    if (!touches_side(forest, cell, side)) return;
    for (int axis = 0; axis < Dim; ++axis) {
      if (axis == side / 2 || !has_bit(mirrors, side)) atomic_add(piece.held_cells[axis], 1);
    }
  });
}

template <int Dim>
void sum_pieces(Flow<Dim>& flow, const Pieces<Dim> pieces, const Scales scales) {
  std::uint32_t mirrors = 0;
  for (int side = 0; side < 2 * Dim; ++side) {
    const Boundary& boundary = flow.setup.boundary.at(side);
    if (boundary.type == BoundaryType::axis ||
        (boundary.type == BoundaryType::slip && !has_bit(flow.interface.angled_sides, side)))
      mirrors |= 1U << side;
  }
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<float> curvature = flow.interface.curvature.view();
  const Hosts hosts = flow.interface.hosts;
  const bool varies = flow.terms.tension != nullptr;
  const CellView<double> local_tension = varies ? flow.terms.tension->view() : CellView<double>{};
  const double tension = varies ? 0.0 : flow.setup.fluids.surface_tension;
  const int* active = flow.interface.active.data();
  for_each_tile(
      flow.tree, flow.tree.finest(), "sum pieces", [=] VELIA_KERNEL(const Site<Dim>& site) {
        if (active[site.number] == 0) return;
        using Sums = GatheredSums<PieceSums<Dim>::kForces>;
        Sums sums;
        pieces.spread(site, [&](const Cell<Dim>& cell) {
          PieceSums<Dim>* piece = pieces.of(cell.address());
          if (piece == nullptr) return;
          note_sides(pieces.tree.forest, mirrors, cell, *piece);
          if (hosts.is_walled(site.number) && hosts.is_at_wall(cell))
            unrolled<Dim>([&](int axis) { atomic_add(piece->held_cells[axis], 1); });
          const Point<Dim> area = area_of(pieces, fraction, cell);
          const Point<Dim> normal = normal_of(fraction, cell);
          const double jump = (varies ? local_tension.at(cell) : tension) * curvature.at(cell);
          typename Sums::Terms terms{};
          unrolled<Dim>([&](int axis) {
            terms[axis] = std::llrint(scales.force * jump * area[axis]);
            unrolled<Dim>([&](int other) {
              terms[PieceSums<Dim>::response(axis, other)] =
                  std::llrint(scales.area * area[axis] * normal[other]);
            });
          });
          sums.add(piece->forces, terms);
        });
        sums.finish();
      });
}

/// A traction lies on the cells around the interface too.
template <int Dim>
void add_tractions(Flow<Dim>& flow, const Pieces<Dim> pieces, const Scales scales) {
  const FaceView<float> traction = flow.terms.traction->view();
  for_each_tile(
      flow.tree, flow.tree.finest(), "sum tractions", [=] VELIA_KERNEL(const Site<Dim>& site) {
        const auto force_on = [&](int n) {
          return vector_at<Dim>(traction, site.number * kTileCells + n);
        };
        block::spread_where([&](int n) { return sum_of_magnitudes(force_on(n)) > 0; },
                            [&](int n) {
                              const Cell<Dim> cell{&site, n, {}};
                              int near = -1;
                              for (int link = 0; link < kLinks<Dim> && near < 0; ++link)
                                near = pieces.neighbour(cell, link);
                              PieceSums<Dim>* piece = near < 0 ? nullptr : pieces.of(near);
                              if (piece == nullptr) return;
                              for (int axis = 0; axis < Dim; ++axis) {
                                const Face<Dim> face = cell.low_face(axis);
                                const double force = traction.at(face) * face.volume();
                                atomic_add(piece->forces[axis], std::llrint(scales.force * force));
                              }
                            });
      });
}

/// The vector whose product with the normal exerts a piece's net force, along its closed axes.
template <int Dim>
VELIA_DEVICE Point<Dim> excess_of(const PieceSums<Dim>& piece, bool axisymmetric) {
  // A flat layer can be given no force along itself.
  constexpr double kRidge = 1e-4;
  const auto is_closed = [&](int axis) {
    return piece.held_cells[axis] == 0 && !(axisymmetric && axis == 1);
  };
  double ridge = 1;
  unrolled<Dim>([&](int axis) {
    ridge += kRidge * std::abs(static_cast<double>(piece.forces[piece.response(axis, axis)]));
  });
  LinearSystem<Dim> system;
  unrolled<Dim>([&](int axis) {
    if (!is_closed(axis)) return;
    system.right[axis] = static_cast<double>(piece.forces[axis]);
    unrolled<Dim>([&](int other) {
      if (is_closed(other))
        system.matrix[axis][other] = static_cast<double>(piece.forces[piece.response(axis, other)]);
    });
  });
  return system.solve(ridge);
}

template <int Dim>
void cancel_forces(Flow<Dim>& flow, const Pieces<Dim> pieces, const Scales scales) {
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> jump = flow.interface.jump.view();
  const int* active = flow.interface.active.data();
  for_each_tile(
      flow.tree, flow.tree.finest(), "cancel net forces", [=] VELIA_KERNEL(const Site<Dim>& site) {
        if (active[site.number] == 0) return;
        const PieceSums<Dim>* solved = nullptr;
        Point<Dim> excess{};
        pieces.spread(site, [&](const Cell<Dim>& cell) {
          const PieceSums<Dim>* piece = pieces.of(cell.address());
          if (piece == nullptr) return;
          if (piece != solved) excess = excess_of(*piece, pieces.tree.forest.axisymmetric);
          solved = piece;
          jump.at(cell) -= scales.area / scales.force * dot(excess, normal_of(fraction, cell));
        });
      });
}

}  // namespace

template <int Dim>
void remove_net_forces(Flow<Dim>& flow) {
  const Tree<Dim>& tree = flow.tree;
  const Layout& layout = tree.layout();
  const Pieces<Dim> pieces{flow.pieces.view(), tree.view()};
  const double spacing = layout.finest_spacing();
  const double ring = layout.axisymmetric ? layout.origin[1] + layout.size[1] : 1.0;
  const double area = kUnit / (ring * std::pow(spacing, Dim - 1));
  const Scales scales{area * spacing / flow.setup.fluids.surface_tension, area};
  sum_pieces(flow, pieces, scales);
  if (flow.terms.traction != nullptr) add_tractions(flow, pieces, scales);
  add_up(tree, flow.pieces);
  cancel_forces(flow, pieces, scales);
}

template void remove_net_forces(Flow<2>&);
template void remove_net_forces(Flow<3>&);

}  // namespace velia::VELIA_BACKEND

// The walls of solids in the momentum balance and in the operators. Each kernel amends what the
// flow has found as if there were none, and only in the tiles that have a wall or lie in a solid.
#include "amr/loops.h"
#include "core/flow/flow.h"
#include "core/flow/wall_terms.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Each link that a wall shortens gives the face a part of its drag in place of a conductance.
template <int Axis, int Dim>
void close_faces(Flow<Dim>& flow, float implicitness) {
  const WallView walls = flow.walls.view();
  const EllipticOperator matrix = flow.solver.matrix();
  const CellView<float> residual = flow.solver.residual();
  const ViscosityView<Dim> viscosity = flow.viscosity.view();
  for_each_tile(
      flow.tree, flow.tree.face_holders(), "close viscous operator",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        const int content = walls.content(site);
        if (content == kAllFluid) return;
        const Metric<Dim> metric(site);
        unrolled<Dim>([&](auto direction) {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const Face<Dim> face = cell.low_face(Axis);
            const float least =
                lesser(walls.clearance.at(face), walls.clearance[face.moved(direction, -1)]);
            float& conductance = matrix.conductance.at(cell.low_face(direction));
            conductance = block::zero_if(least <= 0, conductance);
          });
        });
        if (site.tile->kind != TileKind::leaf) return;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const Face<Dim> face = cell.low_face(Axis);
          float drag = 0;
          unrolled<2 * Dim>([&](int side) {
            const int step = side % 2 == 1 ? 1 : -1;
            const Face<Dim> other = face.moved(side / 2, step);
            const float links = (side / 2 == Axis ? 2.0F : 1.0F) + walls.shortening(face, other);
            drag += block::zero_if(walls.clearance[other] > 0,
                                   links * link_of(viscosity, metric, face, side / 2, step));
          });
          const bool is_dead = walls.clearance.at(face) <= 0;
          matrix.mass.at(cell) =
              block::zero_if(is_dead, matrix.mass.at(cell) + implicitness * drag);
          residual.at(cell) = block::zero_if(is_dead, residual.at(cell));
        });
      });
}

template <int Dim>
void add_drag(Flow<Dim>& flow, const FaceView<float> velocity, float sign) {
  const WallView walls = flow.walls.view();
  const ViscosityView<Dim> viscosity = flow.viscosity.view();
  const FaceView<float> force = flow.force.view();
  for_each_tile(flow.tree, flow.tree.finest(), "wall drag",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  if (walls.content(site) != kHasWall) return;
                  const Metric<Dim> metric(site);
                  spread_faces(site, [&](const Face<Dim>& face) {
                    force.at(face) += sign * wall_drag(walls, viscosity, velocity, metric, face);
                  });
                });
}

}  // namespace

template <int Dim>
void add_wall_drag(Flow<Dim>& flow, bool is_increment) {
  if (!flow.walls.exist()) return;
  add_drag(flow, flow.strained.view(), 1);
  // A dead face has the solid's velocity at its own centre, and the drag is against that at the
  // live one's.
  const FaceView<float> sliding = flow.walls.view().sliding;
  if (sliding.data != nullptr && !is_increment) add_drag(flow, sliding, -1);
}

template <int Dim>
void close_viscous_operator(Flow<Dim>& flow, const Step& step, int axis) {
  if (!flow.walls.exist()) return;
  with_axis<Dim>(axis, [&](auto known) {
    close_faces<decltype(known)::kValue>(flow, static_cast<float>(step.implicitness));
  });
}

template <int Dim>
void close_pressure_operator(Flow<Dim>& flow) {
  if (!flow.walls.exist()) return;
  const WallView walls = flow.walls.view();
  const FaceView<float> conductance = flow.solver.matrix().conductance;
  for_each_tile(
      flow.tree, flow.tree.face_holders(), "close faces", [=] VELIA_KERNEL(const Site<Dim>& site) {
        if (walls.content(site) == kAllFluid) return;
        spread_faces(site, [&](const Face<Dim>& face) {
          const float aperture = walls.aperture.at(face);
          conductance.at(face) = block::zero_if(aperture == 0, aperture * conductance.at(face));
        });
      });
}

// The closed part of each face stands for a wall half a cell away, which is near enough for a
// preconditioner.
template <int Dim>
void close_response_operator(Flow<Dim>& flow) {
  if (!flow.walls.exist()) return;
  const WallView walls = flow.walls.view();
  const EllipticOperator matrix = flow.solver.matrix();
  const CellView<float> residual = flow.solver.residual();
  for_each_tile(flow.tree, flow.tree.leaves(), "walls in response",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  const int content = walls.content(site);
                  if (content == kAllFluid) return;
                  spread_cells(site, [&](const Cell<Dim>& cell) {
                    float mass = matrix.mass.at(cell);
                    unrolled<2 * Dim>([&](int side) {
                      const Face<Dim> face = cell.moved(side / 2, side % 2).low_face(side / 2);
                      mass += SideFactors<Dim>::kDirichlet * (1 - walls.aperture[face]) *
                              matrix.conductance[face];
                    });
                    const bool is_dead = (content >= 0) | !walls.is_live(cell);
                    matrix.mass.at(cell) = block::zero_if(is_dead, mass);
                    residual.at(cell) = block::zero_if(is_dead, residual.at(cell));
                  });
                });
  close_pressure_operator(flow);
}

template <int Dim>
void correct_at_walls(Flow<Dim>& flow, const Pass<Dim>& pass) {
  if (!flow.walls.exist()) return;
  const WallView walls = flow.walls.view();
  const FaceView<double> velocity = pass.velocity;
  const CellView<double> pressure = pass.pressure;
  const FaceView<float> conductance = flow.solver.matrix().conductance;
  const CellView<double> change = flow.solver.solution();
  for_each_tile(flow.tree, flow.tree.face_holders(), "correct at walls",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  const int content = walls.content(site);
                  if (content == kAllFluid) return;
                  if (content >= 0) {
                    spread_cells(site, [&](const Cell<Dim>& cell) { pressure.at(cell) = 0; });
                    return;
                  }
                  // The flux has been spread over the whole face, and passes through its open
                  // share.
                  spread_faces(site, [&](const Face<Dim>& face) {
                    const double aperture = walls.aperture.at(face);
                    const double flux =
                        conductance.at(face) * (change[face.below()] - change[face.above]);
                    velocity.at(face) += block::zero_if(
                        aperture == 0, (1 / aperture - 1) * flux * face.inverse_area());
                  });
                });
}

// A dead cell beside a live one may become live on a finer mesh, and a probe may read it.
template <int Dim>
void extend_pressure(Flow<Dim>& flow, const CellView<double> pressure) {
  if (!flow.walls.exist()) return;
  const WallView walls = flow.walls.view();
  const TreeView<Dim> tree = flow.tree.view();
  for_each_tile(flow.tree, flow.tree.finest(), "extend pressure",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  if (walls.content(site) != kHasWall) return;
                  block::spread_where(
                      [&](int n) {
                        return !walls.is_live(Cell<Dim>{&site, n, {}});
                      },
                      [&](int n) {
                        const Cell<Dim> cell{&site, n, {}};
                        double sum = 0;
                        double weights = 0;
                        unrolled<2 * Dim>([&](int side) {
                          const int other = address_through(
                              site.links, shifted(cell.index(), side / 2, side % 2 == 1 ? 1 : -1));
                          // A cell that is over half open is live.
                          const double weight = walls.open[other] - 0.5;
                          if (weight <= 0 || !tree.tiles[other / kTileCells].is_real()) return;
                          sum += weight * pressure[other];
                          weights += weight;
                        });
                        pressure.at(cell) = weights > 0 ? sum / weights : 0.0;
                      });
                });
}

#define VELIA_INSTANTIATE(Dim)                                        \
  template void add_wall_drag(Flow<Dim>&, bool);                      \
  template void close_viscous_operator(Flow<Dim>&, const Step&, int); \
  template void close_pressure_operator(Flow<Dim>&);                  \
  template void close_response_operator(Flow<Dim>&);                  \
  template void correct_at_walls(Flow<Dim>&, const Pass<Dim>&);       \
  template void extend_pressure(Flow<Dim>&, CellView<double>);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

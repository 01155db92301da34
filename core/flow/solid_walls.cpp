// The walls of solids in the momentum balance and in the operators. Each kernel amends what the
// flow has found as if there were none, and only in the tiles that have a wall or lie in a solid.
#include "amr/loops.h"
#include "core/flow/flow.h"
#include "core/flow/wall_terms.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Each link that a wall shortens gives the face a part of its drag in place of a conductance.
template <int Axis, bool Slips, int Dim>
void close_faces(Flow<Dim>& flow, float implicitness) {
  const WallView walls = flow.walls.view();
  const EllipticOperator matrix = flow.solver.matrix();
  const CellView<float> residual = flow.solver.residual();
  const ViscosityView<Dim> viscosity = flow.viscosity.view();
  const CellView<float> damping = flow.damping.view();
  for_each_tile(
      flow.tree, flow.tree.face_holders(), "close viscous operator",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        if (walls.content(site) == kAllFluid) return;
        const Metric<Dim> metric(site);
        const auto weight = [&](const Face<Dim>& face, int direction) {
          return Slips ? walls.slip.link(face, direction) : 1.0F;
        };
        unrolled<Dim>([&](auto direction) {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const Face<Dim> face = cell.low_face(Axis);
            const float least =
                lesser(walls.aperture.at(face), walls.aperture[face.moved(direction, -1)]);
            float& conductance = matrix.conductance.at(cell.low_face(direction));
            conductance = block::zero_if(least == 0, weight(face, direction) * conductance);
          });
        });
        if (site.tile->kind != TileKind::leaf) return;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const Face<Dim> face = cell.low_face(Axis);
          float drag = Slips ? slip_friction(walls.slip, viscosity, metric, face) : 0.0F;
          unrolled<2 * Dim>([&](int side) {
            const int direction = side / 2;
            const int step = side % 2 == 1 ? 1 : -1;
            const Face<Dim> other = face.moved(direction, step);
            const Face<Dim> upper = face.moved(direction, side % 2);
            const float links = (direction == Axis ? 2.0F : 1.0F) + walls.shortening(face, other);
            const float damped = stiffness_of(damping, metric, upper, direction) * metric.box *
                                 square(metric.inverse_spacing[direction]);
            drag += block::zero_if(
                walls.aperture[other] > 0,
                weight(upper, direction) *
                    (links * link_of(viscosity, metric, face, direction, step) + damped));
          });
          const bool is_dead = walls.aperture.at(face) == 0;
          const float share = Slips ? walls.slip.mass.at(face) : 1.0F;
          matrix.mass.at(cell) =
              block::zero_if(is_dead, share * matrix.mass.at(cell) + implicitness * drag);
          residual.at(cell) = block::zero_if(is_dead, share * residual.at(cell));
        });
      });
}

/// `frame` is the velocity that `strained` is relative to.
template <int Dim>
void add_slip(Flow<Dim>& flow, const FaceView<float> sliding, const Point<3> frame) {
  const WallView walls = flow.walls.view();
  const ViscosityView<Dim> viscosity = flow.viscosity.view();
  const FaceView<float> strained = flow.strained.view();
  const FaceView<float> force = flow.force.view();
  for_each_tile(flow.tree, flow.tree.finest(), "slip", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (walls.content(site) != kHasWall) return;
    const Metric<Dim> metric(site);
    const auto friction = [&](const Face<Dim>& face) {
      return slip_friction(walls.slip, viscosity, metric, face) / walls.slip.mass.at(face);
    };
    spread_faces(site, [&](const Face<Dim>& face) {
      force.at(face) += slip_relief<true>(walls.slip, viscosity, strained, metric, face) -
                        friction(face) * (strained.at(face) + static_cast<float>(frame[face.axis]));
    });
    if (sliding.data == nullptr) return;
    spread_faces(
        site, [&](const Face<Dim>& face) { force.at(face) += friction(face) * sliding.at(face); });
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
  if (!flow.walls.view().slip.exists()) return;
  add_slip(flow, is_increment ? FaceView<float>{} : sliding,
           is_increment ? Point<3>{} : flow.library.variables().vector(slot::kFrameVelocity));
}

template <int Dim>
void damp_at_walls(Flow<Dim>& flow) {
  const WallView walls = flow.walls.view();
  if (!walls.slip.exists()) return;
  const CellView<float> damping = flow.damping.view();
  const FaceView<float> strained = flow.strained.view();
  const FaceView<float> force = flow.force.view();
  for_each_tile(
      flow.tree, flow.tree.finest(), "damp at walls", [=] VELIA_KERNEL(const Site<Dim>& site) {
        if (walls.content(site) != kHasWall) return;
        const Metric<Dim> metric(site);
        spread_faces(site, [&](const Face<Dim>& face) {
          force.at(face) += slip_relief<false>(walls.slip, damping, strained, metric, face);
        });
      });
}

template <int Dim>
void close_viscous_operator(Flow<Dim>& flow, const Step& step, int axis) {
  if (!flow.walls.exist()) return;
  with_axis<Dim>(axis, [&](auto known) {
    constexpr int kAxis = decltype(known)::kValue;
    const auto implicitness = static_cast<float>(step.implicitness);
    flow.walls.view().slip.exists() ? close_faces<kAxis, true>(flow, implicitness)
                                    : close_faces<kAxis, false>(flow, implicitness);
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
  refresh(flow.tree, kBeside, matrix.conductance);
  for_each_tile(
      flow.tree, flow.tree.leaves(), "walls in response", [=] VELIA_KERNEL(const Site<Dim>& site) {
        const int content = walls.content(site);
        if (content == kAllFluid) return;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          float mass = matrix.mass.at(cell);
          const float factor =
              1 / (1 / SideFactors<Dim>::kDirichlet + walls.slip.length(walls.solid.at(cell)));
          unrolled<2 * Dim>([&](int side) {
            const Face<Dim> face = cell.moved(side / 2, side % 2).low_face(side / 2);
            mass += factor * (1 - walls.aperture[face]) * matrix.conductance[face];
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
  const Hosts hosts = flow.interface.hosts;
  refresh(flow.tree, kNeighbours.in_band().of_real(), pressure);
  for_each_tile(flow.tree, flow.tree.finest(), "extend pressure",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  if (walls.content(site) != kHasWall) return;
                  block::spread_where(
                      [&](int n) {
                        return !walls.is_live(Cell<Dim>{&site, n, {}});
                      },
                      [&](int n) {
                        const Cell<Dim> cell{&site, n, {}};
                        // The pressure leaps with the fraction, which is the host's.
                        if (!hosts.is_host(cell.address()) && hosts.host.at(cell) != kNoHost) {
                          pressure.at(cell) = pressure[hosts.host.at(cell)];
                          return;
                        }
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
  template void damp_at_walls(Flow<Dim>&);                            \
  template void close_viscous_operator(Flow<Dim>&, const Step&, int); \
  template void close_pressure_operator(Flow<Dim>&);                  \
  template void close_response_operator(Flow<Dim>&);                  \
  template void correct_at_walls(Flow<Dim>&, const Pass<Dim>&);       \
  template void extend_pressure(Flow<Dim>&, CellView<double>);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND

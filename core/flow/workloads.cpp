#include "core/flow/workloads.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
std::vector<Workload> workloads_of(Flow<Dim>& flow, const Step& step) {
  const Tree<Dim>& tree = flow.tree;
  Multigrid<Dim>& multigrid = flow.solver.multigrid();
  const double band = 1.0 * kTileCells * tree.finest().count;
  const double real = 1.0 * kTileCells * tree.real().count;
  const double leaves = 1.0 * kTileCells * tree.leaves().count;
  // A plain sweep reads the guess, the source, the mass and the conductances, and writes a guess.
  // The multigrid's rates are those that plain sweeps would need to be as fast.
  const double sweep = (4 + Dim) * sizeof(float);
  // Advection reads the fraction and three fields of faces, and writes the force. The rest of the
  // balance reads the pressure, the fraction, the viscosities and three more, and writes it again.
  const double balance = sizeof(double) + (2 + kStressPoints<Dim> + 8 * Dim) * sizeof(float);
  const double interface_sweep = 4 * sizeof(double) + sizeof(float);

  // The operator of an ordinary step, whatever the last solve was.
  prepare_pressure_solve(flow, estimated_resistance(flow.setup, step), step.implicitness);
  const auto half = static_cast<std::size_t>(sweep * band / 2);
  const auto spare = std::make_shared<Buffer<char>>(tree.queue(), 2 * half);
  std::vector<Workload> workloads{
      {"copy", sweep * band,
       [spare, half] { spare->queue().copy(spare->data(), spare->data() + half, half); }},
      {"smoother", 2 * sweep * band, [&] { multigrid.smooth(tree.depth()); }},
      // Four sweeps and a residual on each level.
      {"v_cycle", 5 * sweep * real, [&] { multigrid.cycle(false); }},
      {"momentum", balance * leaves,
       [&flow, step] {
         advect_momentum(flow, step);
         add_forces(flow, step, true);
       }},
      {"vof_advection", Dim * interface_sweep * band,
       [&flow, step] {
         advect(flow.interface, flow.velocity.view(), step.dt, 0, flow.mass_flux.view());
         undo_advection(flow.interface);
       }},
      {"curvature", 0,
       [&] {
         update_curvature(flow.interface, {1, {}, {}});
       }},
      {"halos", 0, [&] { flow.boundaries.fill(tree, flow.velocity.view()); }},
      // Two tolerances in turn, so that the tree changes every time.
      {"adaptation", 0, [&flow, step, strict = false]() mutable {
         strict = !strict;
         adapt(flow, (strict ? 0.1 : 10) * flow.setup.mesh.velocity_error * step.speed);
       }}};
  for (Workload& workload : workloads) {
    workload.run = [&queue = tree.queue(), launch = workload.run] {
      launch();
      queue.wait();
    };
  }
  return workloads;
}

template std::vector<Workload> workloads_of(Flow<2>&, const Step&);
template std::vector<Workload> workloads_of(Flow<3>&, const Step&);

}  // namespace velia::VELIA_BACKEND

#include "core/run/mesh_sequence.h"

#include <algorithm>

#include "core/run/simulation.h"

namespace velia {

Layout first_layout(const Case& setup) {
  Layout layout = layout_of(setup);
  const int coarser = setup.meshes() - 1;
  // Roots cannot be merged, so this mesh is not nested in the next.
  if (coarser > 0 && layout.finest_level == 0)
    return with_finest_cell(layout, 2 * setup.mesh.finest);
  layout.finest_level = std::max(layout.finest_level - coarser, 0);
  return layout;
}

Layout finer_layout(const Simulation& simulation) {
  const Layout asked = layout_of(simulation.setup());
  if (asked.finest_level == 0 && is_coarser_than_asked(simulation)) return asked;
  Layout finer = simulation.layout();
  ++finer.finest_level;
  return finer;
}

bool is_coarser_than_asked(const Simulation& simulation) {
  const Layout& layout = simulation.layout();
  return layout.largest_spacing(layout.finest_level) >
         simulation.setup().mesh.finest * (1 + kSizeRounding);
}

std::string note_of_mesh(const std::string& name) {
  return "this mesh's " + name;
}

double noted_on_mesh(const Progress& progress, const std::string& name, double otherwise) {
  const auto note = progress.notes.find(note_of_mesh(name));
  return note == progress.notes.end() ? otherwise : note->second.front();
}

double time_on_mesh(const Simulation& simulation) {
  return simulation.time() - noted_on_mesh(simulation.progress(), "start", 0);
}

bool was_refined(const Simulation& simulation) {
  return simulation.progress().notes.contains(note_of_mesh("origin"));
}

double starting_friction(const Simulation& simulation, double dt) {
  // By the density and the speed. This about damps a bubble's slowest mode critically.
  constexpr double kFriction = 3;
  constexpr double kWindows = 4;
  const Case& setup = simulation.setup();
  if (!setup.refines() || setup.frame.follow == Follow::none) return 0;
  const double density = setup.fluids.liquid.density + setup.fluids.gas.density;
  // On a refined mesh it would only damp a cycle that has to grow again.
  double speed = was_refined(simulation) ? 0.0 : norm(simulation.frame_velocity());
  if (setup.frame.follow == Follow::nose) {
    // A wide nose is kept whole by waves that leave it before they grow, which friction would hold.
    // A narrow one needs it after each refinement too, since little else damps its ripples.
    constexpr double kWidestBond = 5;
    const double width = setup.domain.size[1];
    const double bond =
        density * norm(setup.fluids.gravity) * square(width) / setup.fluids.stiffness();
    speed = bond < kWidestBond ? std::sqrt(setup.fluids.stiffness() / (density * width)) : 0.0;
  }
  const double left =
      std::max(1 - time_on_mesh(simulation) / (kWindows * setup.time.steady_window), 0.0);
  // It is explicit, so it must not turn a wave one cell long within a step.
  return density * std::min(kFriction * left * speed, simulation.layout().finest_spacing() / dt);
}

void Simulation::forget_mesh() {
  Progress& now = progress_;
  now.adapted_at = 0;
  now.history = {};
  std::erase_if(now.notes,
                [](const auto& note) { return note.first.starts_with(note_of_mesh("")); });
  now.notes[note_of_mesh("start")] = {now.time};
}

void Simulation::add_level() {
  solver().add_level();
  solver_->rebalance();
  const Bulk before = std::exchange(progress_.bulk, solver_->measure());
  // Splitting the cells keeps the gas to about 1e-7, and what can be returned is.
  if (setup_.solver.return_fragments)
    progress_.traffic.escaped += before.gas_volume - progress_.bulk.gas_volume;
  progress_.dt_limit /= 2;
  control().retry(progress_.control.wanted_dt / 2);
  forget_mesh();
  progress_.notes[note_of_mesh("origin")] = {1};
}

void Simulation::refine() {
  if (const Layout finer = finer_layout(*this); finer.finest_level > layout().finest_level) {
    add_level();
  } else {
    start_over(finer);
  }
}

void Simulation::start_over(Layout next) {
  Progress& now = progress_;
  solver_ = make_solver(setup_, next, variables_, device_);
  looks_ahead_ = false;
  // The case's expressions place the start as seen from a frame that has not moved.
  variables_.set_vector(slot::kFramePosition, {});
  variables_.set_vector(slot::kFrameVelocity, {});
  now.frame_position = now.frame_change = {};
  now.interface_time = now.time;
  now.coasted = now.previous_age = now.nose_velocity = now.longest_dt = 0;
  now.follow = setup_.frame.follow;
  now.traffic = {};
  now.control = {};
  failure_.clear();
  forget_mesh();
  initialised_ = false;
  initialise();
}

}  // namespace velia

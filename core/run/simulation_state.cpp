// Saving a simulation, and resuming one.
#include <fmt/format.h>

#include "core/run/simulation.h"
#include "gpu/errors.h"

namespace velia {
namespace {

/// Calls `visit(name, member)` for each number or vector. The names are part of the checkpoint
/// format.
template <class Visit>
void for_each_member(Progress& progress, const Visit& visit) {
  visit("step", progress.step);
  visit("time", progress.time);
  visit("time_before", progress.time_before);
  visit("interface_time", progress.interface_time);
  visit("dt", progress.dt);
  visit("dt_limit", progress.dt_limit);
  visit("longest_dt", progress.longest_dt);
  visit("follow", progress.follow);
  visit("frame_position", progress.frame_position);
  visit("frame_change", progress.frame_change);
  visit("anchor", progress.anchor);
  visit("datum", progress.datum);
  visit("first_volume", progress.first_volume);
  visit("escaped", progress.traffic.escaped);
  visit("wrapped", progress.traffic.wrapped);
  visit("nose_velocity", progress.nose_velocity);
  visit("largest_velocity", progress.largest_velocity);
  visit("adapted_at", progress.adapted_at);
  visit("cell_steps", progress.cell_steps);
  visit("pressure_iterations", progress.pressure_iterations);
  visit("viscous_iterations", progress.viscous_iterations);
  visit("bulk/cells", progress.bulk.cells);
  visit("bulk/gas_volume", progress.bulk.gas_volume);
  visit("bulk/interface_area", progress.bulk.interface_area);
  visit("bulk/centroid", progress.bulk.centroid);
  visit("bulk/gas_velocity", progress.bulk.gas_velocity);
  visit("bulk/nose", progress.bulk.nose);
  visit("bulk/max_speed", progress.bulk.max_speed);
  visit("bulk/courant_rate", progress.bulk.courant_rate);
  visit("bulk/gas_near_ends", progress.bulk.gas_near_ends);
  visit("history/speeds", progress.history.speeds);
  visit("history/shapes", progress.history.shapes);
  visit("history/filled", progress.history.filled);
  visit("history/speed_sum", progress.history.speed_sum);
  visit("history/shape_sum", progress.history.shape_sum);
}

/// Likewise for the members that came with format 3.
template <class Visit>
void for_each_control_member(Progress& progress, const Visit& visit) {
  visit("coasted", progress.coasted);
  visit("previous_age", progress.previous_age);
  visit("passes", progress.passes);
  visit("rejected_steps", progress.rejected_steps);
  visit("bulk/velocity_range", progress.bulk.velocity.range);
  ControlState& control = progress.control;
  visit("control/calm_steps", control.calm_steps);
  visit("control/disturbed_at", control.disturbed_at);
  visit("control/first_dt", control.first_dt);
  visit("control/wanted_dt", control.wanted_dt);
  visit("control/peaks", control.peaks);
  visit("control/check_interval", control.check_interval);
  visit("control/next_check", control.next_check);
  visit("control/checked_dt", control.checked_dt);
  visit("control/error_rate", control.error_rate);
  visit("control/lasting_error", control.lasting_error);
}

/// A checkpoint may lack these: they serve a warning alone, or solids.
template <class Visit>
void for_each_optional_member(Progress& progress, const Visit& visit) {
  visit("control/slip_energy", progress.control.slip_energy);
  visit("control/body_energy", progress.control.body_energy);
  visit("bulk/solid_volume", progress.bulk.solid_volume);
}

template <class Member>
std::vector<double> as_numbers(const Member& member) {
  if constexpr (std::is_scalar_v<Member>) {
    return {static_cast<double>(member)};
  } else if constexpr (std::is_same_v<Member, std::vector<double>>) {
    return member;
  } else {
    return {std::begin(member.items), std::end(member.items)};
  }
}

template <class Member>
void assign(const NamedNumbers& saved, const std::string& name, Member& member) {
  constexpr bool kIsList = std::is_same_v<Member, std::vector<double>>;
  const auto found = saved.find(name);
  if (found == saved.end() || (!kIsList && found->second.size() != as_numbers(member).size())) {
    throw InputError(fmt::format("the checkpoint lacks '{}'", name));
  }
  if constexpr (std::is_scalar_v<Member>) {
    member = static_cast<Member>(found->second.front());
  } else if constexpr (kIsList) {
    member = found->second;
  } else {
    std::copy(found->second.begin(), found->second.end(), member.items);
  }
}

constexpr std::string_view kVariable = "variable/";
constexpr std::string_view kNote = "note/";

void restore_accounts(const NamedNumbers& saved, const Solver& solver) {
  for (Account* account : solver.accounts()) {
    for (const Memory& memory : account->memory()) {
      const auto found = saved.find(memory.name);
      if (found == saved.end() && memory.may_be_absent) continue;
      if (found == saved.end() || found->second.size() != memory.values.size())
        throw InputError(fmt::format("the checkpoint lacks '{}'", memory.name));
      std::ranges::copy(found->second, memory.values.begin());
    }
  }
}

}  // namespace

SavedState Simulation::save() {
  SavedState state{layout(), solver().tiles(), {}, progress_.warnings, {}, solver_->arrays()};
  const auto keep = [&](const char* name, const auto& member) {
    state.numbers[name] = as_numbers(member);
  };
  for_each_member(progress_, keep);
  for_each_control_member(progress_, keep);
  for_each_optional_member(progress_, keep);
  for (Account* account : solver_->accounts()) {
    for (const Memory& memory : account->memory())
      state.numbers[memory.name] = {memory.values.begin(), memory.values.end()};
  }
  for (const auto& [name, number] : variables_.slots()) {
    if (number >= slot::kFirstGlobal)
      state.numbers[std::string(kVariable) + name] = {variables_[number]};
  }
  for (const auto& [name, values] : progress_.notes)
    state.numbers[std::string(kNote) + name] = values;
  if (!ranks().is_alone()) state.numbers[kCuts] = solver_->cuts();
  state.read = [this](const std::string& array, int first, int count) {
    return solver().read(array, first, count);
  };
  return state;
}

void Simulation::resume(const SavedState& state) {
  const auto take = [&](const char* name, auto& member) { assign(state.numbers, name, member); };
  for_each_member(progress_, take);
  const bool has_control = state.numbers.contains("control/wanted_dt");
  if (has_control) for_each_control_member(progress_, take);
  if (state.numbers.contains("control/slip_energy")) for_each_optional_member(progress_, take);
  progress_.warnings = state.warnings;
  for (const auto& [name, values] : state.numbers) {
    if (name.starts_with(kNote)) progress_.notes[name.substr(kNote.size())] = values;
    if (!name.starts_with(kVariable) || values.size() != 1) continue;
    const std::string variable = name.substr(kVariable.size());
    variables_[variables_.slots().contains(variable) ? variables_.slots().at(variable)
                                                     : variables_.declare(variable)] =
        values.front();
  }
  solver_ = make_solver(setup_, state.layout, variables_, device_);
  looks_ahead_ = false;
  initialised_ = started_ = true;
  restore_accounts(state.numbers, *solver_);
  solver_->restore(state);
  update_fluids();

  if (!has_control) {
    // Before format 3 the modules' fields had come only as far as the interface's time.
    if (progress_.dt > 0) progress_.coasted = progress_.time - progress_.interface_time;
    restart_steps();
  }
  const double coarsest = std::ldexp(setup_.mesh.finest, setup_.meshes() - 1);
  while (layout().largest_spacing(layout().finest_level) > coarsest * (1 + kSizeRounding))
    add_level();
  if (is_over()) stop(Status::end);
}

}  // namespace velia

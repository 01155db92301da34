#include "cases/job/restart.h"

#include <fmt/format.h>

#include <sstream>

#include "core/run/declarations.h"
#include "io/case/case_file.h"

namespace velia {
namespace {

namespace fs = std::filesystem;

constexpr const char* kLatest = "checkpoint.h5";
constexpr const char* kSpare = "checkpoint.previous.h5";

/// What may not change in mid-run, as text: the flow itself, and the columns of its series.
std::string essence_of(Case setup) {
  for (Solid& solid : setup.solids) solid.file.clear();  // Its checksum stands for it.
  std::string names;
  const Variables variables = variables_of(setup);
  for (const auto& [name, number] : variables.slots()) {
    if (number >= slot::kFirstNamed) names += " " + name;
  }
  return fmt::format("{} solids\nvariables and measures:{}\n{}", setup.solids.size(), names,
                     print_case(setup, {"mesh", "time", "solver", "output", "event"}));
}

/// Empty if the two are the same flow.
std::string first_difference(const Case& before, const Case& setup) {
  std::istringstream old_lines(essence_of(before));
  std::istringstream new_lines(essence_of(setup));
  for (std::string was, is; std::getline(old_lines, was) && std::getline(new_lines, is);) {
    if (was != is && was.starts_with("checksum") && is.starts_with("checksum"))
      return "the file of a solid has changed since the checkpoint";
    if (was != is) return fmt::format("the checkpoint has `{}`, and this case `{}`", was, is);
  }
  return {};
}

/// With what a run keeps from its beginning.
Problem fitted(Problem problem, const Case& before) {
  Case& setup = problem.setup;
  // The default has not always been this one, and a run keeps the mean that it began with.
  if (setup.fluids.viscosity_mean == Case::Fluids{}.viscosity_mean)
    setup.fluids.viscosity_mean = before.fluids.viscosity_mean;
  // A short case may fit its domain to its cells, and to its target.
  const bool has_target = setup.mesh.target_error > 0 || before.mesh.target_error > 0;
  if (problem.measure && (setup.mesh.finest < before.mesh.finest || has_target))
    setup.domain = before.domain;
  return problem;
}

bool searches_alike(const Case& before, const Case& setup) {
  return setup.solver.return_fragments == before.solver.return_fragments &&
         (setup.mesh.sequence > 1) == (before.mesh.sequence > 1);
}

/// If a short case has another start, and that is the flow of the checkpoint.
std::optional<Problem> other_start_of(const Problem& problem, const Case& before) try {
  if (!problem.from_other_start) return std::nullopt;
  Problem other = fitted(problem.from_other_start(), before);
  return first_difference(before, other.setup).empty() ? std::optional(other) : std::nullopt;
} catch (const InputError&) {
  // A tube may be too short for the other tail.
  return std::nullopt;
}

}  // namespace

std::optional<Checkpoint> Restart::find() {
  std::optional<Checkpoint> checkpoint = ranks_.is_first() ? search() : std::nullopt;
  const bool is_found = ranks_.from_first(checkpoint.has_value());
  latest_is_good_ = ranks_.from_first(latest_is_good_);
  if (ranks_.is_first() || !is_found) return checkpoint;
  return read_sound_checkpoint(folder_ / (latest_is_good_ ? kLatest : kSpare));
}

std::optional<Checkpoint> Restart::search() {
  std::string damage;
  for (const char* name : {kLatest, kSpare}) {
    if (!fs::exists(folder_ / name)) continue;
    try {
      Checkpoint checkpoint = read_checkpoint(folder_ / name);
      latest_is_good_ = name == kLatest;
      if (!damage.empty())
        checkpoint.state.warnings.push_back(damage +
                                            "; the run went on from the checkpoint before it");
      return checkpoint;
    } catch (const NewerCheckpoint&) {
      throw;
    } catch (const InputError& error) {
      if (damage.empty()) damage = error.what();
    }
  }
  if (!damage.empty()) throw InputError(damage + ". To start again, use --force without --resume");
  return std::nullopt;
}

void Restart::save(Simulation& simulation) {
  if (!ranks_.is_first()) return feed_checkpoint(simulation.save());
  if (latest_is_good_) {
    // A second name for the same file, so that the first is never absent. Not all disks allow it.
    std::error_code ignored;
    fs::remove(folder_ / kSpare, ignored);
    fs::create_hard_link(folder_ / kLatest, folder_ / kSpare, ignored);
  }
  write_checkpoint(folder_ / kLatest, {print_case(simulation.setup()), simulation.save()});
  latest_is_good_ = true;
}

void Restart::drop_spare() const {
  std::error_code ignored;
  fs::remove(folder_ / kSpare, ignored);
}

Problem resumed_problem(const Problem& problem, const Checkpoint& checkpoint) {
  const Case before = read_general_case(
      parse_document(checkpoint.case_text, "the checkpoint's case"), SolidFiles::skip);
  if (problem.setup.mesh.finest > before.mesh.finest) {
    throw InputError(
        fmt::format("cannot resume on a coarser mesh: the checkpoint has mesh.finest = {}",
                    before.mesh.finest));
  }
  Problem own = fitted(problem, before);
  const std::string difference = first_difference(before, own.setup);
  if (difference.empty() && searches_alike(before, own.setup)) return own;
  const std::optional<Problem> other = other_start_of(problem, before);
  if (other && (!difference.empty() || searches_alike(before, other->setup))) return *other;
  if (!difference.empty()) throw InputError("cannot resume another case: " + difference);
  return own;
}

}  // namespace velia

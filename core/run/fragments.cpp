#include "core/run/fragments.h"

#include <algorithm>

#include "core/run/mesh_sequence.h"
#include "core/run/simulation.h"

namespace velia {
namespace {

/// A wisp grows by four cells at most in this many steps.
constexpr std::int64_t kTrimmingSteps = 8;
/// Finding the regions costs as much as a third of a step.
constexpr std::int64_t kSearchSteps = 4 * kTrimmingSteps;

void return_fragments(Simulation& simulation) {
  // In cells. A greater leap would shake the bubble.
  constexpr double kMostSwelling = 0.1;
  // What the solver's tolerance leaks is not worth a move of the whole interface.
  constexpr double kLeastShare = 1e-9;
  Progress& now = simulation.progress();
  if (now.step == 0 || now.bulk.interface_area == 0) return;
  if (now.step % kSearchSteps == 0) {
    const std::vector<Region> regions = simulation.regions();
    const double limit = kLargestFragment * now.bulk.gas_volume;
    if (regions.size() > 1 && regions.back().volume < limit && regions.front().volume > limit)
      simulation.solver().remove_fragments(now.bulk, kLargestFragment);
  }
  const double missing = now.traffic.escaped;
  const double limit = kMostSwelling * simulation.layout().finest_spacing();
  const double swelling = std::abs(missing) > kLeastShare * now.first_volume
                              ? std::clamp(missing / now.bulk.interface_area, -limit, limit)
                              : 0.0;
  simulation.solver().trim(swelling);
  const Bulk before = std::exchange(now.bulk, simulation.solver().measure());
  now.bulk.velocity = before.velocity;
  now.traffic.escaped += before.gas_volume - now.bulk.gas_volume;
  std::vector<double>& returned = now.notes[note_of_mesh("returned gas")];
  returned.resize(1);
  returned[0] += std::max(swelling, 0.0) * before.interface_area;
}

}  // namespace

Event fragment_return() {
  return {"fragments", {.every_steps = kTrimmingSteps}, return_fragments};
}

double returned_gas(const Simulation& simulation) {
  const Progress& now = simulation.progress();
  const auto found = now.notes.find(note_of_mesh("returned gas"));
  return found == now.notes.end() ? 0.0 : found->second.front() / now.first_volume;
}

}  // namespace velia

#include "core/run/built_in_events.h"

#include <algorithm>

#include "core/run/simulation.h"

namespace velia {
namespace {

/// Something on the mesh that the frame follows.
struct Target {
  Point<3> position;
  Point<3> velocity;
};

/// Among regions of nearly the largest size, the frame stays with the one that it has.
Target largest_region(Simulation& simulation) {
  constexpr double kNearlyLargest = 0.9;
  const Layout& layout = simulation.layout();
  Progress& now = simulation.progress();
  const std::vector<Region> regions = simulation.regions();
  const auto offset_of = [&](const Region& region) {
    return layout.nearest_image(region.centroid - now.anchor);
  };
  const Region* chosen = nullptr;
  for (const Region& region : regions) {
    if (region.volume < kNearlyLargest * regions.front().volume) break;
    if (chosen == nullptr || (now.step > 0 && norm(offset_of(region)) < norm(offset_of(*chosen))))
      chosen = &region;
  }
  if (chosen == nullptr) return {now.anchor, {}};
  now.largest_velocity = chosen->velocity;
  return {now.anchor + offset_of(*chosen), chosen->velocity - simulation.frame_velocity()};
}

Target target_of(Simulation& simulation) {
  // The nose's velocity is a difference of positions, so the frame takes it up gradually.
  constexpr double kNoseGain = 0.3;
  const Progress& now = simulation.progress();
  const Case& setup = simulation.setup();
  if (setup.volume_of(setup.body_fluid(), now.bulk.gas_volume) <= 0) return {now.anchor, {}};
  switch (now.follow) {
    case Follow::largest: return largest_region(simulation);
    case Follow::nose: return {{now.bulk.nose, 0, 0}, {kNoseGain * now.nose_velocity, 0, 0}};
    default: return {unwrapped_centroid(now, setup), now.bulk.gas_velocity};
  }
}

void shift_along_followed_axes(Simulation& simulation, Point<3> change) {
  const Vec<bool, 3> followed = followed_axes(simulation.setup());
  for (int axis = 0; axis < 3; ++axis) change[axis] = followed[axis] ? change[axis] : 0.0;
  simulation.shift_frame(change);
}

void follow(Simulation& simulation) {
  // An offset from the anchor decays over this many steps, but at no more than a share of the
  // speed.
  constexpr double kReturnSteps = 50;
  constexpr double kFastestReturn = 0.1;
  const Progress& now = simulation.progress();
  if (now.step == 0) return;
  const Target target = target_of(simulation);
  Point<3> drift = (1 / (kReturnSteps * now.dt_limit)) * (target.position - now.anchor);
  const double limit = kFastestReturn * now.bulk.max_speed;
  if (norm(drift) > limit) drift = (limit / norm(drift)) * drift;
  shift_along_followed_axes(simulation, target.velocity + drift);
}

void adapt_if_needed(Simulation& simulation) {
  // Flow structures move half a cell a step at most, and a tile is four cells wide at least.
  constexpr std::int64_t kInterval = 16;
  // A flow that is still far slower than its steps could follow needs no cells of its own.
  constexpr double kLeastCourant = 0.01;
  Progress& now = simulation.progress();
  const Case::Mesh& mesh = simulation.setup().mesh;
  const Layout& layout = simulation.layout();
  if (now.step == 0) return;
  if (layout.level_for(mesh.coarsest) == layout.finest_level) {
    // The interface's cost moves over a fixed mesh too.
    if (now.step % kInterval == 0) simulation.rebalance();
    return;
  }
  if (!now.bulk.band_is_thin && now.step - now.adapted_at < kInterval) return;
  const double least_speed = kLeastCourant * layout.finest_spacing() / now.dt_limit;
  simulation.solver().adapt(mesh.velocity_error * std::max(now.bulk.max_speed, least_speed));
  now.adapted_at = now.step;
  simulation.rebalance();
}

}  // namespace

Vec<bool, 3> followed_axes(const Case& setup) {
  return {setup.follows_along(0), setup.follows_along(1), setup.follows_along(2)};
}

void place_frame(Simulation& simulation) {
  const Target target = target_of(simulation);
  simulation.progress().anchor = target.position;
  shift_along_followed_axes(simulation, target.velocity);
}

void follow_largest(Simulation& simulation) {
  simulation.progress().follow = Follow::largest;
  largest_region(simulation);
}

Event moving_frame() {
  return {"moving frame", {.every_steps = 1}, follow};
}

Event adaptation() {
  return {"adaptation", {.every_steps = 1}, adapt_if_needed};
}

}  // namespace velia

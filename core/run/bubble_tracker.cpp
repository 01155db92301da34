#include "core/run/bubble_tracker.h"

#include <algorithm>

namespace velia {
namespace {

/// The notes hold the last time and the next free number, then a record of this length per bubble.
constexpr std::size_t kHeader = 2;
constexpr std::size_t kRecord = 8;

std::map<int, Region> recall(const std::vector<double>& notes) {
  std::map<int, Region> known;
  for (std::size_t at = kHeader; at + kRecord <= notes.size(); at += kRecord) {
    const double* entry = &notes[at];
    known[static_cast<int>(entry[0])] = {
        entry[1], {entry[2], entry[3], entry[4]}, {entry[5], entry[6], entry[7]}};
  }
  return known;
}

void remember(const std::map<int, Region>& bubbles, std::vector<double>& notes) {
  notes.resize(kHeader);
  for (const auto& [number, region] : bubbles) {
    notes.insert(notes.end(), {static_cast<double>(number), region.volume});
    notes.insert(notes.end(), region.centroid.items, region.centroid.items + 3);
    notes.insert(notes.end(), region.velocity.items, region.velocity.items + 3);
  }
}

int listed_fluid(const Simulation& simulation) {
  const Case& setup = simulation.setup();
  if (setup.output.bubbles_of != Listed::by_case)
    return setup.output.bubbles_of == Listed::gas ? kGas : kLiquid;
  const bool drips = setup.is_fed() && simulation.progress().first_volume > setup.volume() / 2;
  return drips ? kLiquid : setup.body_fluid();
}

}  // namespace

std::map<int, Region> track_bubbles(Simulation& simulation) {
  constexpr double kMostVolumeRatio = 4;
  std::vector<double>& notes = simulation.progress().notes["bubbles"];
  notes.resize(std::max(notes.size(), kHeader));
  const double elapsed = simulation.time() - notes[0];
  std::map<int, Region> unclaimed = recall(notes);
  std::map<int, Region> bubbles;
  for (Region region : simulation.regions(listed_fluid(simulation))) {
    region.centroid = region.centroid + simulation.frame_position();
    const double size = std::pow(
        region.volume, simulation.setup().geometry == Geometry::planar ? 1.0 / 2 : 1.0 / 3);
    double nearest = size + elapsed * norm(region.velocity) / 2;
    int number = -1;
    Point<3> centroid = region.centroid;
    for (const auto& [candidate, before] : unclaimed) {
      const Point<3> expected =
          before.centroid + (elapsed / 2) * (before.velocity + region.velocity);
      const Point<3> miss = simulation.layout().nearest_image(region.centroid - expected);
      const double ratio = std::max(region.volume / before.volume, before.volume / region.volume);
      if (norm(miss) >= nearest || ratio > kMostVolumeRatio) continue;
      nearest = norm(miss);
      number = candidate;
      centroid = expected + miss;
    }
    unclaimed.erase(number);
    bubbles[number >= 0 ? number : static_cast<int>(notes[1]++)] = {region.volume, centroid,
                                                                    region.velocity};
  }
  notes[0] = simulation.time();
  remember(bubbles, notes);
  return bubbles;
}

}  // namespace velia

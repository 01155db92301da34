#include "core/physics/contact_line/account.h"

#include <fmt/format.h>

namespace velia {

void ContactLineAccount::record(const Standing& now, const Step& /*step*/) {
  // A sudden start, or a touch of the wall, may overshoot for a few steps.
  constexpr double kLastingSteps = 50;
  for (int side = 0; side < std::ssize(kSideNames); ++side) {
    double& steps = film_steps_.at(side);
    steps = tried[side].films > 0 ? steps + 1 : 0;
    if (steps == kLastingSteps && film_at_.at(side) == 0) film_at_.at(side) = now.time;
    if (tried[side].bad_angles > 0 && bad_angle_at_.at(side) == 0)
      bad_angle_at_.at(side) = now.time;
  }
}

void ContactLineAccount::add_results(const Standing& /*now*/, Results& results) const {
  for (int side = 0; side < std::ssize(kSideNames); ++side) {
    if (const double time = film_at_.at(side); time > 0) {
      results.warnings.push_back(fmt::format(
          "at time {:.6g} a contact line on {} moves too fast for Cox's law to give it an angle: a "
          "real one would leave a film, which this mesh may not show",
          time, kSideNames[side]));
    }
    if (const double time = bad_angle_at_.at(side); time > 0) {
      results.warnings.push_back(
          fmt::format("at time {:.6g} an angle on {} leaves the range from {:g} to {:g} degrees, "
                      "or the receding "
                      "one passes the advancing one: the nearest that is possible has been taken",
                      time, kSideNames[side], kLeastAngle, 180 - kLeastAngle));
    }
  }
}

std::vector<Memory> ContactLineAccount::memory() {
  return {{"contact_line/film_steps", film_steps_},
          {"contact_line/film_at", film_at_},
          {"contact_line/bad_angle_at", bad_angle_at_}};
}

}  // namespace velia

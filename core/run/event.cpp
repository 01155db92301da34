#include "core/run/event.h"

#include <algorithm>
#include <cmath>

#include "core/case/case.h"

namespace velia {

double Schedule::next_time(double time) const {
  const double now = just_after(time);
  double next = every > 0 ? (std::floor(now / every) + 1) * every : kUnlimited;
  for (const double named : at) {
    if (named > now) next = std::min(next, named);
  }
  return next;
}

bool Schedule::is_due(std::int64_t step, double before, double time) const {
  if (every_steps > 0 && step % every_steps == 0) return true;
  if (step == 0) return every > 0 || std::find(at.begin(), at.end(), 0.0) != at.end();
  return next_time(before) <= just_after(time);
}

}  // namespace velia

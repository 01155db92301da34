#include "cases/job/progress_line.h"

#include <fmt/format.h>
#include <unistd.h>

#include "core/run/simulation.h"

namespace velia {
namespace {

class ProgressLine {
 public:
  explicit ProgressLine(ProgressDisplay display) : display_(std::move(display)) {}

  void operator()(Simulation& simulation) {
    if (first_step_ < 0) {
      first_step_ = simulation.steps();
      stopwatch_ = {};
    }
    const double now = stopwatch_.seconds();
    // A log gets fewer lines as the run gets longer.
    const double interval = display_.rewrites ? 0.1 : std::clamp(now / 4, 1.0, 300.0);
    const bool is_last = simulation.is_over();
    if (now - shown_at_ < interval && !is_last) return;
    if (std::exchange(shown_step_, simulation.steps()) == simulation.steps()) return;
    shown_at_ = now;
    const bool has_bubble = simulation.has_bubble();
    const std::string line =
        fmt::format("time {:<9.5g} step {:<7} cells {:<8} {} {:<9.5g} {}", simulation.time(),
                    simulation.steps(), simulation.progress().bulk.cells,
                    has_bubble ? "bubble velocity" : "max speed",
                    has_bubble ? simulation.bubble_velocity() : simulation.value("max_speed"),
                    is_last ? "0 s left" : time_left(simulation, now));
    display_.show(line, is_last);
  }

 private:
  [[nodiscard]] std::string time_left(const Simulation& simulation, double elapsed) const {
    const Case::Time& time = simulation.setup().time;
    const double steps = std::min((time.end - simulation.time()) / simulation.progress().dt_limit,
                                  static_cast<double>(time.max_steps - simulation.steps()));
    if (!std::isfinite(time.end) && time.max_steps == Case::Time{}.max_steps)
      return "until it stops";
    const double seconds = steps * elapsed / static_cast<double>(simulation.steps() - first_step_);
    return fmt::format("{}{} left", time.steady > 0 ? "at most " : "", duration_text(seconds));
  }

  Stopwatch stopwatch_;
  ProgressDisplay display_;
  double shown_at_ = 0;
  std::int64_t first_step_ = -1;
  std::int64_t shown_step_ = -1;
};

}  // namespace

void say(const std::string& line) {
  std::fputs((line + "\n").c_str(), stderr);
}

ProgressDisplay on_standard_error() {
  if (isatty(STDERR_FILENO) == 0) return {[](const std::string& line, bool) { say(line); }};
  return {[](const std::string& line, bool is_last) {
            std::fprintf(stderr, "\r%s\033[K%s", line.c_str(), is_last ? "\n" : "");
          },
          true};
}

Event progress_line(ProgressDisplay display) {
  return {"progress", {.every_steps = 1}, ProgressLine(std::move(display))};
}

std::string duration_text(double seconds) {
  constexpr double kMinute = 60;
  constexpr double kHour = 3600;
  if (seconds < 2 * kMinute) return fmt::format("{:.0f} s", seconds);
  return seconds < 2 * kHour ? fmt::format("{:.0f} min", seconds / kMinute)
                             : fmt::format("{:.1f} h", seconds / kHour);
}

}  // namespace velia

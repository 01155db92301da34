#include "app/interruption.h"

#include <fmt/format.h>

#include <atomic>
#include <csignal>
#include <regex>

#include "cases/job/progress_line.h"
#include "core/case/case.h"
#include "gpu/errors.h"

namespace velia {
namespace {

/// A signal handler can reach nothing but a global.
std::atomic<bool> signalled = false;

double seconds_in(const std::string& text) {
  constexpr double kMinute = 60;
  constexpr double kHour = 60 * kMinute;
  constexpr double kDay = 24 * kHour;
  // Each group's unit in seconds. The last three are the forms of Slurm.
  const std::vector<std::pair<std::string, std::vector<double>>> forms{
      {R"((\d{1,9}(?:\.\d{1,9})?)s?)", {1}},
      {R"((\d{1,9}(?:\.\d{1,9})?)m)", {kMinute}},
      {R"((\d{1,9}(?:\.\d{1,9})?)h)", {kHour}},
      {R"((\d{1,9}(?:\.\d{1,9})?)d)", {kDay}},
      {R"((\d{1,9}):(\d\d))", {kMinute, 1}},
      {R"((\d{1,9}):(\d\d):(\d\d))", {kHour, kMinute, 1}},
      {R"((\d{1,9})-(\d\d?)(?::(\d\d))?(?::(\d\d))?)", {kDay, kHour, kMinute, 1}}};
  for (const auto& [form, units] : forms) {
    std::smatch parts;
    if (!std::regex_match(text, parts, std::regex(form))) continue;
    double seconds = 0;
    for (std::size_t n = 0; n < units.size() && parts[n + 1].matched; ++n)
      seconds += units[n] * std::stod(parts[n + 1]);
    return seconds;
  }
  throw InputError(
      fmt::format("--max-wall {}: give a time such as 90, 30m, 12h, 11:45:00 or 1-12:00:00", text));
}

void catch_signal(int signal, int flags) {
  struct sigaction action {};
  action.sa_handler = [](int) { signalled = true; };
  action.sa_flags = flags | SA_RESTART;
  sigaction(signal, &action, nullptr);
}

}  // namespace

std::function<bool()> watch_for_interruption(const std::string& max_wall) {
  const double limit = max_wall.empty() ? kUnlimited : seconds_in(max_wall);
  for (const int signal : {SIGINT, SIGTERM}) catch_signal(signal, SA_RESETHAND);
  // These come from schedulers and terminals, and often more than once.
  for (const int signal : {SIGUSR1, SIGUSR2, SIGXCPU}) catch_signal(signal, 0);
  const bool is_under_nohup = std::signal(SIGHUP, SIG_IGN) == SIG_IGN;
  if (!is_under_nohup) catch_signal(SIGHUP, 0);
  std::signal(SIGPIPE, SIG_IGN);  // The run outlives a reader of its progress.
  std::signal(SIGXFSZ, SIG_IGN);  // A file-size limit then fails the write, as a full disk does.
  return [limit, stopwatch = Stopwatch()] { return signalled || stopwatch.seconds() >= limit; };
}

}  // namespace velia

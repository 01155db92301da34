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
  std::smatch parts;
  if (std::regex_match(text, parts, std::regex(R"((\d{1,9}):(\d\d):(\d\d))"))) {
    return 3600 * std::stod(parts[1]) + 60 * std::stod(parts[2]) + std::stod(parts[3]);
  }
  if (!std::regex_match(text, parts, std::regex(R"((\d{1,9}(\.\d{1,9})?)([smh]?))"))) {
    throw InputError(
        fmt::format("--max-wall {}: give a time such as 90, 30m, 12h or 11:45:00", text));
  }
  return std::stod(parts[1]) * (parts[3] == "h" ? 3600 : (parts[3] == "m" ? 60 : 1));
}

}  // namespace

std::function<bool()> watch_for_interruption(const std::string& max_wall) {
  const double limit = max_wall.empty() ? kUnlimited : seconds_in(max_wall);
  struct sigaction action {};
  action.sa_handler = [](int) { signalled = true; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);  // A file-size limit then fails the write, as a full disk does.
  return [limit, stopwatch = Stopwatch()] { return signalled || stopwatch.seconds() >= limit; };
}

}  // namespace velia

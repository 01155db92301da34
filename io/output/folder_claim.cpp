#include "io/output/folder_claim.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <csignal>
#include <fstream>
#include <optional>
#include <regex>

#include "gpu/errors.h"
#include "io/text_file.h"

namespace velia {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr auto kBeat = 2s;
constexpr auto kLongestSilence = 5 * kBeat;
/// The clocks of two machines differ by less.
constexpr auto kSurelyStale = 10min;

/// The same for all processes that can see each other's numbers.
std::size_t this_machine() {
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  std::error_code absent;
  return std::hash<std::string>{}(boot + fs::read_symlink("/proc/self/ns/pid", absent).string());
}

/// Opening the file makes NFS ask its server.
std::optional<fs::file_time_type> last_beat(const fs::path& claim) {
  const std::ifstream opened(claim);
  std::error_code absent;
  const fs::file_time_type time = fs::last_write_time(claim, absent);
  return absent ? std::nullopt : std::optional(time);
}

bool beats(const fs::path& claim) {
  const std::optional<fs::file_time_type> first = last_beat(claim);
  if (!first || fs::file_time_type::clock::now() - *first > kSurelyStale) return false;
  const auto end = std::chrono::steady_clock::now() + kLongestSilence;
  while (last_beat(claim) == first && std::chrono::steady_clock::now() < end)
    std::this_thread::sleep_for(20ms);
  return last_beat(claim).value_or(*first) != *first;
}

/// Those that cannot stand with a claim for `part`, but for `own` and those of ended processes.
std::vector<fs::path> rivals_of(const fs::path& own, const std::string& part) {
  static const std::regex kClaim(R"(\.velia-claim\.([\w-]*)\.(\d+)\.(\d{1,9})\.[0-9a-f]+)");
  std::vector<fs::path> rivals;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(own.parent_path(), ignored)) {
    const std::string name = entry.path().filename().string();
    std::smatch fields;
    if (name == own.filename() || !std::regex_match(name, fields, kClaim)) continue;
    const bool is_here = fields[2] == std::to_string(this_machine());
    if (is_here && kill(std::stoi(fields[3]), 0) != 0 && errno == ESRCH) {
      fs::remove(entry.path(), ignored);
    } else if (part.empty() || fields[1] == "" || fields[1] == part) {
      rivals.push_back(entry.path());
    }
  }
  return rivals;
}

void keep_beating(const std::stop_token& stop, const fs::path& claim) {
  std::mutex mutex;
  std::condition_variable_any sleeper;
  std::unique_lock lock(mutex);
  while (!sleeper.wait_for(lock, stop, kBeat, [&] { return stop.stop_requested(); }))
    utimensat(AT_FDCWD, claim.c_str(), nullptr, 0);
}

}  // namespace

FolderClaim::FolderClaim(const fs::path& folder, const std::string& part) {
  if (lock(folder, !part.empty()) && stake(folder, part)) {
    heart_ = std::jthread(keep_beating, file_);
    return;
  }
  release();
  throw InputError(folder.string() + " is in use by another run");
}

FolderClaim::~FolderClaim() {
  release();
}

bool FolderClaim::lock(const fs::path& folder, bool is_shared) {
  handle_ = open(folder.c_str(), O_RDONLY | O_CLOEXEC);
  return handle_ < 0 || flock(handle_, (is_shared ? LOCK_SH : LOCK_EX) | LOCK_NB) == 0 ||
         errno != EWOULDBLOCK;
}

/// Each stakes its claim before it looks for others, so two cannot miss each other. Two that meet
/// both withdraw, and try again after a random pause.
bool FolderClaim::stake(const fs::path& folder, const std::string& part) {
  constexpr int kLongestPauseMs = 200;
  for (;;) {
    const std::string token = unique_token();
    file_ = fs::absolute(folder) /
            fmt::format(".velia-claim.{}.{}.{}.{}", part, this_machine(), getpid(), token);
    std::ofstream(file_).close();  // A full disk is named by the first write that matters.
    const std::vector<fs::path> rivals = rivals_of(file_, part);
    if (rivals.empty()) return true;
    std::error_code ignored;
    fs::remove(file_, ignored);
    if (std::ranges::any_of(rivals, beats)) return false;
    for (const fs::path& rival : rivals) {
      if (!fs::remove(rival, ignored) && fs::exists(rival, ignored))
        throw InputError(
            fmt::format("cannot remove {}, which an earlier run left", rival.string()));
    }
    std::this_thread::sleep_for(1ms * (std::hash<std::string>{}(token) % kLongestPauseMs));
  }
}

void FolderClaim::release() {
  std::error_code ignored;
  if (!file_.empty()) fs::remove(file_, ignored);
  if (handle_ >= 0) close(handle_);
}

}  // namespace velia

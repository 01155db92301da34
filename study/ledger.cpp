#include "study/ledger.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "gpu/errors.h"

namespace velia {
namespace {

namespace fs = std::filesystem;

void remove_study(const fs::path& folder) {
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder / "runs", ignored)) {
    const std::string name = entry.path().filename().string();
    constexpr std::size_t kDigestLength = 16;
    if (name.size() != kDigestLength ||
        name.find_first_not_of("0123456789abcdef") != std::string::npos)
      continue;
    OutputFolder(entry.path()).remove_own_files();
    fs::remove(entry.path(), ignored);  // Only if it is empty.
  }
  for (const fs::path& file : journals_in(folder / "runs")) fs::remove(file);
  for (const fs::path& file : study_files_in(folder)) fs::remove(file);
}

/// Empty for a study that is not in shards.
std::string name_of_shard(const LedgerOptions& options) {
  return options.shards == 1 ? "" : fmt::format("-{}-of-{}", options.shard, options.shards);
}

bool have_ended_alike(const Findings& one, const Findings& other) {
  return std::ranges::equal(one.runs, other.runs, {}, &RunRecord::status, &RunRecord::status);
}

/// Makes sure that nothing would be lost, and gives the place of this process's journal.
fs::path begin_journal(const LedgerOptions& options) {
  const fs::path runs = options.folder / "runs";
  fs::path journal = runs / ("journal" + name_of_shard(options) + ".jsonl");
  // Files come after journals, also while another shard is starting.
  const bool has_files = !study_files_in(options.folder).empty();
  const bool is_begun = !journals_in(runs).empty();
  const bool has_own_runs = options.shards == 1 ? is_begun : fs::exists(journal);
  if (options.force && !(options.resume && is_begun)) {
    remove_study(options.folder);
  } else if ((has_files && !is_begun) || (has_own_runs && !options.resume)) {
    throw InputError(fmt::format(
        "{} holds earlier output: add --force to replace it{}, or choose another folder with -o",
        options.folder.string(), is_begun ? " or --resume to go on with it" : ""));
  }
  fs::create_directories(runs);
  return journal;
}

}  // namespace

Ledger::Ledger(const Study& study, const Plan& plan, const LedgerOptions& options)
    : study_(study),
      plan_(plan),
      options_(options),
      folder_(options.folder, name_of_shard(options)),
      journal_(begin_journal(options)) {
  RunRecords records = read_journals(folder_ / "runs");
  std::set<std::string> seen;
  for (int run = 0; run < std::ssize(plan.names); ++run) {
    const std::string& name = plan.names[run];
    if (seen.insert(name).second && (run + 1) % options.shards == options.shard &&
        !records[name].has_finished())
      waiting_.push_back(run);
  }
  // The finest mesh takes longest, so it starts first.
  if (study.kind == StudyKind::convergence) std::ranges::reverse(waiting_);
  total_ = waiting_.size();
}

int Ledger::exchange(const std::string& line) {
  constexpr double kRefreshSeconds = 20;
  const std::lock_guard lock(mutex_);
  if (const std::optional<RunRecord> record = from_line(line);
      record && record->status != "pending") {
    journal_.add(*record);
    ++ended_;
    if (!options_.quiet) show(*record);
    if (ended_ < total_ && stopwatch_.seconds() > published_at_ + kRefreshSeconds) {
      write_findings(folder_.path(), findings());
      published_at_ = stopwatch_.seconds();
    }
  }
  if (!line.empty() || waiting_.empty()) return -1;
  const int run = waiting_.front();
  waiting_.pop_front();
  return run;
}

void Ledger::show(const RunRecord& record) {
  const double now = stopwatch_.seconds();
  if (study_.model && now < shown_at_ + 1 && ended_ < total_) return;
  shown_at_ = now;
  const auto run = std::ranges::find(plan_.names, record.name) - plan_.names.begin();
  const double left = now * static_cast<double>(total_ - ended_) / static_cast<double>(ended_);
  options_.show(fmt::format("{} of {} done, about {} left: run {} {}{}", ended_, total_,
                            duration_text(left), run + 1, record.status,
                            record.message.empty() ? "" : ": " + record.message));
}

Findings Ledger::findings() const {
  return analyse(study_, plan_, read_journals(folder_ / "runs"));
}

// Shards write at once, with no lock. Each looks at the journals again after it has written, so
// whichever writes last has seen all the runs, or another is yet to end and will write after it.
Findings Ledger::publish() {
  for (Findings found = findings();;) {
    write_findings(folder_.path(), found);
    if (found.status != "incomplete" && has_done_its_share()) {
      check_results(found);
      analyse_curves(study_, plan_, folder_ / "runs", found);
      write_findings(folder_.path(), found);
    }
    if (options_.shards == 1) return found;
    Findings now = findings();
    if (now.status == "incomplete" || have_ended_alike(now, found)) return found;
    found = std::move(now);
  }
}

}  // namespace velia

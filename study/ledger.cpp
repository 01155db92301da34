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

/// Makes sure that nothing would be lost, and gives the place of this process's journal.
fs::path begin_journal(const LedgerOptions& options) {
  const fs::path runs = options.folder / "runs";
  fs::path journal = runs / (options.shards == 1 ? "journal.jsonl"
                                                 : fmt::format("journal-{}-of-{}.jsonl",
                                                               options.shard, options.shards));
  // Files come after journals, also while another shard is starting.
  const bool has_files = !study_files_in(options.folder).empty();
  const bool is_study = !journals_in(runs).empty();
  const bool was_begun = options.shards == 1 ? is_study : fs::exists(journal);
  if (options.force && !(options.resume && is_study)) {
    remove_study(options.folder);
  } else if ((has_files && !is_study) || (was_begun && !options.resume)) {
    throw InputError(fmt::format(
        "{} holds earlier output: add --force to replace it{}, or choose another folder with -o",
        options.folder.string(), is_study ? " or --resume to go on with it" : ""));
  }
  fs::create_directories(runs);
  return journal;
}

}  // namespace

Ledger::Ledger(const Study& study, const Plan& plan, const LedgerOptions& options)
    : study_(study),
      plan_(plan),
      options_(options),
      folder_(options.folder, options.shards > 1 ? FileLock::Kind::shared : FileLock::Kind::alone),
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
    if (ended_ < total_ && stopwatch_.seconds() > published_at_ + kRefreshSeconds) publish();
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
  fmt::print(stderr, "{} of {} done, about {} left: run {} {}{}\n", ended_, total_,
             duration_text(left), run + 1, record.status,
             record.message.empty() ? "" : ": " + record.message);
}

Findings Ledger::publish() {
  // Shards take turns, so the last to write has seen all runs.
  const FileLock turn(folder_ / "runs", FileLock::Kind::in_turn);
  Findings findings = analyse(study_, plan_, read_journals(folder_ / "runs"));
  write_findings(folder_.path(), findings);
  published_at_ = stopwatch_.seconds();
  if (findings.status == "incomplete" || ended_ < total_) return findings;
  check_results(findings);
  analyse_curves(study_, plan_, folder_ / "runs", findings);
  write_findings(folder_.path(), findings);
  return findings;
}

}  // namespace velia

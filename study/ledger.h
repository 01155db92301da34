// A study's folder: which runs are still to do, the record of those that have ended, and the files
// that follow from it.
#pragma once

#include <deque>
#include <mutex>

#include "cases/job/progress_line.h"
#include "io/output/output_folder.h"
#include "study/analysis.h"

namespace velia {

struct LedgerOptions {
  std::filesystem::path folder;
  bool resume = false;
  bool force = false;
  bool quiet = false;
  std::function<void(const std::string&)> show = say;  ///< A line of progress, unless it is quiet.
  /// This process takes the runs whose number leaves the remainder `shard`.
  int shard = 0;
  int shards = 1;
};

class Ledger {
 public:
  /// Throws InputError if the folder is in use, or holds output that would be lost.
  Ledger(const Study& study, const Plan& plan, const LedgerOptions& options);

  /// An `Exchange`, for any thread.
  int exchange(const std::string& line);
  [[nodiscard]] std::size_t runs_to_do() const { return total_; }
  [[nodiscard]] bool has_done_its_share() const { return ended_ == total_; }
  /// Writes the findings from the records of all shards.
  Findings publish();

 private:
  void show(const RunRecord& record);
  [[nodiscard]] Findings findings() const;

  const Study& study_;
  const Plan& plan_;
  LedgerOptions options_;
  OutputFolder folder_;
  Journal journal_;
  std::mutex mutex_;
  std::deque<int> waiting_;
  std::size_t total_ = 0;
  std::size_t ended_ = 0;
  Stopwatch stopwatch_;
  double shown_at_ = 0;
  double published_at_ = 0;
};

}  // namespace velia

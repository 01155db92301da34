// The processes that mpirun has started. The first hands out the runs, and the others ask for them.
#pragma once

#include <functional>
#include <mutex>
#include <string>

namespace velia {

/// Hands in a line of the journal. For an empty one it gets the next run, or a negative number.
using Exchange = std::function<int(const std::string&)>;

class Ranks {
 public:
  /// One rank alone.
  Ranks() = default;
  /// Likewise, unless a launcher has started this process.
  explicit Ranks(bool has_shard);
  ~Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;

  [[nodiscard]] bool is_first() const { return rank_ == 0; }
  // Among the ranks of this machine.
  [[nodiscard]] int local_rank() const { return local_rank_; }
  [[nodiscard]] int local_size() const { return local_size_; }

  /// On the first rank: answers the others until all have left.
  void serve(const Exchange& exchange);
  /// On the others, from any thread.
  int ask(const std::string& line);
  void leave();

 private:
  bool has_joined_ = false;
  int rank_ = 0;
  int size_ = 1;
  int local_rank_ = 0;
  int local_size_ = 1;
  std::mutex mutex_;
};

}  // namespace velia

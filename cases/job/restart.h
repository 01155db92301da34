// A folder's checkpoints: keeping them, and going on from them.
#pragma once

#include "cases/problems/problem.h"
#include "io/output/checkpoint.h"
#include "io/output/output_folder.h"

namespace velia {

class Restart {
 public:
  Restart(std::filesystem::path folder, Communicator ranks)
      : folder_(std::move(folder)), ranks_(std::move(ranks)) {}

  /// The last good checkpoint, or none if the folder has none. Throws InputError if all are
  /// damaged, or one is too new.
  std::optional<Checkpoint> find();

  /// Keeps the checkpoint before it too, in case this one is damaged later.
  void save(Simulation& simulation);

  /// Once the run has finished.
  void drop_spare() const;

 private:
  std::optional<Checkpoint> search();

  std::filesystem::path folder_;
  Communicator ranks_;
  bool latest_is_good_ = false;
};

/// The problem that goes on from a checkpoint. Throws InputError if `problem` is another flow.
Problem resumed_problem(const Problem& problem, const Checkpoint& checkpoint);

}  // namespace velia

// The commands of the program, with their options. Each returns the exit status.
#pragma once

#include "cases/job/job.h"
#include "study/ledger.h"

namespace velia {

namespace exit_status {
inline constexpr int kFinished = 0;
inline constexpr int kFailed = 1;
inline constexpr int kBadInput = 2;
inline constexpr int kInterrupted = 3;
}  // namespace exit_status

/// A case or study file, and the keys that the command line overrides.
struct CaseOptions {
  std::string path;
  std::vector<std::string> overrides;

  [[nodiscard]] Node read() const;
  /// Where the output goes, unless another folder is named.
  [[nodiscard]] std::string usual_folder() const;
};

struct DeviceOptions {
  std::string request = "auto";
  int threads = 0;
};

struct RunOptions {
  CaseOptions input;
  DeviceOptions device;
  JobOptions job;
  std::string max_wall;
};

struct StudyOptions {
  CaseOptions input;
  DeviceOptions device;
  LedgerOptions ledger;
  std::string shard;
  std::string max_wall;
  int jobs = 0;
};

struct ModelOptions {
  std::string name;
  std::vector<std::string> assignments;
  std::string profile_path;
};

struct BenchOptions {
  DeviceOptions device;
  std::string json_path;
  double seconds = 3;
  double most_cells = 5e6;
};

struct SchemaOptions {
  std::string reference_path;
};

struct DevicesOptions {
  bool self_test = false;
};

/// Runs a command on all ranks, and returns its exit status. Only the first tells of an error, and
/// it does so before any leaves.
int with_one_voice(const Communicator& ranks, const std::function<int()>& command);

int run_command(RunOptions options);
int check_command(const CaseOptions& options);
int schema_command(const SchemaOptions& options);
int study_command(StudyOptions options);
int model_command(const ModelOptions& options);
int devices_command(const DevicesOptions& options);
int bench_command(const BenchOptions& options);
void bench_scaling(const BenchOptions& options, const Communicator& ranks);

}  // namespace velia

// The record of a study's runs. Each process adds a line to its own file as a run ends, so a kill
// loses none that had finished.
#pragma once

#include <filesystem>
#include <map>

#include "models/results.h"

namespace velia {

struct RunRecord {
  std::string name;                ///< A digest of all its inputs.
  std::string status = "pending";  ///< Or that of a run's summary.
  std::string message;             ///< The error or the diagnosis.
  Results results;                 ///< Their values and warnings.

  [[nodiscard]] bool has_finished() const { return status != "pending" && status != "failed"; }
};

using RunRecords = std::map<std::string, RunRecord>;

std::string to_line(const RunRecord& record);
/// Nothing for a line that was cut short.
std::optional<RunRecord> from_line(const std::string& line);

class Journal {
 public:
  explicit Journal(std::filesystem::path path);

  /// Throws RunError if it cannot be written.
  void add(const RunRecord& record);

 private:
  void append(const std::string& line);

  std::filesystem::path path_;
};

std::vector<std::filesystem::path> journals_in(const std::filesystem::path& folder);
/// By name. A run that has finished outranks its failures.
RunRecords read_journals(const std::filesystem::path& folder);

}  // namespace velia

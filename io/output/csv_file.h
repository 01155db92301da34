// Tables of numbers as CSV, with 17 digits.
#pragma once

#include <filesystem>
#include <fstream>
#include <span>
#include <string>
#include <vector>

#include "models/results.h"

namespace velia {

/// A file that grows by a row at a time.
class CsvFile {
 public:
  /// Goes on after the first `kept_bytes` of the file if that is not 0, and otherwise starts it.
  CsvFile(std::filesystem::path path, const std::vector<std::string>& columns,
          std::uintmax_t kept_bytes = 0);

  void add(std::span<const double> row);

  /// Returns the length of the file. Throws RunError if it could not be written.
  std::uintmax_t flush();

 private:
  std::filesystem::path path_;
  std::ofstream file_;
  std::uintmax_t bytes_;
};

void write_csv(const std::filesystem::path& path, const Table& table);

/// Keeps about `most_rows` rows of a file that CsvFile wrote, evenly spread, with the last.
Table read_csv(const std::filesystem::path& path, std::size_t most_rows);

/// Quoted if need be, and never taken for a formula by a spreadsheet.
std::string csv_text(const std::string& text);

}  // namespace velia

#include "io/output/csv_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <sstream>

#include "io/text_file.h"

namespace velia {
namespace {

std::string header_line(std::vector<std::string> columns) {
  for (std::string& column : columns) column = csv_text(column);
  return fmt::format("{}\n", fmt::join(columns, ","));
}

std::string number_line(std::span<const double> row) {
  return fmt::format("{:.17g}\n", fmt::join(row, ","));
}

std::vector<std::string> fields_of(const std::string& line) {
  std::vector<std::string> fields;
  std::istringstream stream(line);
  for (std::string field; std::getline(stream, field, ',');) fields.push_back(field);
  return fields;
}

}  // namespace

std::string csv_text(const std::string& text) {
  const bool looks_like_formula = text.find_first_of("=+-@\t\r") == 0;
  if (!looks_like_formula && text.find_first_of(",\"\n\r") == std::string::npos) return text;
  std::string result = looks_like_formula ? "\"'" : "\"";
  for (const char letter : text) result.append(letter == '"' ? 2 : 1, letter);
  return result + '"';
}

CsvFile::CsvFile(std::filesystem::path path, const std::vector<std::string>& columns,
                 std::uintmax_t kept_bytes)
    : path_(std::move(path)), bytes_(kept_bytes) {
  std::error_code error;
  std::filesystem::create_directories(path_.parent_path(), error);
  const std::uintmax_t size = std::filesystem::file_size(path_, error);
  if (error || size < kept_bytes) bytes_ = 0;
  if (bytes_ > 0) std::filesystem::resize_file(path_, bytes_, error);
  file_.open(path_, bytes_ > 0 ? std::ios::app : std::ios::trunc);
  if (!file_) fail_to_write(path_);
  if (bytes_ > 0) return;
  file_ << header_line(columns);
  bytes_ = header_line(columns).size();
}

void CsvFile::add(std::span<const double> row) {
  const std::string line = number_line(row);
  if (!(file_ << line)) fail_to_write(path_);
  bytes_ += line.size();
}

std::uintmax_t CsvFile::flush() {
  if (!file_.flush()) fail_to_write(path_);
  return bytes_;
}

void write_csv(const std::filesystem::path& path, const Table& table) {
  std::string text = header_line(table.columns);
  for (const std::vector<double>& row : table.rows) text += number_line(row);
  write_text(path, text);
}

Table read_csv(const std::filesystem::path& path, std::size_t most_rows) {
  std::ifstream file(path);
  std::string line;
  std::getline(file, line);
  Table table{fields_of(line), {}};
  const auto keep = [&](const std::string& text) {
    std::vector<double> row;
    for (const std::string& field : fields_of(text))
      row.push_back(std::strtod(field.c_str(), nullptr));
    if (row.size() == table.columns.size()) table.rows.push_back(row);
  };
  std::error_code ignored;
  const std::uintmax_t spacing = std::filesystem::file_size(path, ignored) / most_rows;
  std::uintmax_t skipped = spacing;
  std::string last_skipped;
  while (std::getline(file, line)) {
    skipped += line.size() + 1;
    last_skipped = skipped > spacing ? "" : line;
    if (!last_skipped.empty()) continue;
    keep(line);
    skipped = 0;
  }
  keep(last_skipped);
  return table;
}

}  // namespace velia

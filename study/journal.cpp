#include "study/journal.h"

#include <fstream>

#include "io/json.h"
#include "io/text_file.h"

namespace velia {

std::string to_line(const RunRecord& record) {
  Json json{{"name", record.name},
            {"status", record.status},
            {"message", record.message},
            {"warnings", record.results.warnings},
            {"results", Json::object()}};
  for (const Result& result : record.results.values) {
    if (std::isfinite(result.value)) json["results"][result.name] = result.value;
    if (result.error && std::isfinite(*result.error)) json["errors"][result.name] = *result.error;
  }
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::optional<RunRecord> from_line(const std::string& line) {
  try {
    const Json json = Json::parse(line);
    RunRecord record{json.at("name"), json.at("status"), json.at("message"), {}};
    json.at("warnings").get_to(record.results.warnings);
    const Json errors = json.value("errors", Json::object());
    for (const auto& entry : json.at("results").items()) {
      Result result{entry.key(), entry.value().get<double>()};
      if (errors.contains(result.name)) result.error = errors.at(result.name).get<double>();
      record.results.values.push_back(result);
    }
    return record;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

Journal::Journal(std::filesystem::path path) : path_(std::move(path)) {
  append("");  // Ends a line that a kill may have cut.
}

void Journal::add(const RunRecord& record) {
  append(to_line(record));
}

/// On NFS, other machines see a line only once the file has been closed.
void Journal::append(const std::string& line) {
  std::ofstream file(path_, std::ios::app);
  file << line + "\n";
  file.close();
  if (!file) fail_to_write(path_);
}

std::vector<std::filesystem::path> journals_in(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> paths;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
    const std::string name = entry.path().filename().string();
    if (name.starts_with("journal") && name.ends_with(".jsonl")) paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  return paths;
}

RunRecords read_journals(const std::filesystem::path& folder) {
  RunRecords records;
  for (const std::filesystem::path& path : journals_in(folder)) {
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);) {
      const std::optional<RunRecord> record = from_line(line);
      if (record && !records[record->name].has_finished()) records[record->name] = *record;
    }
  }
  return records;
}

}  // namespace velia

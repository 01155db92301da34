#include "io/output/output_folder.h"

#include <fmt/format.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <regex>

#include "gpu/errors.h"

namespace velia {
namespace {

namespace fs = std::filesystem;

constexpr const char* kSubfolders[] = {"fields", "interface", "probes", "pictures"};

/// A probe's name is the user's choice, so its file is known by its columns.
bool is_probe_file(const fs::path& path) {
  std::ifstream file(path);
  std::string header;
  return std::getline(file, header) && header.starts_with("time,point,x,y");
}

/// "case.toml" is a name that a user might choose too.
bool is_printed_case(const fs::path& path) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line) && line.starts_with('#');) {
    if (line.starts_with("# Size: about")) return true;
  }
  return false;
}

bool is_own(const fs::path& folder, const fs::path& file) {
  static const std::regex kNames(
      R"((summary\.json|(series|bubbles|wall|interface)\.csv|(fields|interface)\.pvd|case\.toml|report\.html|solids\.vtp|)"
      R"(checkpoint(\.previous)?\.h5|fields/\d{6,}(_\d+)?\.vtu|interface/\d{6,}(_\d+)?\.vtp|pictures/\d{6,}\.png)((\.[0-9a-f]+)?\.partial)?)");
  const std::string name = file.lexically_relative(folder).generic_string();
  if (name == "case.toml") return is_printed_case(file);
  return std::regex_match(name, kNames) ||
         (name.starts_with("probes/") && name.ends_with(".csv") && is_probe_file(file));
}

fs::path made_ready(fs::path path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error)
    throw InputError(fmt::format("cannot make the folder {}: {}", path.string(), error.message()));
  if (access(path.c_str(), W_OK | X_OK) != 0) {
    throw InputError(
        fmt::format("cannot write to the folder {}: {}", path.string(), std::strerror(errno)));
  }
  if (fs::exists(path / "case.toml", error) && !is_printed_case(path / "case.toml")) {
    throw InputError(fmt::format("the output would replace {}: choose another folder with -o",
                                 (path / "case.toml").string()));
  }
  return path;
}

}  // namespace

OutputFolder::OutputFolder(fs::path path, const std::string& part)
    : path_(made_ready(std::move(path))), claim_(path_, part) {}

std::vector<fs::path> own_files_in(const fs::path& top) {
  std::vector<fs::path> files;
  const auto search = [&](const fs::path& folder) {
    std::error_code absent;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
      if (!entry.is_directory(absent) && is_own(top, entry.path())) files.push_back(entry.path());
    }
  };
  search(top);
  for (const char* name : kSubfolders) search(top / name);
  return files;
}

void OutputFolder::remove_own_files() const {
  std::error_code error;
  for (const fs::path& file : own_files_in(path_)) {
    if (!fs::remove(file, error))
      throw InputError(fmt::format("cannot remove {}: {}", file.string(), error.message()));
  }
  for (const char* name : kSubfolders) rmdir((path_ / name).c_str());  // Only if it is empty.
}

}  // namespace velia

// The folder that a run writes to.
#pragma once

#include <filesystem>
#include <vector>

#include "io/output/file_lock.h"

namespace velia {

/// Holds the folder for as long as it lives, so that no other run can write there.
class OutputFolder {
 public:
  /// Makes the folder if need be. Throws InputError if it is in use or cannot be written to.
  explicit OutputFolder(std::filesystem::path path, FileLock::Kind kind = FileLock::Kind::alone);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

  void remove_own_files() const;

 private:
  std::filesystem::path path_;
  FileLock lock_;
};

/// The files in a folder whose names a run would give them.
std::vector<std::filesystem::path> own_files_in(const std::filesystem::path& top);

}  // namespace velia

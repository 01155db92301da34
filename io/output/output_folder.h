// The folder that a run writes to.
#pragma once

#include <filesystem>
#include <vector>

#include "io/output/folder_claim.h"

namespace velia {

/// Holds the folder for as long as it lives, so that no other run can write there.
class OutputFolder {
 public:
  /// Makes the folder if need be. Throws InputError if it is in use or cannot be written to.
  /// The shards of a study each hold a `part` of theirs.
  explicit OutputFolder(std::filesystem::path path, const std::string& part = "");

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

  void remove_own_files() const;

 private:
  std::filesystem::path path_;
  FolderClaim claim_;
};

/// The files in a folder whose names a run would give them.
std::vector<std::filesystem::path> own_files_in(const std::filesystem::path& top);

}  // namespace velia

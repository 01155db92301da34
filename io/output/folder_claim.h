// Keeps other runs out of a folder, also where the file system has no locks, or only local ones.
#pragma once

#include <filesystem>
#include <string>
#include <thread>

namespace velia {

/// A claim is an empty, hidden file that its owner touches every two seconds. One that stands still
/// was left by a run that has been killed. Where locks work, they give the answer sooner.
class FolderClaim {
 public:
  /// Claims for different parts may stand together, but none with that of an empty `part`, which is
  /// for the whole. Throws InputError if the folder is in use.
  FolderClaim(const std::filesystem::path& folder, const std::string& part);
  ~FolderClaim();
  FolderClaim(const FolderClaim&) = delete;
  FolderClaim& operator=(const FolderClaim&) = delete;

 private:
  [[nodiscard]] bool lock(const std::filesystem::path& folder, bool is_shared);
  [[nodiscard]] bool stake(const std::filesystem::path& folder, const std::string& part);
  void release();

  int handle_ = -1;
  std::filesystem::path file_;
  std::jthread heart_;
};

}  // namespace velia

// A lock that the system drops when the process ends, however it ends.
#pragma once

#include <filesystem>

namespace velia {

class FileLock {
 public:
  enum class Kind {
    alone,    ///< Throws InputError if another process holds the file or folder.
    shared,   ///< Likewise, unless that one shares it too.
    in_turn,  ///< Waits until it is free.
  };

  FileLock(const std::filesystem::path& path, Kind kind);
  ~FileLock();
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

 private:
  int handle_;
};

}  // namespace velia

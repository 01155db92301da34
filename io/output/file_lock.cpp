#include "io/output/file_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "gpu/errors.h"

namespace velia {

// A file system that has no locks is no reason to refuse a run.
FileLock::FileLock(const std::filesystem::path& path, Kind kind)
    : handle_(open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  const int operation =
      (kind == Kind::shared ? LOCK_SH : LOCK_EX) | (kind == Kind::in_turn ? 0 : LOCK_NB);
  if (handle_ < 0 || flock(handle_, operation) == 0 || errno != EWOULDBLOCK) return;
  close(handle_);
  throw InputError(path.string() + " is in use by another run");
}

FileLock::~FileLock() {
  if (handle_ >= 0) close(handle_);
}

}  // namespace velia

// Preloaded, this makes every lock fail with the error number in FLOCK_ERRNO, as on many a cluster.
// With 0 every lock is granted, as where locks are local to each machine.
#include <cerrno>
#include <cstdlib>

extern "C" __attribute__((visibility("default"))) int flock(int /*file*/, int /*operation*/) {
  const char* number = std::getenv("FLOCK_ERRNO");
  errno = number == nullptr ? 0 : std::atoi(number);
  return errno == 0 ? 0 : -1;
}

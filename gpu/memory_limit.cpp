#include "gpu/memory_limit.h"

#include <algorithm>
#include <fstream>

namespace velia {

std::optional<std::size_t> memory_limit(const std::filesystem::path& root) {
  std::optional<std::size_t> least;
  // Slurm sets the limit on the job, and puts its tasks in groups below that. In a container the
  // group's own folder may be mounted as the top.
  const auto search = [&](std::filesystem::path folder, const std::filesystem::path& group,
                          const char* file) {
    for (const std::filesystem::path& step : "." / group.relative_path()) {
      folder /= step;
      if (std::size_t limit = 0; std::ifstream(folder / file) >> limit)
        least = std::min(least.value_or(limit), limit);
    }
  };
  // Each line is NUMBER:CONTROLLERS:GROUP, and the second version names no controllers.
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string number, controllers, group; std::getline(groups, number, ':') &&
                                               std::getline(groups, controllers, ':') &&
                                               std::getline(groups, group);) {
    if (controllers.empty()) search(root / "sys/fs/cgroup", group, "memory.max");
    if (("," + controllers + ",").find(",memory,") != std::string::npos)
      search(root / "sys/fs/cgroup/memory", group, "memory.limit_in_bytes");
  }
  return least;
}

}  // namespace velia

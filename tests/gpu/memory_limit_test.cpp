#include "gpu/memory_limit.h"

#include "tests/support/program.h"

namespace velia {
namespace {

class MemoryLimit : public ProgramTest {
 protected:
  void put(const std::string& name, const std::string& text) const {
    fs::create_directories(at(name).parent_path());
    write(name, text);
  }
};

TEST_F(MemoryLimit, IsThatOfTheJobAboveTheTask) {
  EXPECT_EQ(memory_limit(at("")), std::nullopt);
  put("proc/self/cgroup", "0::/slurm/job_7/step_0/task_0\n");
  put("sys/fs/cgroup/slurm/memory.max", "9000\n");
  put("sys/fs/cgroup/slurm/job_7/memory.max", "4000\n");
  put("sys/fs/cgroup/slurm/job_8/memory.max", "10\n");
  put("sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max", "max\n");
  EXPECT_EQ(memory_limit(at("")), 4000U);
}

TEST_F(MemoryLimit, IsFoundInTheFirstVersionAndInAContainer) {
  put("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7\n0::/\n");
  put("sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "3000\n");
  EXPECT_EQ(memory_limit(at("")), 3000U);
  put("sys/fs/cgroup/memory.max", "2000\n");
  EXPECT_EQ(memory_limit(at("")), 2000U);
}

}  // namespace
}  // namespace velia

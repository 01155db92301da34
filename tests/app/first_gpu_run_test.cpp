// scripts/first-gpu-run, on a machine that shows no GPU.
#include "tests/support/program.h"

namespace velia {
namespace {

class FirstGpuRun : public ProgramTest {
 protected:
  FirstGpuRun() { program_ = VELIA_SOURCE "/scripts/first-gpu-run"; }
};

TEST_F(FirstGpuRun, FailsAndSaysWhyInItsFile) {
  const Ending ending = velia("", "export CUDA_VISIBLE_DEVICES= VELIA='" VELIA_PROGRAM "'");
  EXPECT_EQ(ending.status, 1);
  EXPECT_TRUE(mentions(read("first-gpu-run.txt"),
                       {"passed   This machine", "FAILED   The self-test", "cannot run on cuda"}));
}

TEST_F(FirstGpuRun, AsksForABuild) {
  const Ending ending = velia("", "export VELIA=absent");
  EXPECT_EQ(ending.status, 2);
  EXPECT_TRUE(mentions(ending.errors, {"run `make` first"}));
}

}  // namespace
}  // namespace velia

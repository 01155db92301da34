#include "tests/support/ranks.h"

#include "cases/self_test.h"

namespace velia {
namespace {

class GpuRanks : public RanksTest {};

TEST_F(GpuRanks, TwoMatchOneOnTheCpuOnEverySelfTest) {
  if (survey_gpus().gpus.empty()) GTEST_SKIP() << survey_gpus().obstacle;
  for (const SelfTest& test : self_tests()) {
    SCOPED_TRACE(test.name);
    write("case.toml", test.text);
    run_on(1, "--force -o cpu");
    run_on(2, "--force -o gpu", 0, "cuda");
    EXPECT_TRUE(mentions(summary("gpu")["device"], {"cuda"}));
    EXPECT_EQ(summary("gpu")["ranks"], 2);
    expect_alike("cpu", "gpu", kSelfTestTolerance);
  }
}

}  // namespace
}  // namespace velia

#include "cases/self_test.h"
#include "tests/support/cases.h"
#include "tests/support/kernel_test.h"

namespace velia::VELIA_BACKEND {
namespace {

class Gpu : public KernelTest {};

TEST_F(Gpu, MatchesTheCpuOnEverySelfTest) {
  for (const SelfTest& test : self_tests()) {
    EXPECT_LT(noted(test.name, difference_between(test, queue().device(), cpu_device())),
              kSelfTestTolerance);
  }
}

}  // namespace
}  // namespace velia::VELIA_BACKEND

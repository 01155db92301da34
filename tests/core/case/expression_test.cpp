#include "core/case/expression/compiler.h"
#include "tests/support/cases.h"

namespace velia {
namespace {

double value_of(const Formula& text, Scope scope = Scope::position) {
  const Variables variables{Case{}};
  return compile(text, variables, scope).evaluate(variables.globals(), {2, 3});
}

TEST(Expression, FollowsTheUsualPrecedence) {
  EXPECT_EQ(value_of("1 + x * y^2"), 19);
  EXPECT_EQ(value_of("-x^2"), -4);
  EXPECT_EQ(value_of("2^-1 + (x - y) / 4"), 0.25);
  EXPECT_EQ(value_of("x > y ? 1 : y > 2 && x != 0 ? 5 : 7"), 5);
}

TEST(Expression, HasItsFunctions) {
  EXPECT_EQ(value_of("max(1, x, y) + min(x, 7) + mod(-1, y)"), 7);
  EXPECT_NEAR(value_of("sin(pi / x) + log(exp(y)) + atan2(0, -1)"), 4 + M_PI, 1e-14);
}

TEST(Expression, NamesWhatIsWrong) {
  EXPECT_TRUE(mentions(refusal_of([] { value_of("2 * q"); }), {"'q'"}));
  EXPECT_TRUE(mentions(refusal_of([] { value_of("0,5 - x"); }), {"point"}));
  EXPECT_TRUE(mentions(refusal_of([] { value_of("x = 1"); }), {"=="}));
  EXPECT_TRUE(mentions(refusal_of([] { value_of("x", Scope::global); }), {"cannot depend on 'x'"}));
}

}  // namespace
}  // namespace velia

#include "core/case/expression/compiler.h"
#include "core/case/expression/spelling.h"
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

TEST(Expression, ReadsAChainOfComparisonsAsMeant) {
  for (const char* holds : {"1 < x < 3", "4 >= y > x > 1", "max(0, 1 < x <= 2)", "x == 2 == y - 1",
                            "0 < (1 < x < y) < 2", "1 < x < 3 ? 1 : 0", "0 || -1<-x+2<1"})
    EXPECT_EQ(value_of(holds), 1) << holds;
  for (const char* fails : {"2.5 < x < 3", "0 < y < 2", "0 < x < 1 ? 1 : 0", "x == y == 0"})
    EXPECT_EQ(value_of(fails), 0) << fails;
  EXPECT_EQ(value_of("(2.5 < x) < 3"), 1);
  EXPECT_EQ(value_of("x < 1 == 0"), 1);
  EXPECT_TRUE(mentions(refusal_of([] { value_of("x != y != 1"); }), {"several things"}));
}

TEST(Expression, ReadsPythonsSpelling) {
  EXPECT_EQ(value_of("-x**2 + 2**-1 + x**y**2"), -4 + 0.5 + 512);
  EXPECT_EQ(value_of("sqrt (2 * x) + np.abs(-y) + max  (1, .5)"), 6);
  EXPECT_EQ(value_of("x > y or x > 1 and y < math.pi"), 1);
}

TEST(Expression, OfAShapePassesThroughZeroWhereItsConditionChanges) {
  const auto level = [](const char* text) {
    return value_of(as_level_set(text, Variables(Case{})));
  };
  EXPECT_EQ(level("1.5 < x < 2.25"), 0.25);
  EXPECT_EQ(level("(x > 5 && y > 0) || y >= 4"), -1);
  EXPECT_GT(level("x <= 2"), 0);
  EXPECT_LT(level("sqrt(x - 3) > 0"), 0);
  EXPECT_EQ(level("x < 3 ? 7 : 8"), 7);
  EXPECT_EQ(level("5 * (x < 2.5)"), 5);
}

TEST(Expression, NamesWhatIsWrong) {
  for (const auto& [text, hint] : {std::pair{"2x", "a product takes *"},
                                   {"(x > 0) & (y > 0)", "&&"},
                                   {"x % 2", "mod(a, b)"},
                                   {"sin x", "brackets"},
                                   {"Sqrt(x)", "did you mean 'sqrt'"},
                                   {"x \u2212 1", "U+2212"}})
    EXPECT_TRUE(mentions(refusal_of([typed = text] { value_of(typed); }), {hint}));
  EXPECT_TRUE(mentions(refusal_of([] { value_of("2 * q"); }), {"'q'"}));
  EXPECT_TRUE(mentions(refusal_of([] { value_of("0,5 - x"); }), {"point"}));
  EXPECT_TRUE(mentions(refusal_of([] { value_of("x = 1"); }), {"=="}));
  EXPECT_TRUE(mentions(refusal_of([] { value_of("x", Scope::global); }), {"cannot depend on 'x'"}));
}

}  // namespace
}  // namespace velia

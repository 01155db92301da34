#include "amr/layout.h"

#include "tests/support/cases.h"

namespace velia {
namespace {

Layout box(double length, double height, double finest) {
  Layout layout;
  layout.size = {length, height, 0};
  return with_finest_cell(layout, finest);
}

TEST(Layout, CoversAnyBoxWithCellsNearTheSizeAsked) {
  for (const auto& [length, height] :
       {std::pair{35.0, 0.5}, {48.5, 10.0}, {1.0, 1.0}, {0.7, 3.1}}) {
    const double finest = height / 200;
    const Layout layout = box(length, height, finest);
    EXPECT_LE(layout.largest_spacing(layout.finest_level), finest * (1 + 1e-9));
    EXPECT_GT(layout.finest_spacing(), finest / 1.3);
  }
}

TEST(Layout, KeepsACellSizeThatFits) {
  const Layout layout = box(2, 0.5, 1.0 / 128);
  EXPECT_EQ(layout.spacing(layout.finest_level, 0), 1.0 / 128);
  EXPECT_EQ(layout.roots[0], 4);
  EXPECT_EQ(layout.roots[1], 1);
}

TEST(Layout, RefusesTooManyLevels) {
  EXPECT_TRUE(mentions(refusal_of([] { box(1, 1, 1e-9); }), {"limit"}));
}

}  // namespace
}  // namespace velia

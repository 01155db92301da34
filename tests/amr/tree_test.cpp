// Seeded property tests: what must hold after any sequence of refinement and coarsening.
#include <random>

#include "amr/halo.h"
#include "amr/transfer.h"
#include "tests/support/host_tree.h"
#include "tests/support/kernel_test.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
Index<Dim> wrapped(Index<Dim> position, const Layout& layout, int level) {
  for (int axis = 0; axis < Dim; ++axis) {
    const int count = layout.roots[axis] << level;
    if (layout.periodic[axis]) position[axis] = (position[axis] + count) % count;
  }
  return position;
}

template <int Dim>
bool same(const Index<Dim>& a, const Index<Dim>& b) {
  return dot(a - b, a - b) == 0;
}

template <int Dim>
bool has_sound_link(const HostTree<Dim>& host, int number, const Index<Dim>& direction) {
  const Tile<Dim>& tile = host.tiles[number];
  const int across = host.neighbour(number, direction);
  const Tile<Dim>& other = host.tiles[across];
  // A halo's parent is a leaf, so the mesh there is just one level coarser.
  const bool balanced =
      other.kind != TileKind::halo ||
      (tile.kind == TileKind::leaf && host.tiles[other.parent].kind == TileKind::leaf);
  return other.kind != TileKind::none && other.level == tile.level && balanced &&
         same(other.position, wrapped(tile.position + direction, host.layout, tile.level)) &&
         host.neighbour(across, -1 * direction) == number;
}

template <int Dim>
void expect_sound(const HostTree<Dim>& host) {
  for (int number = 0; host.tiles[number].is_real(); ++number) {
    const Tile<Dim>& tile = host.tiles[number];
    for (int link = 0; link < kLinks<Dim>; ++link)
      ASSERT_TRUE(has_sound_link(host, number, link_direction<Dim>(link))) << number;
    for (int child = 0; child < kChildren<Dim> && tile.kind == TileKind::parent; ++child) {
      const Tile<Dim>& below = host.tiles[tile.first_child + child];
      ASSERT_TRUE(below.parent == number &&
                  same(below.position, 2 * tile.position + unravel<Dim>(child, 2)))
          << number;
    }
  }
}

/// Face means of a flow with no divergence: differences of a stream function in the x-y plane.
template <int Dim>
void set_solenoidal(const HostTree<Dim>& host, FaceField<double, Dim>& velocity) {
  velocity.resize(host.size());
  for (int axis = 0; axis < 2; ++axis) {
    velocity.upload(host.tabulate([&](const HostCell<Dim>& cell) {
      const auto stream = [&](double side) {
        const Point<Dim> corner =
            shifted(cell.face(axis, false), 1 - axis, side * cell.spacing[1 - axis]);
        const double depth = Dim == 3 ? cell.spacing[Dim - 1] * (1 + cell.centre[Dim - 1]) : 1.0;
        return depth * std::sin(2 * std::numbers::pi * corner[0] / host.layout.size[0]) *
               square(std::sin(3 * corner[1]));
      };
      const double area = cell.area(axis, false);
      return area == 0 ? 0.0 : (axis == 0 ? 1 : -1) * (stream(0.5) - stream(-0.5)) / area;
    }),
                    0, axis);
  }
}

template <int Dim>
void adapt_at_random(Queue& queue, const Layout& layout, unsigned seed, int rounds) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(0, 1);
  Tree<Dim> tree(queue, layout);
  const HostTree<Dim> roots(tree);
  CellField<double> gas(queue);
  gas.resize(tree.size());
  gas.upload(roots.tabulate([&](const HostCell<Dim>&) { return uniform(random); }));
  const double volume = roots.integral(gas);
  FaceField<double, Dim> velocity(queue);
  set_solenoidal(roots, velocity);
  int deepest = 0;
  for (int round = 0; round < rounds; ++round) {
    Refinement<Dim> refinement(tree, 0);
    const double chance = round % 4 == 3 ? 0.03 : 0.3;
    mark_from_host<Dim>(tree, refinement,
                        [&](const Tile<Dim>&) { return uniform(random) < chance || round == 0; });
    std::optional<Tree<Dim>> next = refinement.build();
    if (!next) continue;
    restrict_cells(tree, gas.view());
    restrict_faces(tree, velocity.view());
    interpolate_halo_faces(tree, velocity.view());
    transfer_cells(tree, *next, Prolongation::constant, gas);
    transfer_faces(tree, *next, velocity);
    tree = std::move(*next);
    restrict_faces(tree, velocity.view());
    deepest = greater(deepest, tree.depth());

    const HostTree<Dim> host(tree);
    expect_sound(host);
    EXPECT_NEAR(host.integral(gas), volume, 1e-12 * volume);
    EXPECT_LT(host.largest_leak(velocity), 1e-11) << "seed " << seed << ", round " << round;
  }
  EXPECT_EQ(deepest, layout.finest_level);
}

class RandomAdaptation : public KernelTest {
 protected:
  static constexpr unsigned kSeeds = kSmall ? 1 : 6;
  static constexpr int kRounds = kSmall ? 5 : 12;
};

TEST_F(RandomAdaptation, KeepsAQuadtreeSound) {
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    const Layout layout{
        2,         false,         {0, -0.3, 0}, {2, 1.1, 0}, {seed % 2 == 0, false, false},
        {3, 2, 1}, kSmall ? 2 : 4};
    adapt_at_random<2>(queue(), layout, seed, kRounds);
  }
}

TEST_F(RandomAdaptation, KeepsAnAxisymmetricTreeSound) {
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    adapt_at_random<2>(
        queue(),
        {2, true, {}, {3, 0.5, 0}, {seed % 2 == 1, false, false}, {5, 1, 1}, kSmall ? 2 : 4}, seed,
        kRounds);
  }
}

TEST_F(RandomAdaptation, KeepsAnOctreeSound) {
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    adapt_at_random<3>(
        queue(),
        {3, false, {}, {2, 1, 1}, {seed % 2 == 1, false, false}, {2, 1, 1}, kSmall ? 2 : 3}, seed,
        kRounds);
  }
}

}  // namespace
}  // namespace velia::VELIA_BACKEND

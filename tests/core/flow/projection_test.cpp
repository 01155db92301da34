#include <fmt/format.h>

#include "core/flow/flow.h"
#include "core/run/solver.h"
#include "tests/support/cases.h"
#include "tests/support/host_tree.h"
#include "tests/support/kernel_test.h"

namespace velia::VELIA_BACKEND {
namespace {

/// A flow at the start of a case, with a way to set its velocity.
template <int Dim>
struct Rig {
  Rig(Queue& queue, const std::string& text, const Overrides& overrides)
      : setup(problem_of(text, overrides).setup),
        variables(setup),
        library(queue, variables),
        flow(queue, setup, layout_of(setup), library) {
    initialise(flow);
  }

  void set_velocity(const HostTree<Dim>& host,
                    const std::function<double(const Point<Dim>&, int)>& value) {
    for (int axis = 0; axis < Dim; ++axis) {
      flow.velocity.upload(host.tabulate([&](const HostCell<Dim>& cell) {
        return value(cell.face(axis, false), axis);
      }),
                           0, axis);
    }
    flow.boundaries.reconcile(flow.tree, flow.velocity.view());
  }

  Convergence solve() { return project(flow, {1, Mixture(setup.fluids), 0}, own_pass(flow)); }

  Case setup;
  Variables variables;
  ExpressionLibrary library;
  Flow<Dim> flow;
};

constexpr const char* kSlipBox = R"(
geometry = "planar"
domain.size = [1, 1]
fluids = { liquid.density = 1, gas.density = 0.001 }
boundary = { x_min = "slip", x_max = "slip", y_min = "slip", y_max = "slip" }
mesh.finest = 0.1
time.end = 1
solver.tolerance = 1e-11
)";

const Overrides kCube{"geometry=3d", "domain.size=[1, 1, 1]", "boundary.z_min=slip",
                      "boundary.z_max=slip"};

/// Projecting the gradient of cos(pi x) cos(2 pi y) [cos(pi z)] must give that function back.
template <int Dim>
double poisson_error(Queue& queue, int cells, Overrides overrides) {
  constexpr double kPi = std::numbers::pi;
  const Point<3> waves{kPi, 2 * kPi, kPi};
  overrides.push_back(fmt::format("mesh.finest={}", 1.0 / cells));
  overrides.push_back(
      fmt::format("mesh.cell_size=(x < 0.5 && y < 0.5 && z < 0.5 ? 1 : 2) / {}", cells));
  Rig<Dim> rig(queue, kSlipBox, overrides);
  const HostTree<Dim> host(rig.flow.tree);
  EXPECT_GT(rig.flow.tree.seams().count, 0);
  const auto exact = [&](const Point<Dim>& point, int derivative) {
    double product = 1;
    for (int axis = 0; axis < Dim; ++axis) {
      product *= axis == derivative ? -waves[axis] * std::sin(waves[axis] * point[axis])
                                    : std::cos(waves[axis] * point[axis]);
    }
    return product;
  };
  rig.set_velocity(host, exact);
  rig.solve();
  const std::vector<double> pressure = rig.flow.pressure.download(0, host.size());
  double least = kUnlimited;
  double most = -kUnlimited;
  for (const HostCell<Dim>& cell : host.leaves) {
    least = lesser(least, pressure[cell.address] - exact(cell.centre, -1));
    most = greater(most, pressure[cell.address] - exact(cell.centre, -1));
  }
  return (most - least) / 2;
}

template <int Dim>
int iterations_for_eight_digits(Queue& queue, int cells, Overrides overrides) {
  overrides.push_back(fmt::format("mesh.finest={}", 1.0 / cells));
  overrides.push_back(fmt::format("initial.gas=0.12^2 - (x - 0.43)^2 - (y - 0.21)^2 - (z - {})^2",
                                  Dim == 3 ? 0.56 : 0));
  Rig<Dim> rig(queue, kSlipBox, overrides);
  const HostTree<Dim> host(rig.flow.tree);
  rig.set_velocity(host, [](const Point<Dim>& point, int axis) {
    return std::sin(7 * point[0] + axis) * std::sin(std::numbers::pi * point[axis]) +
           0.01 * std::sin(1e3 * point[1]);
  });
  const double before = host.largest_leak(rig.flow.velocity);
  rig.setup.solver.tolerance = 1e-8 * before;
  const int iterations = rig.solve().iterations;
  EXPECT_LT(host.largest_leak(rig.flow.velocity), 1e-8 * before);
  return static_cast<int>(noted(fmt::format("iterations at 1/{}", cells), iterations));
}

class PressureSolve : public KernelTest {};

TEST_F(PressureSolve, IsSecondOrderAcrossLevelsInAPlane) {
  EXPECT_GT(noted("order",
                  std::log2(poisson_error<2>(queue(), 32, {}) / poisson_error<2>(queue(), 64, {}))),
            1.8);
}

TEST_F(PressureSolve, IsSecondOrderAcrossLevelsAboutAnAxis) {
  const Overrides axis{"geometry=axisymmetric", "boundary.y_min=axis"};
  EXPECT_GT(noted("order", std::log2(poisson_error<2>(queue(), 32, axis) /
                                     poisson_error<2>(queue(), 64, axis))),
            1.8);
}

TEST_F(PressureSolve, IsSecondOrderAcrossLevelsInThreeDimensions) {
  const int cells = kSmall ? 16 : 32;
  EXPECT_GT(noted("order", std::log2(poisson_error<3>(queue(), cells, kCube) /
                                     poisson_error<3>(queue(), 2 * cells, kCube))),
            1.8);
}

TEST_F(PressureSolve, GainsEightDigitsInTwentyIterationsAtAnyDepthIn2D) {
  for (int cells = 64; cells <= (kSmall ? 64 : 16384); cells *= 4) {
    EXPECT_LE(iterations_for_eight_digits<2>(queue(), cells, {}), 20);
    EXPECT_LE(iterations_for_eight_digits<2>(
                  queue(), cells,
                  {"geometry=axisymmetric", "boundary.y_min=axis", "boundary.x_min=outflow"}),
              20);
  }
}

TEST_F(PressureSolve, GainsEightDigitsInTwentyIterationsAtAnyDepthIn3D) {
  for (int cells = 32; cells <= (kSmall ? 32 : 256); cells *= 2)
    EXPECT_LE(iterations_for_eight_digits<3>(queue(), cells, kCube), 20);
}

TEST_F(PressureSolve, DoesAsWellOnARootGridThatIsTooLargeForOneBlock) {
  const Overrides slab{"geometry=3d", "domain.size=[9, 9, 1]", "boundary.z_min=slip",
                       "boundary.z_max=slip"};
  const Overrides strip{"domain.size=[71, 1]"};
  const auto periodic = [](Overrides overrides) {
    overrides.insert(overrides.end(), {"boundary.x_min=periodic", "boundary.x_max=periodic"});
    return overrides;
  };
  for (Overrides box : {slab, strip}) {
    box.emplace_back("mesh.finest=0.0625");
    const Index<3> roots = layout_of(problem_of(kSlipBox, box).setup).roots;
    ASSERT_GT(roots[0] * roots[1] * roots[2] * kTileCells, kMostSmallPlaces);
  }
  EXPECT_LE(iterations_for_eight_digits<2>(queue(), 16, strip), 20);
  EXPECT_LE(iterations_for_eight_digits<2>(queue(), 16, periodic(strip)), 20);
  EXPECT_LE(iterations_for_eight_digits<3>(queue(), kSmall ? 4 : 16, slab), 20);
  EXPECT_LE(iterations_for_eight_digits<3>(queue(), kSmall ? 4 : 16, periodic(slab)), 20);
}

}  // namespace
}  // namespace velia::VELIA_BACKEND

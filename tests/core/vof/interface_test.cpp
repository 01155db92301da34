// Curvature and advection. The bounds are 1.5 times Basilisk's errors on the same tests.
#include <fmt/format.h>

#include <random>

#include "amr/halo.h"
#include "amr/transfer.h"
#include "core/flow/flow.h"
#include "core/run/solver.h"
#include "tests/support/cases.h"
#include "tests/support/host_tree.h"

namespace velia::on_cpu {
namespace {

constexpr const char* kBox = R"(
geometry = "planar"
domain = { size = [1, 1], origin = [-0.5, -0.5] }
fluids = { liquid.density = 1, gas.density = 1 }
mesh.finest = 0.1
time.end = 1
)";

/// The largest relative error over balls 0.4 across, with random centres.
double curvature_error(int cells, Overrides overrides, int trials) {
  overrides.push_back(fmt::format("mesh.finest={}", 1.0 / cells));
  const Geometry geometry = problem_of(kBox, overrides).setup.geometry;
  const double exact = geometry == Geometry::planar ? 5 : 10;
  std::mt19937 random(cells);
  const auto offset = [&](bool free) {
    return free ? std::uniform_real_distribution<double>(-0.05, 0.05)(random) : 0.0;
  };
  double worst = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const Point<3> centre{offset(true), offset(geometry != Geometry::axisymmetric),
                          offset(geometry == Geometry::three_d)};
    overrides.push_back(fmt::format("initial.gas=0.04 - (x - {})^2 - (y - {})^2 - (z - {})^2",
                                    centre[0], centre[1], centre[2]));
    for (const Facet& facet : simulation_of(kBox, overrides)->facets())
      worst = std::max(worst, std::abs(facet.curvature / exact - 1));
  }
  return noted(fmt::format("error at {} cells per diameter", 0.4 * cells), worst);
}

TEST(Curvature, OfACircleIsSecondOrder) {
  EXPECT_LT(curvature_error(64, {}, 10), 1.5 * 0.0054);
  EXPECT_LT(curvature_error(128, {}, 10), 1.5 * 0.0012);
}

TEST(Curvature, OfASphereAboutAnAxisIsSecondOrder) {
  const Overrides axis{"geometry=axisymmetric", "domain.origin=[-0.5, 0]"};
  const double coarse = curvature_error(64, axis, 10);
  EXPECT_LT(coarse, 0.02);
  EXPECT_LT(curvature_error(128, axis, 10), coarse / 3);
}

TEST(Curvature, OfASphereIsSecondOrder) {
  const Overrides cube{"geometry=3d", "domain={ size = [1, 1, 1], origin = [-0.5, -0.5, -0.5] }"};
  const double coarse = curvature_error(64, cube, 4);
  const double fine = curvature_error(128, cube, 2);
  EXPECT_LT(coarse, 0.02);
  EXPECT_LT(fine, 1.5 * 0.0024);
  EXPECT_LT(fine, coarse / 3);
}

TEST(Curvature, OfAFragmentHasTheRightSignAndSize) {
  const Overrides fragment{"mesh.finest=0.015625",
                           "initial.gas=0.025^2 - (x - 0.003)^2 - (y - 0.007)^2"};
  const std::vector<Facet> facets = simulation_of(kBox, fragment)->facets();
  ASSERT_GT(facets.size(), 8U);
  for (const Facet& facet : facets) EXPECT_NEAR(facet.curvature * 0.025, 1, 0.75);
}

/// Rider and Kothe's vortex, which winds a circle into a spiral and back.
class ReversedVortex {
 public:
  explicit ReversedVortex(int cells)
      : cells_(cells),
        setup_(problem_of(kBox, {fmt::format("mesh.finest={}", 1.0 / cells),
                                 "initial.gas=0.04 - (x + 0.2)^2 - (y + 0.236338)^2"})
                   .setup),
        variables_(setup_),
        queue_(cpu_device(1)),
        library_(queue_, variables_),
        flow_(queue_, setup_, layout_of(setup_), library_) {
    initialise(flow_);
  }

  /// The mean error in the fraction at the end.
  double run() {
    constexpr double kPeriod = 15;
    const double volume = HostTree<2>(flow_.tree).integral(flow_.interface.fraction);
    const int steps = 48 * cells_;
    // The flow keeps its pattern, so a step is the integral of its strength.
    const auto travel = [&](int step) {
      return 1.5 * kPeriod / (2 * kPi) * (1 - std::cos(2 * kPi * step / steps));
    };
    for (int step = 0; step < steps; ++step) {
      if (step % 4 == 0) renew_mesh(2 * step < steps ? 1 : -1);
      advect(flow_.interface, flow_.velocity.view(), std::abs(travel(step + 1) - travel(step)),
             step % 2, flow_.mass_flux.view());
    }
    const HostTree<2> host(flow_.tree);
    EXPECT_NEAR(host.integral(flow_.interface.fraction), volume, 1e-7 * volume);
    const std::vector<double> last = flow_.interface.fraction.download(0, host.size());
    fill(flow_.interface, library_.load(setup_.initial.gas, Scope::position));
    const std::vector<double> first = flow_.interface.fraction.download(0, host.size());
    double error = 0;
    for (const HostCell<2>& cell : host.leaves)
      error += std::abs(last[cell.address] - first[cell.address]) * cell.volume();
    return noted(fmt::format("error at 1/{}", cells_), error);
  }

 private:
  static constexpr double kPi = std::numbers::pi;

  void renew_mesh(double sign) {
    adapt(flow_, {});
    if (flow_.tree.version() == version_ && sign == sign_) return;
    version_ = flow_.tree.version();
    sign_ = sign;
    const HostTree<2> host(flow_.tree);
    for (int axis = 0; axis < 2; ++axis) {
      flow_.velocity.upload(host.tabulate([&](const HostCell<2>& cell) {
        const auto stream = [&](double side) {
          const Point<2> corner = shifted(cell.face(axis, false), 1 - axis, side * cell.spacing[0]);
          return -sign * std::cos(kPi * corner[0]) * std::cos(kPi * corner[1]) / kPi;
        };
        return (axis == 0 ? -1 : 1) * (stream(0.5) - stream(-0.5)) / cell.spacing[0];
      }),
                            0, axis);
    }
  }

  int cells_;
  Case setup_;
  Variables variables_;
  Queue queue_;
  ExpressionLibrary library_;
  Flow<2> flow_;
  std::uint64_t version_ = 0;
  double sign_ = 0;
};

TEST(Advection, BringsAReversedVortexBack) {
  EXPECT_LT(ReversedVortex(64).run(), 1.5 * 9.9e-3);
  EXPECT_LT(ReversedVortex(128).run(), 1.5 * 1.4e-3);
}

}  // namespace
}  // namespace velia::on_cpu

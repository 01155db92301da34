#include "core/vof/plane.h"

#include <gtest/gtest.h>

#include <random>

namespace velia {
namespace {

template <int Dim>
Point<Dim> random_normal(std::mt19937& random) {
  Point<Dim> normal{};
  for (int axis = 0; axis < Dim; ++axis) {
    // Normals along an axis or a face are the hard ones.
    normal[axis] = axis > 0 && random() % 4 == 0 ? 0.0 : std::normal_distribution<double>()(random);
  }
  return (1 / sum_of_magnitudes(normal)) * normal;
}

template <int Dim>
double counted_fraction(const Plane<Dim>& plane, double taper, int samples) {
  double sum = 0;
  for (int n = 0; n < power(samples, Dim); ++n) {
    Point<Dim> point{};
    for (int axis = 0; axis < Dim; ++axis)
      point[axis] = (unravel<Dim>(n, samples)[axis] + 0.5) / samples - 0.5;
    if (dot(plane.normal, point) < plane.offset) sum += 1 + taper * point[1];
  }
  return sum / power(samples, Dim);
}

template <int Dim>
void check_planes(double taper, int samples) {
  std::mt19937 random(Dim);
  for (int trial = 0; trial < 60; ++trial) {
    const double fraction =
        std::pow(std::uniform_real_distribution<double>()(random), trial % 3 == 0 ? 8 : 1);
    const Plane<Dim> plane = plane_for(random_normal<Dim>(random), fraction, taper);
    EXPECT_NEAR(cut_by(plane, taper).fraction, fraction, 1e-12);
    EXPECT_NEAR(counted_fraction(plane, taper, samples), fraction, 1.0 / samples);
    const int axis = trial % Dim;
    const double parts = 0.3 * fraction_in_slab(plane, axis, true, 0.3, taper) +
                         0.7 * fraction_in_slab(plane, axis, false, 0.7, taper);
    EXPECT_NEAR(parts, fraction, 1e-12);
  }
}

/// Over normals with components of any size, and fractions near both ends.
template <int Dim>
double worst_round_trip(double taper) {
  std::mt19937 random(Dim);
  std::uniform_real_distribution<double> uniform;
  double worst = 0;
  for (int trial = 0; trial < 200000; ++trial) {
    Point<Dim> normal = random_normal<Dim>(random);
    if (trial % 2 == 0) normal[Dim - 1] *= std::pow(10, -12 * uniform(random));
    const double part = trial % 3 == 0 ? std::pow(10, -10 * uniform(random)) : uniform(random);
    const double fraction = trial % 5 < 2 ? part : 1 - part;
    const Plane<Dim> plane = plane_for((1 / sum_of_magnitudes(normal)) * normal, fraction, taper);
    const double error = std::abs(cut_by(plane, taper).fraction - fraction);
    if (!(error <= worst)) worst = std::isnan(error) ? 1.0 : error;
  }
  return worst;
}

TEST(Plane, GivesBackAnyFractionToRounding) {
  EXPECT_LT(worst_round_trip<3>(0), 1e-13);
  for (const double taper : {0.0, 0.01, 0.3, 2.0})
    EXPECT_LT(worst_round_trip<2>(taper), 1e-13) << taper;
}

TEST(Plane, CutsTheAskedShareOfASquare) {
  check_planes<2>(0, 200);
}

TEST(Plane, CutsTheAskedShareOfARing) {
  check_planes<2>(0.3, 200);
  check_planes<2>(2, 200);  // The cell on the axis.
}

TEST(Plane, CutsTheAskedShareOfACube) {
  check_planes<3>(0, 40);
}

}  // namespace
}  // namespace velia

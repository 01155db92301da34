// Two fluids at rest and in small oscillations. The bounds are 1.5 times Gerris's errors.
#include <fmt/format.h>

#include <complex>
#include <numbers>

#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr double kPi = std::numbers::pi;

constexpr const char* kCorner = R"(
geometry = "planar"
domain.size = [1, 1]
boundary = { x_min = "slip", x_max = "slip", y_min = "slip", y_max = "slip" }
fluids = { liquid.density = 1, gas.density = 1, surface_tension = 1 }
mesh.finest = 0.03125
time = { end = 1, resolve_waves = true }
)";

TEST(StillWater, StaysStill) {
  const Overrides tank{
      "fluids={ liquid = { density = 1000, viscosity = 0.001 }, gas = { density = 1, viscosity = "
      "2e-5 }, surface_tension = 0.07, gravity = [0, -9.81] }",
      "initial.gas=y - 0.413", "mesh.finest=0.0078125", "time={ end = 2 }"};
  const auto simulation = finished(kCorner, tank);
  EXPECT_LT(noted("speed", simulation->value("max_speed")), 1e-10);
  const std::vector<Sample> column = simulation->probe({{0.3, 0.1, 0}, {0.3, 0.9, 0}});
  EXPECT_NEAR(column[0].pressure - column[1].pressure, 9.81 * (1000 * 0.313 + 0.487), 1e-3);
}

double speed_of_drop_at_rest(Overrides overrides) {
  constexpr double kDiameter = 0.8;
  const double viscosity = std::sqrt(kDiameter / 12000);
  overrides.insert(overrides.end(), {"initial.gas=0.16 - x^2 - y^2",
                                     fmt::format("fluids.liquid.viscosity={}", viscosity),
                                     fmt::format("fluids.gas.viscosity={}", viscosity),
                                     fmt::format("time.end={}", square(kDiameter) / viscosity),
                                     "solver={ tolerance = 1e-6, momentum_advection = false }"});
  return noted("speed", finished(kCorner, overrides)->value("max_speed") * std::sqrt(kDiameter));
}

TEST(DropAtRest, ComesToRestInAPlane) {
  EXPECT_LT(speed_of_drop_at_rest({}), 1.5 * 4e-10);
}

TEST(DropAtRest, ComesToRestAboutAnAxis) {
  EXPECT_LT(speed_of_drop_at_rest({"geometry=axisymmetric", "boundary.y_min=axis"}), 1.5 * 5e-8);
}

/// The amplitude of a wave of length 1 released from 1, with sigma = 1: Prosperetti's (1981)
/// Laplace transform, inverted along a Bromwich line.
class ExactWave {
 public:
  ExactWave(const Fluid& a, const Fluid& b) {
    constexpr double kWave = 2 * kPi;
    const double frequency_squared = std::pow(kWave, 3) / (a.density + b.density);
    for (int n = 0; n < 2000; ++n) {
      const Complex s = point(n);
      const Complex lag_a = kWave - std::sqrt(square(kWave) + s * a.density / a.viscosity);
      const Complex lag_b = kWave - std::sqrt(square(kWave) + s * b.density / b.viscosity);
      const double contrast = kWave * (b.viscosity - a.viscosity);
      const Complex friction =
          4 * kWave *
          (-a.density * b.density * s + contrast * (b.density * lag_a - a.density * lag_b) +
           square(contrast) * lag_a * lag_b / s) /
          ((a.density + b.density) * (a.density * lag_b + b.density * lag_a));
      terms_.push_back((n == 0 ? 0.5 : 1.0) * frequency_squared /
                       (s * (s * s + friction * s + frequency_squared)));
    }
  }

  double operator()(double time) const {
    double sum = 0;
    for (int n = 0; n < std::ssize(terms_); ++n)
      sum += (terms_[n] * std::exp(point(n) * time)).real();
    return 1 - sum * kStep / kPi;
  }

 private:
  using Complex = std::complex<double>;
  static constexpr double kStep = 0.6;
  static Complex point(int n) { return {1.2, n * kStep}; }
  std::vector<Complex> terms_;
};

double wave_error(int cells, const Fluid& gas) {
  const Fluid liquid{1, 0.0182571749236};
  const double end = 25 * std::sqrt((1 + gas.density) / std::pow(2 * kPi, 3));
  const auto simulation = simulation_of(
      kCorner,
      {"domain={ size = [1, 3], origin = [0, -1.5] }", "boundary.x_min=periodic",
       "boundary.x_max=periodic", "initial.gas=y - 0.01 * cos(2 * pi * x)",
       fmt::format("fluids.liquid.viscosity={}", liquid.viscosity),
       fmt::format("fluids.gas={{ density = {}, viscosity = {} }}", gas.density, gas.viscosity),
       fmt::format("mesh.finest={}", 1.0 / cells), fmt::format("time.end={}", end)});
  const ExactWave exact(liquid, gas);
  constexpr int kSamples = 100;
  double sum = 0;
  simulation->add({"amplitude", {.every = end / kSamples}, [&](Simulation& run) {
                     // A column's mean height is less than its middle's by sinc(k h / 2).
                     const double amplitude = -2 * run.integrate("f * cos(2 * pi * x)") *
                                              (kPi / cells) / std::sin(kPi / cells);
                     sum += square(amplitude / 0.01 - exact(run.time()));
                   }});
  simulation->run();
  return noted(fmt::format("error at {} cells", cells), std::sqrt(sum / kSamples));
}

TEST(CapillaryWave, BetweenEqualFluidsFollowsProsperetti) {
  EXPECT_LT(wave_error(32, {1, 0.0182571749236}), 1.5 * 0.0077);
  EXPECT_LT(wave_error(64, {1, 0.0182571749236}), 1.5 * 0.0022);
}

TEST(CapillaryWave, BetweenAirAndWaterFollowsProsperetti) {
  const Fluid air{0.0012, 0.0182571749236 * 1.8e-5 / 1.003e-3};
  EXPECT_LT(wave_error(32, air), 1.5 * 0.019);
  EXPECT_LT(wave_error(64, air), 1.5 * 0.0069);
}

TEST(DropAtRest, DoesNotFlutterIfViscous) {
  const auto drop =
      simulation_of(shipped("sessile_drop"),
                    {"boundary.x_min=slip", "fluids.gas={ density = 0.001, viscosity = 0.0025 }"});
  // What is left flickers tenfold from step to step, so one sample would tell little.
  const double settled = drop->setup().time.end / 2;
  double integral = 0;
  while (drop->step()) {
    if (drop->time() > settled) integral += drop->value("dt") * drop->value("max_speed");
  }
  EXPECT_LT(noted("largest speed, on average", integral / settled), 1e-6);
  // In units of sqrt(g D) it rises at 0.025, and sigma / mu is 10.
  const auto bubble = finished(
      "problem = 'bubble'\nBo = 0.03\nGa = 0.3\ncells_per_diameter = 24\ntime.max_steps = 300");
  EXPECT_LT(noted("largest speed", bubble->value("max_speed")), 0.1);
}

TEST(OscillatingDrop, HasLambsFrequency) {
  const auto simulation = simulation_of(
      kCorner, {"fluids.gas.density=0.001", "mesh.finest=0.0078125",
                "initial.gas=sqrt(x^2 + y^2) - 0.1 * (1 + 0.05 * cos(2 * atan2(y, x)))"});
  std::vector<double> times;
  std::vector<double> energies;
  simulation->add({"energy", {.every_steps = 4}, [&](Simulation& run) {
                     times.push_back(run.time());
                     energies.push_back(run.integrate("rho * (u^2 + v^2)"));
                   }});
  simulation->run();
  // The energy goes as 1 - cos(omega t), under a slow decay.
  double best = 0;
  double frequency = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    const double omega = 150 + 0.01 * trial;
    double overlap = 0;
    for (std::size_t n = 0; n < times.size(); ++n)
      overlap -= energies[n] * std::cos(omega * times[n]) * square(std::sin(kPi * times[n]));
    if (overlap > best) std::tie(best, frequency) = std::pair{overlap, omega};
  }
  EXPECT_LT(noted("error", std::abs(frequency / 154.84 - 1)), 1.5 * 0.0016);
}

}  // namespace
}  // namespace velia

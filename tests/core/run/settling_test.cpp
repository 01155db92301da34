#include "core/run/settling.h"

#include <numbers>

#include "tests/support/cases.h"

namespace velia {
namespace {

History history_of(const std::function<double(double)>& speed, double end) {
  History history;
  for (int step = 0; step * 0.01 < end; ++step) history.add(1, 0.01, speed(step * 0.01), 1);
  return history;
}

TEST(Steadiness, WaitsForASlowTransient) {
  const auto slow = [](double time) { return 1 - 0.01 * std::exp(-time / 8); };
  EXPECT_FALSE(history_of(slow, 4).settled(1, 2e-3));
  EXPECT_NEAR(history_of(slow, 20).settled(1, 2e-3).value_or(Settled{}).mean, 1, 2e-3);
}

TEST(Steadiness, NeverTakesWhatIsNotANumber) {
  const History history = history_of([](double) { return std::nan(""); }, 30);
  EXPECT_FALSE(history.settled(1, 2e-3));
  EXPECT_FALSE(history.extrapolated(2e-3));
  EXPECT_FALSE(history.averaged(0.01));
}

TEST(Steadiness, LeapsToTheLimitOfADecayButNotOfADrift) {
  const auto decay = [](double time) { return 1 - 0.01 * std::exp(-time / 4); };
  EXPECT_NEAR(history_of(decay, 4).extrapolated(2e-3).value_or(Settled{}).mean, 1, 1e-5);
  EXPECT_FALSE(history_of([](double time) { return 1 + 1e-3 * time; }, 4).extrapolated(2e-3));
}

TEST(Steadiness, AveragesNoiseButNotADrift) {
  const auto noise = [](double time) { return 0.05 * std::sin(4 * time) * std::sin(time * time); };
  const Settled mean = history_of([&](double time) { return 1 + noise(time); }, 30)
                           .averaged(0.01)
                           .value_or(Settled{});
  EXPECT_NEAR(mean.mean, 1, mean.error);
  EXPECT_FALSE(history_of([](double time) { return 1 + 2e-4 * time; }, 30).averaged(0.01));
}

TEST(Steadiness, TellsAPeriodFromADecayAndFromNoise) {
  const Settled periodic = history_of([](double time) { return 1 + 0.05 * std::sin(4 * time); }, 30)
                               .settled(1, 2e-3)
                               .value_or(Settled{});
  EXPECT_NEAR(periodic.period, M_PI / 2, 0.01);
  EXPECT_NEAR(periodic.mean, 1, 1e-3);
  EXPECT_FALSE(
      history_of([](double time) { return 1 + 0.2 * std::exp(-time / 10) * std::sin(4 * time); },
                 24)
          .settled(1, 2e-3));
  EXPECT_FALSE(
      history_of(
          [](double time) { return 1 + 0.05 * std::sin(4 * time) * std::sin(0.3 * time * time); },
          30)
          .settled(1, 2e-3));
}

bool shows_trend(const std::function<double(double)>& speed, int end) {
  std::vector<double> bins(static_cast<std::size_t>(end) * History::kBinsPerWindow);
  for (std::size_t bin = 0; bin < bins.size(); ++bin)
    bins[bin] = speed(static_cast<double>(bin) / History::kBinsPerWindow);
  return has_trend(bins, 1e-3, 1e-10);
}

TEST(Steadiness, SeesATransientOfAnyLength) {
  for (const double decay_time : {1e2, 1e4, 1e6}) {
    const auto slow = [&](double time) { return 1 - 0.05 * std::exp(-time / decay_time); };
    EXPECT_TRUE(shows_trend(slow, 12)) << decay_time;
    // Beneath a fast one, with it or against it.
    for (const double fast : {-1.0, 1.0}) {
      const auto both = [&](double time) { return slow(time) + fast * std::exp(-time); };
      for (int end = 7; end < 30; ++end)
        EXPECT_TRUE(shows_trend(both, end)) << decay_time << " at " << end;
    }
  }
}

TEST(Steadiness, SeesNoTrendInASpentDecayInNoiseOrInRounding) {
  const auto decay = [](double time) { return 1 - 0.1 * std::exp(-time / 4); };
  EXPECT_TRUE(shows_trend(decay, 16));
  EXPECT_FALSE(shows_trend(decay, 21));
  // Noise may look like a trend by chance, which delays the end by a little.
  const auto noise = [](double time) { return 1 + 1e-4 * std::sin(time * time); };
  int trends = 0;
  for (int end = 10; end < 30; ++end) trends += shows_trend(noise, end) ? 1 : 0;
  EXPECT_LE(trends, 5);
  EXPECT_FALSE(shows_trend([](double time) { return 1 + 1e-12 * time; }, 12));
}

// In each of these, the default window is a hundredth or less of the slowest transient's time.

TEST(SlowFlow, AChannelUnderGravityReachesItsFlux) {
  const auto simulation = finished(R"case(
    geometry = "planar"
    domain.size = [0.005, 0.01]
    fluids = { liquid = { density = 1000, viscosity = 1e-3 }, force = [1, 0], gravity = [0, -9.81] }
    boundary = { x_min = "periodic", x_max = "periodic" }
    mesh = { finest = 0.0003125, coarsest = 0.0003125 }
    time.steady = 1e-3
    event = [{ every_steps = 1, measure = { mean = "u / 5e-5" } }]
  )case");
  EXPECT_NEAR(simulation->value("mean") / (1e-4 / 12e-3), 1, 2e-3);
}

TEST(SlowFlow, ACreepingEllipseBecomesACircle) {
  for (const std::string density : {"1e-3", "1e-9"}) {
    const auto simulation =
        finished(R"case(
      geometry = "planar"
      domain.size = [2, 2]
      fluids = { liquid.viscosity = 1, gas.viscosity = 1, surface_tension = 1 }
      boundary = { x_min = "slip", y_min = "slip" }
      initial.gas = "1 - (x / 1.25)^2 - (1.25 * y)^2"
      mesh.finest = 0.0625
      time = { steady = 1e-3, watch = "moment" }
      event = [{ every_steps = 1, measure = { moment = "f * x^2" } }]
    )case",
                 {"fluids.liquid.density=" + density, "fluids.gas.density=" + density});
    EXPECT_NEAR(simulation->value("moment") / (std::numbers::pi / 16), 1, 3e-3) << density;
  }
}

/// It diffuses from one wall and reacts, at a Schmidt number of 1000.
constexpr const char* kReactingSlab = R"case(
geometry = "planar"
domain.size = [0.5, 1]
fluids = { liquid = { density = 1, viscosity = 1 }, force = [1, 0] }
boundary = { x_min = "periodic", x_max = "periodic", y_min.species.a = "1" }
species = [{ name = "a", liquid_diffusivity = 1e-3, reaction_rate = 1e-3 }]
mesh = { finest = 0.0625, coarsest = 0.0625 }
time.steady = 1e-3
)case";

TEST(SlowFlow, ASpeciesReachesItsProfile) {
  EXPECT_NEAR(result(results_of(kReactingSlab), "total_a") / (std::tanh(1) / 2), 1, 4e-3);
}

TEST(SlowFlow, ASlugThatStillAdsorbsIsNotCalledSteady) {
  const Results results = results_of(
      validated("soapy_slug"),
      {"surfactant.elasticity=0.2", "surfactant.initial=0.1", "surfactant.adsorption=0.003",
       "surfactant.desorption=0.003", "Ca=0.05", "cells_per_diameter=32"});
  ASSERT_FALSE(results.warnings.empty());
  EXPECT_TRUE(mentions(results.warnings.back(), {"neither steady nor periodic"}));
}

TEST(SlowFlow, AGrownWindowResumesBitForBit) {
  const auto whole = finished(kReactingSlab);
  const auto first = simulation_of(kReactingSlab);
  while (first->steps() < 500) ASSERT_TRUE(first->step());
  ASSERT_GT(window_of(first->setup(), first->progress()), first->setup().time.steady_window);
  const auto second = simulation_of(kReactingSlab);
  second->resume(first->save());
  second->run();
  EXPECT_EQ(second->steps(), whole->steps());
  EXPECT_EQ(second->value("total_a"), whole->value("total_a"));
}

}  // namespace
}  // namespace velia

#include <numbers>
#include <numeric>

#include "models/uq/extrapolation.h"
#include "models/uq/random_field.h"
#include "models/uq/statistics.h"
#include "tests/support/cases.h"

namespace velia {
namespace {

template <class Function>
std::vector<double> values_at_nodes(const Chaos& chaos, const Function& function) {
  std::vector<double> values;
  for (Germs inputs : chaos.nodes()) {
    for (std::size_t n = 0; n < inputs.size(); ++n)
      inputs[n] = chaos.inputs()[n].value_at(inputs[n]);
    values.push_back(function(inputs));
  }
  return values;
}

struct Moments {
  Distribution distribution;
  std::function<double(int)> of_degree;
};

std::vector<Moments> known_moments() {
  return {{Distribution::uniform(0, 2), [](int k) { return std::pow(2, k) / (k + 1); }},
          {Distribution::normal(0, 1),
           [](int k) {
             return k % 2 == 1 ? 0
                               : std::tgamma(k + 1) / std::tgamma(k / 2.0 + 1) / std::pow(2, k / 2);
           }},
          {Distribution::gamma(2.5, 0.5),
           [](int k) { return std::pow(0.5, k) * std::tgamma(2.5 + k) / std::tgamma(2.5); }},
          {Distribution::beta(2, 5, 0, 1),
           [](int k) { return std::beta(2.0 + k, 5.0) / std::beta(2.0, 5.0); }},
          {Distribution::beta(0.5, 0.5, 0, 1),
           [](int k) { return std::beta(0.5 + k, 0.5) / std::numbers::pi; }}};
}

TEST(GaussRule, IsExactToItsDegreeAndNoFurther) {
  for (const auto& [distribution, moment] : known_moments()) {
    for (int points = 1; points <= 6; ++points) {
      const GaussRule rule = gauss_rule(distribution, points);
      for (int degree = 0; degree <= 2 * points; ++degree) {
        double sum = 0;
        for (int n = 0; n < points; ++n)
          sum += rule.weights[n] * std::pow(distribution.value_at(rule.germs[n]), degree);
        const bool is_exact =
            std::abs(sum - moment(degree)) < 1e-10 * (moment(degree) > 0 ? moment(degree) : 1);
        EXPECT_EQ(is_exact, degree < 2 * points) << points << " points, degree " << degree;
      }
    }
  }
}

TEST(Samples, HaveTheMomentsOfTheirDistribution) {
  for (const auto& [distribution, moment] : known_moments()) {
    std::vector<double> values;
    for (const Germs& germs : draw_samples({distribution}, 20000, 1))
      values.push_back(distribution.value_at(germs[0]));
    const Statistics statistics = sample_statistics(values);
    EXPECT_NEAR(statistics.mean, moment(1), 4 * statistics.standard_error);
    EXPECT_NEAR(statistics.deviation / std::sqrt(moment(2) - square(moment(1))), 1, 0.03);
  }
}

TEST(Chaos, BothGridsRecoverAPolynomialOfTheirOrder) {
  const std::vector inputs{Distribution::uniform(-1, 3), Distribution::normal(1, 2),
                           Distribution::gamma(3, 1), Distribution::beta(2, 3, 0, 1)};
  const auto polynomial = [](const Germs& x) {
    return std::pow(1 + x[0] - x[1] + 0.3 * x[2] + 2 * x[3], 4);
  };
  for (const Grid grid : {Grid::tensor, Grid::smolyak}) {
    const Chaos chaos(inputs, grid, 4, 5);
    const std::vector<double> coefficients = chaos.project(values_at_nodes(chaos, polynomial));
    for (const Germs& germs : draw_samples(inputs, 20, 2)) {
      Germs x = germs;
      for (std::size_t n = 0; n < x.size(); ++n) x[n] = inputs[n].value_at(x[n]);
      EXPECT_NEAR(chaos.evaluate(coefficients, germs), polynomial(x), 1e-8);
    }
  }
}

TEST(Chaos, SmolyaksGridIsSparseAndItsMeanExactToTwiceItsOrder) {
  const Chaos chaos(std::vector(6, Distribution::normal(0, 1)), Grid::smolyak, 3, 4);
  EXPECT_LT(chaos.nodes().size(), 400U);
  // The sum is normal with variance 6.
  const auto mean_of_power = [&](int degree) {
    return chaos.project(values_at_nodes(chaos, [&](const Germs& x) {
      return std::pow(std::reduce(x.begin(), x.end()), degree);
    }))[0];
  };
  EXPECT_NEAR(mean_of_power(6), 15 * 216, 1e-8);
  EXPECT_NEAR(mean_of_power(7), 0, 1e-8);
}

TEST(Chaos, ALogNormalHasItsClosedForm) {
  const Chaos chaos({Distribution::lognormal(-4, 0.8)}, Grid::tensor, 10, 20);
  const Statistics statistics =
      chaos_statistics(chaos, values_at_nodes(chaos, [](const Germs& x) { return x[0]; }), {0},
                       draw_samples(chaos.inputs(), 100000, 0));
  for (int k = 0; k <= 10; ++k)
    EXPECT_NEAR(statistics.coefficients[k] /
                    (std::exp(-4 + 0.32) * std::pow(0.8, k) / std::sqrt(std::tgamma(k + 1))),
                1, 1e-9);
  EXPECT_NEAR(statistics.quantiles.back() / std::exp(-4 + 0.8 * 1.644854), 1, 0.015);
  const double x = statistics.bins[5];
  EXPECT_NEAR(statistics.density[5] * x * 0.8 * std::sqrt(2 * std::numbers::pi) /
                  std::exp(-square(std::log(x) + 4) / 1.28),
              1, 0.04);
}

TEST(Chaos, IshigamisFunctionHasItsSobolIndices) {
  const auto ishigami = [](const Germs& x) {
    return std::sin(x[0]) * (1 + 0.1 * std::pow(x[2], 4)) + 7 * square(std::sin(x[1]));
  };
  const double first = square(1 + 0.1 * std::pow(std::numbers::pi, 4) / 5) / 2;
  const double joint = 0.01 * std::pow(std::numbers::pi, 8) * 8 / 225;
  const double variance = first + 49.0 / 8 + joint;
  const auto statistics_of = [&](Grid grid, int order) {
    const Chaos chaos(std::vector(3, Distribution::uniform(-std::numbers::pi, std::numbers::pi)),
                      grid, order, order + 1);
    return chaos_statistics(chaos, values_at_nodes(chaos, ishigami), {0, 1, 2},
                            draw_samples(chaos.inputs(), 10, 0));
  };
  for (const Grid grid : {Grid::tensor, Grid::smolyak}) {
    const Statistics statistics = statistics_of(grid, 12);
    EXPECT_LT(noted("error in the first index", std::abs(statistics.sobol[0] - first / variance)),
              1e-5);
    EXPECT_NEAR(statistics.sobol[1], 49.0 / 8 / variance, 1e-5);
    EXPECT_NEAR(statistics.sobol[2], 0, 1e-5);
    EXPECT_NEAR(statistics.total_sobol[2], joint / variance, 1e-5);
    EXPECT_LT(statistics.tail, 1e-3);
    EXPECT_GT(statistics_of(grid, 5).tail, 0.1);
  }
}

TEST(RandomField, ItsModesSumToTheCovariance) {
  const RandomField field(1, 3, 0.5, 0.7, 400);
  for (const auto& [s, t] : {std::pair{1.0, 1.0}, {1.3, 2.6}, {2.0, 2.2}}) {
    double sum = 0;
    for (int mode = 0; mode < field.modes(); ++mode)
      sum += field.mode(mode, s) * field.mode(mode, t);
    EXPECT_NEAR(sum, 0.25 * std::exp(-std::abs(s - t) / 0.7), 1e-3);
  }
  EXPECT_NEAR(field.variance_share(), 1, 2e-3);
}

TEST(Extrapolation, FindsTheOrderAndLimitOnUnevenMeshes) {
  const std::vector spacings{0.3, 0.2, 0.1, 0.07};
  std::vector<double> values = spacings;
  for (double& value : values) value = 5 - 3 * std::pow(value, 1.7);
  const Extrapolation limit = extrapolate(spacings, values);
  EXPECT_NEAR(limit.order.value_or(0), 1.7, 1e-9);
  EXPECT_NEAR(limit.value.value_or(0), 5, 1e-9);
  EXPECT_NEAR(limit.error, 1.25 * (5 - values.back()), 1e-9);
  for (const std::vector<double>& uneven :
       {std::vector{1.0, 1.2, 1.1}, {1.0, 1.1, 1.5}, {1.0, 1.0, 1.0}})
    EXPECT_FALSE(extrapolate(spacings, uneven).order);
}

}  // namespace
}  // namespace velia

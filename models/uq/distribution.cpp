#include "models/uq/distribution.h"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <numeric>

#include "gpu/vec.h"

namespace velia {
namespace {

/// For the weight (1 - x)^p (1 + x)^q on [-1, 1] (Gautschi 2004, table 1.1).
std::pair<double, double> jacobi_terms(int n, double p, double q) {
  const double sum = 2 * n + p + q;
  if (n == 0) return {(q - p) / (sum + 2), 0};
  const double cancelling = n == 1 ? 1.0 : (n + p + q) / (sum - 1);
  return {(square(q) - square(p)) / (sum * (sum + 2)),
          std::sqrt(4 * n * (n + p) * (n + q) * cancelling / (square(sum) * (sum + 1)))};
}

}  // namespace

Distribution Distribution::normal(double mean, double deviation) {
  Distribution result;
  result.offset_ = mean;
  result.scale_ = deviation;
  return result;
}

Distribution Distribution::lognormal(double mu, double sigma) {
  Distribution result = normal(mu, sigma);
  result.is_logarithm_ = true;
  return result;
}

Distribution Distribution::beta(double alpha, double beta, double low, double high) {
  Distribution result;
  result.polynomials_ = Polynomials::jacobi;
  result.alpha_ = alpha;
  result.beta_ = beta;
  result.offset_ = (low + high) / 2;
  result.scale_ = (high - low) / 2;
  return result;
}

Distribution Distribution::gamma(double shape, double scale) {
  Distribution result;
  result.polynomials_ = Polynomials::laguerre;
  result.alpha_ = shape;
  result.scale_ = scale;
  return result;
}

double Distribution::value_at(double germ) const {
  const double value = offset_ + scale_ * germ;
  return is_logarithm_ ? std::exp(value) : value;
}

double Distribution::draw_germ(std::mt19937_64& random) const {
  if (polynomials_ == Polynomials::hermite) return std::normal_distribution<>()(random);
  const double first = std::gamma_distribution<>(alpha_)(random);
  if (polynomials_ == Polynomials::laguerre) return first;
  const double second = std::gamma_distribution<>(beta_)(random);
  return (first - second) / (first + second);
}

Recurrence Distribution::recurrence(int count) const {
  Recurrence result;
  for (int n = 0; n < count; ++n) {
    std::pair<double, double> terms{0, std::sqrt(n)};
    if (polynomials_ == Polynomials::jacobi) terms = jacobi_terms(n, beta_ - 1, alpha_ - 1);
    if (polynomials_ == Polynomials::laguerre)
      terms = {2 * n + alpha_, std::sqrt(n * (n + alpha_ - 1))};
    result.a.push_back(terms.first);
    result.b.push_back(terms.second);
  }
  return result;
}

std::vector<double> polynomials_at(const Recurrence& recurrence, double germ) {
  std::vector<double> values(recurrence.a.size(), 1);
  for (std::size_t n = 0; n + 1 < values.size(); ++n) {
    const double earlier = n > 0 ? recurrence.b[n] * values[n - 1] : 0.0;
    values[n + 1] = ((germ - recurrence.a[n]) * values[n] - earlier) / recurrence.b[n + 1];
  }
  return values;
}

// The nodes are the eigenvalues of the recurrence's matrix (Golub and Welsch 1969). Christoffel's
// formula keeps the digits of the tiny weights in the tails, which eigenvectors would lose.
GaussRule gauss_rule(const Distribution& distribution, int points) {
  // So that all symmetric rules share their middle node exactly.
  constexpr double kRounding = 1e-12;
  const Recurrence recurrence = distribution.recurrence(points);
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(Eigen::VectorXd::Map(recurrence.a.data(), points),
                                Eigen::VectorXd::Map(recurrence.b.data() + 1, points - 1),
                                Eigen::EigenvaluesOnly);
  GaussRule rule;
  for (const double eigenvalue : solver.eigenvalues()) {
    const double germ = std::abs(eigenvalue) < kRounding ? 0.0 : eigenvalue;
    const std::vector<double> values = polynomials_at(recurrence, germ);
    rule.germs.push_back(germ);
    rule.weights.push_back(1 /
                           std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
  }
  return rule;
}

}  // namespace velia

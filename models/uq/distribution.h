// Random inputs, each with the polynomials that are orthonormal under it (Xiu and Karniadakis
// 2002).
#pragma once

#include <random>
#include <vector>

namespace velia {

/// The three-term recurrence  b[n + 1] P[n + 1] = (x - a[n]) P[n] - b[n] P[n - 1].
struct Recurrence {
  std::vector<double> a;
  std::vector<double> b;
};

/// An input is a function of a standard variable, its germ, in which the polynomials are written.
class Distribution {
 public:
  static Distribution uniform(double low, double high) { return beta(1, 1, low, high); }
  static Distribution normal(double mean, double deviation);
  /// `mu` and `sigma` are the mean and deviation of the logarithm.
  static Distribution lognormal(double mu, double sigma);
  static Distribution beta(double alpha, double beta, double low, double high);
  static Distribution gamma(double shape, double scale);

  [[nodiscard]] double value_at(double germ) const;
  [[nodiscard]] double draw_germ(std::mt19937_64& random) const;
  /// With `count` entries in each list.
  [[nodiscard]] Recurrence recurrence(int count) const;

 private:
  enum class Polynomials { hermite, jacobi, laguerre };

  Polynomials polynomials_ = Polynomials::hermite;
  double alpha_ = 0;
  double beta_ = 0;
  double offset_ = 0;
  double scale_ = 1;
  bool is_logarithm_ = false;
};

/// One value for each entry of the recurrence, from degree zero on.
std::vector<double> polynomials_at(const Recurrence& recurrence, double germ);

struct GaussRule {
  std::vector<double> germs;
  std::vector<double> weights;  ///< They sum to one.
};

/// Exact up to degree 2 points - 1.
GaussRule gauss_rule(const Distribution& distribution, int points);

}  // namespace velia

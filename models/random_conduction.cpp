// The flux through each cell is known, so u follows by summing its gradient from x = 1.
#include "models/random_conduction.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numbers>

#include "gpu/errors.h"
#include "models/uq/chaos.h"

namespace velia {
namespace {

double flux_at(double x) {
  return 1 - 5 * x;
}

/// `resistance(x)` gives the coefficients of u' over the flux.
template <class Resistance>
Table integrate(Eigen::Index terms, int cells, const Resistance& resistance) {
  Eigen::VectorXd solution = Eigen::VectorXd::Unit(terms, 0);
  Table table{{"x", "mean", "std"}, {{1, 1, 0}}};
  for (int cell = cells - 1; cell >= 0; --cell) {
    const double x = (cell + 0.5) / cells;
    solution -= flux_at(x) / cells * resistance(x);
    table.rows.push_back({1.0 * cell / cells, solution[0], solution.tail(terms - 1).norm()});
  }
  std::ranges::reverse(table.rows);
  return table;
}

/// E[exp(spread xi) P_i P_k] for Hermite's polynomials. The exponential only shifts the Gaussian,
/// so the rule is exact.
Eigen::MatrixXd weighted_products(double spread, int order) {
  const Distribution normal = Distribution::normal(0, 1);
  const GaussRule rule = gauss_rule(normal, order + 1);
  Eigen::MatrixXd products = Eigen::MatrixXd::Zero(order + 1, order + 1);
  for (int node = 0; node <= order; ++node) {
    const std::vector<double> values =
        polynomials_at(normal.recurrence(order + 1), rule.germs[node] + spread);
    const auto column = Eigen::VectorXd::Map(values.data(), order + 1);
    products += rule.weights[node] * column * column.transpose();
  }
  return std::exp(spread * spread / 2) * products;
}

}  // namespace

Table conduction_by_galerkin(const RandomField& field, int order, int cells) {
  constexpr Eigen::Index kMostTerms = 1001;
  const std::vector<Degrees> terms = degrees_up_to(field.modes(), order);
  const Eigen::Index count = std::ssize(terms);
  if (count > kMostTerms) throw InputError("these modes and this order give over 1001 terms");
  return integrate(count, cells, [&](double x) {
    Eigen::MatrixXd conductivity = Eigen::MatrixXd::Constant(count, count, std::numbers::e);
    for (int mode = 0; mode < field.modes(); ++mode) {
      const Eigen::MatrixXd factors = weighted_products(field.mode(mode, x), order);
      for (Eigen::Index column = 0; column < count; ++column) {
        for (Eigen::Index row = column; row < count; ++row)
          conductivity(row, column) *= factors(terms[row][mode], terms[column][mode]);
      }
    }
    return Eigen::VectorXd(conductivity.llt().solve(Eigen::VectorXd::Unit(count, 0)));
  });
}

Table conduction_by_projection(const RandomField& field, int order, int cells) {
  const Chaos chaos(std::vector(field.modes(), Distribution::normal(0, 1)), Grid::smolyak, order,
                    order + 1);
  const Eigen::Index count = std::ssize(chaos.terms());
  return integrate(count, cells, [&](double x) {
    std::vector<double> resistances;
    for (const Germs& germs : chaos.nodes()) {
      double logarithm = 1;
      for (int mode = 0; mode < field.modes(); ++mode)
        logarithm += germs[mode] * field.mode(mode, x);
      resistances.push_back(std::exp(-logarithm));
    }
    return Eigen::VectorXd(Eigen::VectorXd::Map(chaos.project(resistances).data(), count));
  });
}

}  // namespace velia

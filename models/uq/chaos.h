// Polynomial chaos by projection: where to run a model, and the expansion that its values give.
#pragma once

#include <map>
#include <span>

#include "models/uq/distribution.h"

namespace velia {

/// A degree for each input.
using Degrees = std::vector<int>;
/// A value of each input's germ.
using Germs = std::vector<double>;

/// All whose sum is at most `order`, by rising sum.
std::vector<Degrees> degrees_up_to(int inputs, int order);

enum class Grid { tensor, smolyak };

/// The basis is the products of orthonormal polynomials up to a total degree. So the first
/// coefficient is the mean, and the squares of the others sum to the variance.
class Chaos {
 public:
  /// `points` is along each input of a tensor grid. Throws InputError if the grid is too large.
  Chaos(std::vector<Distribution> inputs, Grid grid, int order, int points);

  [[nodiscard]] const std::vector<Distribution>& inputs() const { return inputs_; }
  [[nodiscard]] const std::vector<Degrees>& terms() const { return terms_; }
  [[nodiscard]] const std::vector<Germs>& nodes() const { return nodes_; }
  [[nodiscard]] int order() const { return order_; }

  /// From a value at each node to a coefficient for each term.
  [[nodiscard]] std::vector<double> project(std::span<const double> values) const;
  [[nodiscard]] double evaluate(std::span<const double> coefficients, const Germs& germs) const;

 private:
  /// What the value at a node adds to a coefficient.
  struct Share {
    int term;
    int node;
    double weight;
  };

  [[nodiscard]] std::vector<double> basis_at(const Germs& germs) const;
  /// Adds a tensor grid's projection on the terms that it resolves, times `factor`.
  void add_grid(const std::vector<int>& points, double factor, std::map<Germs, int>& numbers);

  std::vector<Distribution> inputs_;
  int order_;
  std::vector<Recurrence> recurrences_;
  std::vector<Degrees> terms_;
  std::vector<Germs> nodes_;
  std::vector<Share> shares_;
};

/// Independent samples. A larger count with the same seed begins with the same ones.
std::vector<Germs> draw_samples(const std::vector<Distribution>& inputs, int count,
                                std::uint64_t seed);

}  // namespace velia

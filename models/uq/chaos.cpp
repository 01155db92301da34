#include "models/uq/chaos.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "gpu/errors.h"

namespace velia {
namespace {

double binomial(int n, int k) {
  double result = 1;
  for (int step = 1; step <= k; ++step) result = result * (n - k + step) / step;
  return result;
}

void list_degrees(Degrees& degrees, std::size_t input, int left, std::vector<Degrees>& all) {
  if (input + 1 == degrees.size()) {
    degrees[input] = left;
    all.push_back(degrees);
    return;
  }
  for (degrees[input] = left; degrees[input] >= 0; --degrees[input])
    list_degrees(degrees, input + 1, left - degrees[input], all);
}

void check_size(int inputs, Grid grid, int order, int points) {
  constexpr double kMostNodes = 1e5;
  constexpr double kMostWork = 3e7;
  const double terms = binomial(inputs + order, order);
  const double nodes =
      grid == Grid::tensor ? std::pow(points, inputs) : binomial(2 * inputs + order, order);
  if (nodes <= kMostNodes && nodes * terms <= kMostWork) return;
  throw InputError(fmt::format(
      "{} inputs at order {} give {:.3g} terms and up to {:.3g} runs, which is too many: "
      "lower the order, or choose another method",
      inputs, order, terms, nodes));
}

}  // namespace

std::vector<Degrees> degrees_up_to(int inputs, int order) {
  std::vector<Degrees> all;
  Degrees degrees(inputs);
  for (int sum = 0; sum <= order; ++sum) list_degrees(degrees, 0, sum, all);
  return all;
}

Chaos::Chaos(std::vector<Distribution> inputs, Grid grid, int order, int points)
    : inputs_(std::move(inputs)), order_(order) {
  const auto count = static_cast<int>(inputs_.size());
  check_size(count, grid, order, points);
  terms_ = degrees_up_to(count, order);
  for (const Distribution& input : inputs_) recurrences_.push_back(input.recurrence(order + 1));
  std::map<Germs, int> numbers;
  if (grid == Grid::tensor) {
    add_grid(std::vector<int>(count, points), 1, numbers);
    return;
  }
  // Smolyak's sum is taken over whole projections, each on the terms that its grid resolves. Taken
  // over the quadratures alone it would alias high terms (Conrad and Marzouk 2013).
  for (Degrees levels : terms_) {
    const int below = order - std::accumulate(levels.begin(), levels.end(), 0);
    if (below >= count) continue;
    for (int& level : levels) ++level;
    add_grid(levels, (below % 2 == 0 ? 1 : -1) * binomial(count - 1, below), numbers);
  }
}

void Chaos::add_grid(const std::vector<int>& points, double factor, std::map<Germs, int>& numbers) {
  std::vector<GaussRule> rules;
  for (std::size_t input = 0; input < inputs_.size(); ++input)
    rules.push_back(gauss_rule(inputs_[input], points[input]));
  const int size = std::accumulate(points.begin(), points.end(), 1, std::multiplies<>());
  for (int place = 0; place < size; ++place) {
    Germs germs;
    double weight = factor;
    int rest = place;
    for (const GaussRule& rule : rules) {
      const auto [next, index] = std::div(rest, static_cast<int>(rule.germs.size()));
      germs.push_back(rule.germs[index]);
      weight *= rule.weights[index];
      rest = next;
    }
    const auto [entry, is_new] = numbers.try_emplace(germs, static_cast<int>(nodes_.size()));
    if (is_new) nodes_.push_back(germs);
    const std::vector<double> basis = basis_at(germs);
    for (int term = 0; term < std::ssize(terms_); ++term) {
      if (std::ranges::equal(terms_[term], points, std::less<>()))
        shares_.push_back({term, entry->second, weight * basis[term]});
    }
  }
}

std::vector<double> Chaos::basis_at(const Germs& germs) const {
  std::vector<double> basis(terms_.size(), 1);
  for (std::size_t input = 0; input < germs.size(); ++input) {
    const std::vector<double> values = polynomials_at(recurrences_[input], germs[input]);
    for (std::size_t term = 0; term < terms_.size(); ++term)
      basis[term] *= values[terms_[term][input]];
  }
  return basis;
}

std::vector<double> Chaos::project(std::span<const double> values) const {
  std::vector<double> coefficients(terms_.size());
  for (const Share& share : shares_) coefficients[share.term] += share.weight * values[share.node];
  return coefficients;
}

double Chaos::evaluate(std::span<const double> coefficients, const Germs& germs) const {
  const std::vector<double> basis = basis_at(germs);
  return std::inner_product(basis.begin(), basis.end(), coefficients.begin(), 0.0);
}

std::vector<Germs> draw_samples(const std::vector<Distribution>& inputs, int count,
                                std::uint64_t seed) {
  std::mt19937_64 random(seed);
  std::vector<Germs> samples(count);
  for (Germs& germs : samples) {
    for (const Distribution& input : inputs) germs.push_back(input.draw_germ(random));
  }
  return samples;
}

}  // namespace velia

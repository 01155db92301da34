#include "amr/gmres.h"

#include <numeric>

#include "gpu/errors.h"
#include "gpu/reduce.h"

namespace velia::VELIA_BACKEND {
namespace {

/// No solve may take more iterations.
constexpr int kLongestBasis = 64;

/// One stage of modified Gram-Schmidt: takes `*share` times `last` from `vector`, if there is a
/// `last`, and then finds the product with `next`.
void remove_and_project(Queue& queue, int rows, double cells, float* vector, const float* last,
                        const double* share, const float* next, double* product) {
  using Sum = Tally<1, 0>;
  reduce_blocks<Sum>(
      queue, "orthogonalise", rows,
      [=] VELIA_KERNEL(int row, Sum& tally) {
        const std::ptrdiff_t first = static_cast<std::ptrdiff_t>(row) * kTileCells;
        if (last != nullptr) {
          const auto factor = static_cast<float>(*share);
          block::spread(kTileCells, [&](int n) { vector[first + n] -= factor * last[first + n]; });
        }
        block::spread(kTileCells,
                      [&](int n) { tally.add(0, n, double{vector[first + n]} * next[first + n]); });
      },
      [=] VELIA_KERNEL(const Sum::Result& totals) { *product = totals.sum(0) / cells; });
}

/// vector = kept * vector + added * other
void combine(Queue& queue, int rows, float* vector, double kept, const float* other, double added) {
  launch_blocks(queue, "combine vectors", rows, [=] VELIA_KERNEL(int row) {
    const std::ptrdiff_t first = static_cast<std::ptrdiff_t>(row) * kTileCells;
    block::spread(kTileCells, [&](int n) {
      vector[first + n] = static_cast<float>(kept * vector[first + n] + added * other[first + n]);
    });
  });
}

/// The least-squares problem of Arnoldi's Hessenberg matrix, kept triangular by Givens rotations.
class Hessenberg {
 public:
  explicit Hessenberg(double first_norm) : right_{first_norm} {}

  void add(std::vector<double> column) {
    const std::size_t last = columns_.size();
    for (std::size_t n = 0; n < last; ++n) rotations_[n].turn(column[n], column[n + 1]);
    const double length = std::hypot(column[last], column[last + 1]);
    rotations_.push_back({column[last] / length, column[last + 1] / length});
    column[last] = length;
    columns_.push_back(std::move(column));
    right_.push_back(0);
    rotations_[last].turn(right_[last], right_[last + 1]);
  }

  [[nodiscard]] double residual() const { return std::abs(right_.back()); }
  [[nodiscard]] std::vector<double> solution() const { return solved(right_); }

  /// An upper bound on the smallest singular value, from the last column of the inverse.
  [[nodiscard]] double weakest() const {
    std::vector<double> unit(columns_.size());
    unit.back() = 1;
    const std::vector<double> column = solved(unit);
    return 1 / std::sqrt(std::inner_product(column.begin(), column.end(), column.begin(), 0.0));
  }

 private:
  struct Rotation {
    double cosine;
    double sine;

    void turn(double& first, double& second) const {
      const double turned = cosine * first + sine * second;
      second = cosine * second - sine * first;
      first = turned;
    }
  };

  [[nodiscard]] std::vector<double> solved(std::vector<double> values) const {
    values.resize(columns_.size());
    for (std::size_t n = values.size(); n-- > 0;) {
      values[n] /= columns_[n][n];
      for (std::size_t row = 0; row < n; ++row) values[row] -= columns_[n][row] * values[n];
    }
    return values;
  }

  std::vector<std::vector<double>> columns_;
  std::vector<Rotation> rotations_;
  std::vector<double> right_;
};

}  // namespace

Gmres::Gmres(Queue& queue, int tiles, int components)
    : queue_(queue),
      rows_(tiles * components),
      components_(components),
      cells_(static_cast<double>(queue.ranks().total(tiles)) * kTileCells),
      products_(queue, kLongestBasis + 1) {
  basis_.emplace_back(queue, static_cast<std::size_t>(rows_) * kTileCells);
}

std::vector<double> Gmres::orthonormalise(int n) {
  float* vector = basis(n).data;
  for (int next = 0; next <= n; ++next) {
    const int last = std::max(next - 1, 0);
    remove_and_project(queue_, rows_, cells_, vector, next > 0 ? basis(last).data : nullptr,
                       products_.data() + last, basis(next).data, products_.data() + next);
  }
  std::vector<double> coordinates = products_.download(0, n + 1);
  const double length = coordinates[n] = std::sqrt(coordinates[n]);
  if (!std::isfinite(length)) throw RunError("the solution is no longer finite");
  if (length > 0) combine(queue_, rows_, vector, 1 / length, vector, 0);
  return coordinates;
}

GmresOutcome Gmres::solve(const GmresGoal& goal, const Operator& apply) {
  // Single precision cannot promise more.
  constexpr double kDeepestReduction = 1e-5;
  const double first_norm = orthonormalise(0)[0];
  GmresOutcome outcome{0, goal.weakest, first_norm / goal.weakest};
  if (outcome.error <= goal.negligible) {
    basis_[0].zero();
    return outcome;
  }
  Hessenberg hessenberg(first_norm);
  double& weakest = outcome.weakest;
  do {
    const int n = ++outcome.iterations;
    if (std::ssize(basis_) == n) basis_.emplace_back(queue_, basis_[0].size());
    apply(basis(n - 1), basis(n));
    hessenberg.add(orthonormalise(n));
    weakest = std::min(weakest, hessenberg.weakest());
    outcome.error = hessenberg.residual() / weakest;
  } while (outcome.error > std::max(goal.error, goal.reduction * first_norm) &&
           hessenberg.residual() > kDeepestReduction * first_norm &&
           outcome.iterations < std::min(goal.most_iterations, kLongestBasis));
  const std::vector<double> weights = hessenberg.solution();
  combine(queue_, rows_, vector().data, weights[0], vector().data, 0);
  for (std::size_t n = 1; n < weights.size(); ++n)
    combine(queue_, rows_, vector().data, 1, basis(n).data, weights[n]);
  return outcome;
}

}  // namespace velia::VELIA_BACKEND

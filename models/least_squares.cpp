#include "models/least_squares.h"

#include <Eigen/QR>

namespace velia {

std::vector<double> least_squares(const std::vector<std::vector<double>>& basis,
                                  const std::vector<double>& values) {
  Eigen::MatrixXd matrix(basis.size(), basis.front().size());
  for (Eigen::Index row = 0; row < matrix.rows(); ++row)
    matrix.row(row) = Eigen::RowVectorXd::Map(basis[row].data(), matrix.cols());
  const Eigen::VectorXd right = Eigen::VectorXd::Map(values.data(), matrix.rows());
  const Eigen::VectorXd solution = matrix.colPivHouseholderQr().solve(right);
  return {solution.begin(), solution.end()};
}

}  // namespace velia

#pragma once

#include "base/linear_algebra.h"

namespace tetwave::internal {

/// Column k holds the weights that give derivative k at `x` of the polynomial through values at
/// 0, 1, ... n_points - 1.
inline RealMatrix stencil_weights(Index n_points, double x, Index n_derivatives) {
  RealMatrix weights = RealMatrix::Zero(n_points, n_derivatives);
  weights.col(0).setOnes();
  for (Index i = 0; i < n_points; ++i)
    for (Index j = 0; j < n_points; ++j)
      for (Index k = n_derivatives - 1; k >= 0 && j != i; --k) // Leibniz's rule for one more factor
        weights(i, k) = ((x - static_cast<double>(j)) * weights(i, k) +
                         (k > 0 ? static_cast<double>(k) * weights(i, k - 1) : 0)) /
                        static_cast<double>(i - j);
  return weights;
}

/// For steps of this length, column k + 2 gives derivative k by time, from -2 to 2. The integrals
/// take values that have been summed over the steps as often: such a sum, averaged over the step
/// before, is the integral.
inline RealMatrix trace_weights(Index n_points, double x, double step) {
  const RealMatrix taylor = stencil_weights(n_points, x, std::max<Index>(n_points, 3));
  RealMatrix weights = RealMatrix::Zero(n_points, 5);
  weights.rightCols(3) = taylor.leftCols(3) * Vec3(1, 1 / step, 1 / (step * step)).asDiagonal();
  // The series of (1 - exp(-D)) / D, and of its square.
  double term = 1;
  for (Index k = 0; k < n_points; ++k) {
    const auto next = static_cast<double>(k + 2);
    weights.col(1) += step * term * taylor.col(k);
    weights.col(0) += step * step * term * (std::exp2(next) - 2) / next * taylor.col(k);
    term /= -next;
  }
  return weights;
}

} // namespace tetwave::internal

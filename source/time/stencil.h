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

/// The same up to the second derivative, by the time of steps of this length.
inline RealMatrix derivative_weights(Index n_points, double x, double step) {
  return stencil_weights(n_points, x, 3) * Vec3(1, 1 / step, 1 / (step * step)).asDiagonal();
}

} // namespace tetwave::internal

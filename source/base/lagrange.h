#pragma once

#include "base/linear_algebra.h"

namespace tetwave::internal {

/// The weights of the values at the `nodes` in their polynomial at x.
template <typename Values = RealVector, typename Nodes>
Values lagrange_values(const Nodes &nodes, double x) {
  Values values = Values::Ones(nodes.size());
  for (Index i = 0; i < nodes.size(); ++i) {
    double divisor = 1;
    for (Index j = 0; j < nodes.size(); ++j) {
      values(i) *= i == j ? 1 : x - nodes(j);
      divisor *= i == j ? 1 : nodes(i) - nodes(j);
    }
    values(i) /= divisor;
  }
  return values;
}

/// The matrix that makes the derivatives of those weights out of the weights. Its entry (i, k) is
/// the slope of polynomial i at node k.
template <typename Nodes>
RealMatrix lagrange_slopes(const Nodes &nodes) {
  RealMatrix slopes = RealMatrix::Zero(nodes.size(), nodes.size());
  for (Index k = 0; k < nodes.size(); ++k)
    for (Index i = 0; i < nodes.size(); ++i)
      if (i != k) {
        slopes(i, k) = 1 / (nodes(i) - nodes(k));
        for (Index j = 0; j < nodes.size(); ++j)
          slopes(i, k) *= j == i || j == k ? 1 : (nodes(k) - nodes(j)) / (nodes(i) - nodes(j));
        slopes(k, k) -= slopes(i, k);
      }
  return slopes;
}

} // namespace tetwave::internal

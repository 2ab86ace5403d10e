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

} // namespace tetwave::internal

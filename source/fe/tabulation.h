#pragma once

#include "base/simplex.h"
#include "fe/polynomials.h"
#include "fe/quadrature_rules.h"

// Bases and rules as Eigen's matrices, for all code outside the library `elements`.
namespace tetwave::internal {

/// A row for each point and a column for each function.
RealMatrix values_at(const Basis &basis, const std::vector<Barycentric> &points);

/// The same for the derivatives by the three reference coordinates.
std::array<RealMatrix, 3> gradients_at(const Basis &basis, const std::vector<Barycentric> &points);

template <std::size_t n_vertices>
Eigen::Map<const RealVector> weights_of(const SimplexRule<n_vertices> &rule) {
  return {rule.weights.data(), length(rule.weights)};
}

/// The gradients of orthonormal_basis(degree) as columns of coefficients in that of degree - 1.
const std::array<RealMatrix, 3> &orthonormal_gradients(unsigned degree, unsigned dim);

} // namespace tetwave::internal

#pragma once

#include "operators/kernels/kernels.h"

namespace tetwave::internal {

/// For one batch of straight cells: the derivatives of v' A u by the two moduli of an isotropic
/// solid, lambda and mu, or by the one stiffness of a scalar law.
///
/// In a perfectly matched layer the term with derivatives along axes i and j has the factor
/// s_1 s_2 s_3 / (s_i s_j). All of that acts on v, which comes in the reverse order of the steps.
template <typename Real>
struct Correlation {
  /// The rows of a cell's geometry: by direction, the weights of the reference gradient; then if it
  /// is stretched, the same directions for the components, and three rows for each stretched axis.
  /// Those axes come first.
  static std::size_t n_geometry_rows(std::size_t dim, std::size_t n_axes) {
    return dim * dim * (n_axes > 0 ? 2 : 1) + 3 * n_axes;
  }
  /// For each field and point.
  static std::size_t n_memory_rows(std::size_t dim, std::size_t m, std::size_t n_axes) {
    return (m * dim + (m == 3 ? 4 : 0)) * n_axes;
  }

  std::size_t dim;
  std::size_t n_axes;
  /// The batch's part of the table of nodes.
  const std::uint32_t *nodes;
  std::size_t stride;
  const Real *u;
  /// So many, `distance` apart.
  const Real *v;
  std::size_t n_fields;
  std::size_t distance;
  Real factor;
  const Real *geometry;
  /// The gain of the filter whose rate is the shift.
  Real gain;
  /// Null leaves the stretching out.
  Real *memory;
  /// By field, modulus and point. A law that is not sampled has one point.
  Real *sums;
  Real *scratch;
};

} // namespace tetwave::internal

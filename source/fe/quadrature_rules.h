#pragma once

#include "base/tetrahedron.h"

#include <vector>

namespace tetwave::internal {

/// A rule on a simplex with `n_vertices` vertices. Its weights sum to 1, so it gives mean values.
template <std::size_t n_vertices>
struct SimplexRule {
  std::vector<std::array<double, n_vertices>> points;
  std::vector<double> weights;

  Eigen::Map<const RealVector> weight_vector() const { return {weights.data(), length(weights)}; }

  /// Adds every distinct permutation of `point`, and returns their number.
  std::size_t add_orbit(std::array<double, n_vertices> point, double weight) {
    const std::size_t before = points.size();
    std::sort(point.begin(), point.end());
    do {
      points.push_back(point);
      weights.push_back(weight);
    } while (std::next_permutation(point.begin(), point.end()));
    return points.size() - before;
  }
};

using CellRule = SimplexRule<4>;
using FaceRule = SimplexRule<3>;

/// Collapsed Gauss-Jacobi rules, exact for polynomials of the given degree.
CellRule gauss_cell_rule(unsigned degree);
FaceRule gauss_face_rule(unsigned degree);

/// The points of a face rule on one face of the cell.
CellRule on_face(unsigned face, const FaceRule &rule);

/// The rule of degree 2p, for p up to 3, that reproduces the paper's DG eigenvector errors.
CellRule published_projection_rule(unsigned p);

} // namespace tetwave::internal

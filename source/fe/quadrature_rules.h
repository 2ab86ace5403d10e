#pragma once

#include "base/dense.h"
#include "base/reference_cell.h"

#include <algorithm>
#include <vector>

namespace tetwave::internal {

/// A rule on a simplex with `n_vertices` vertices. Its weights sum to 1, so it gives mean values.
template <std::size_t n_vertices>
struct SimplexRule {
  std::vector<std::array<double, n_vertices>> points;
  std::vector<double> weights;

  /// Adds every distinct permutation of the first `n` coordinates, and returns their number.
  std::size_t add_orbit(std::array<double, n_vertices> point, double weight,
                        std::size_t n = n_vertices) {
    const std::size_t before = points.size();
    std::stable_sort(point.begin(), point.begin() + n);
    do {
      points.push_back(point);
      weights.push_back(weight);
    } while (std::next_permutation(point.begin(), point.begin() + n));
    return points.size() - before;
  }
};

using CellRule = SimplexRule<4>;
using FaceRule = SimplexRule<3>;

/// Collapsed Gauss-Jacobi rules, exact for polynomials of the given degree. `dim` is the cell's.
CellRule gauss_cell_rule(unsigned degree, unsigned dim = 3);
FaceRule gauss_face_rule(unsigned degree, unsigned dim = 3);

/// The points of a face rule on one face of the cell.
CellRule on_face(unsigned face, const FaceRule &rule);

/// The rule of degree 2p, for p up to 3, that reproduces the paper's DG eigenvector errors.
CellRule published_projection_rule(unsigned p);

} // namespace tetwave::internal
